"""For maintainers: fits `tc-pr-nrtl` to PCP-SAFT's vapour pressures and bubble points.

FeOs gives those, and the cubic is restated for a binary in numpy, since compiling either model for
thousands of pairs would take hours. This takes some ten minutes of CPU time.
"""

import argparse
import contextlib
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from importlib.resources import files
from pathlib import Path
from typing import Any

import feos
import numpy as np
import pandas
import si_units as si
from scipy.optimize import least_squares

from eoskit import Array

R, ROOT = 8.31446261815324, np.sqrt(2)
OMEGA_A, OMEGA_B = 0.4572355289213822, 0.07779607390388846
LAMBDA = np.log(1 + ROOT) / ROOT
SHARES = (0.03, 0.15, 0.35, 0.55, 0.75, 0.93)
WORST = 0.04  # a mean misfit in P, above which a fit is left out
SOURCE = (
    "# Our own fits to PCP-SAFT, by fit_local_pairs.py. Its parameters are those of Esper et al.\n"
    "# (doi:10.1021/acs.iecr.3c02255) and Rehner et al. (doi:10.1007/s10765-023-03290-3).\n"
)
TWU = ["twu_L", "twu_M", "twu_N"]


def path(plugin: str, name: str) -> Path:
    return Path(str(files(plugin).joinpath("data", name)))


def table(plugin: str, name: str) -> dict[str, dict[str, float]]:
    return dict(pandas.read_csv(path(plugin, name), comment="#", index_col="CAS").fillna(0).to_dict("index"))


CUBIC, SAFT = table("eoskit_srk_pr", "tc_pr.csv"), table("eoskit_association", "saft.csv")
PAIRS = table("eoskit_association", "saft_pairs.csv")


def in_feos(names: list[str], pair: dict[str, float] | None = None) -> Any:
    records = []
    for name, own in ((name, SAFT[name]) for name in names):
        site = {"na": own["donors"], "nb": own["acceptors"]}
        site |= {"kappa_ab": own["kappa_ab"], "epsilon_k_ab": own["epsilon_ab"]} if own["kappa_ab"] else {}
        keys = {"m": own["m"], "sigma": 1e10 * own["sigma"], "epsilon_k": own["epsilon"], "mu": own["mu"]}
        sites = [site] * bool(own["acceptors"] or own["donors"])
        records.append(feos.PureRecord(feos.Identifier(name=name), 1.0, **keys, association_sites=sites))
    pairs = []
    if pair:
        reach = pair["kappa_ab"] or np.sqrt(np.prod([SAFT[name]["kappa_ab"] for name in names]))
        bonds = [{"kappa_ab": reach, "epsilon_k_ab": pair["epsilon_ab"]}] * bool(pair["epsilon_ab"])
        ends = (feos.Identifier(name=name) for name in names)
        pairs.append(feos.BinaryRecord(*ends, k_ij=pair["kij"], association_sites=bonds))
    return feos.EquationOfState.pcsaft(feos.Parameters.from_records(records, pairs))


def twu(Tr: Array, L: Any, M: Any, N: Any) -> Any:
    return Tr ** (N * (M - 1)) * np.exp(L * (1 - Tr ** (N * M)))


class Binary:
    """The cubic at the temperatures T. Components run along the first axis."""

    def __init__(self, names: list[str], T: Array) -> None:
        Tc, Pc, L, M, N = (np.array([[CUBIC[name][key]] for name in names]) for key in ("Tc", "Pc", *TWU))
        self.T, self.b = T, OMEGA_B * R * Tc / Pc
        self.roots = np.sqrt(OMEGA_A * twu(T / Tc, L, M, N) * (R * Tc) ** 2 / (Pc * R * T))

    def energy(self, n: Array, values: Array) -> Any:
        """n a / (b R T)"""
        tau = values[[0, 2], None] + values[[1, 3], None] * (350 / self.T - 1)  # tau_12 and tau_21
        room = n * self.b
        near = room * np.exp(-values[4] * tau)
        excess = (n[::-1] * tau * near / (near + room[::-1])).sum(axis=0)
        return (n * self.roots).sum(axis=0) ** 2 / room.sum(axis=0) - excess / LAMBDA

    def ln_phi(self, P: Array, x: Array, values: Array, liquid: bool) -> Any:
        partial = np.array(
            [self.energy(x + 1e-30j * step[:, None], values).imag * 1e30 for step in np.eye(2)]
        )
        b, energy = (x * self.b).sum(axis=0), (x * partial).sum(axis=0)
        B = b * P / (R * self.T)
        u, v, w = B - 1, B * (energy - 2 - 3 * B), B**2 * (1 + B - energy)
        Z = 1.01 * B if liquid else 1 + B
        for _ in range(14):  # from outside, Newton's method meets the outer root first
            Z = Z - (((Z + u) * Z + v) * Z + w) / ((3 * Z + 2 * u) * Z + v)
        attraction = np.log((Z + (1 + ROOT) * B) / (Z + (1 - ROOT) * B)) / (2 * ROOT)
        return self.b / b * (Z - 1) - np.log(Z - B) - partial * attraction


def refitted(name: str) -> str:
    """Its line of Twu's constants, which also go into CUBIC. Without a consistent fit they stay."""
    own, pure, x = CUBIC[name], in_feos([name]), np.array([[1.0], [0.0]])
    T, published = own["Tc"] * np.linspace(0.48, 0.8, 7), np.array([own[key] for key in TWU])
    try:
        P = np.array(
            [feos.PhaseEquilibrium.pure(pure, t * si.KELVIN).vapor.pressure() / si.PASCAL for t in T]
        )
    except RuntimeError:
        return ""

    def errors(values: Array) -> Any:
        own.update(zip(TWU, values, strict=True))
        model = Binary([name, name], T)
        misses = (model.ln_phi(P, x, np.zeros(5), True) - model.ln_phi(P, x, np.zeros(5), False))[0]
        return np.r_[
            np.nan_to_num(misses, nan=1.0), 0.01 * (values - published) / np.maximum(abs(published), 0.1)
        ]

    with np.errstate(all="ignore"):
        apart = np.median(abs(errors(published)[: len(T)]))
        values = least_squares(errors, published.clip(1e-3, [9, 1, 20]), bounds=(1e-3, [9, 1, 20])).x.round(6)
        alpha = twu(np.linspace(0.2, 5, 200), *values)
        if apart < 0.1 and (np.diff(alpha) <= 0).all() and (np.diff(alpha, 2) >= 0).all():
            errors(values)
            return ",".join([name, *map(str, values)]) + "\n"
        errors(published)
    return ""


def bubble_points(names: list[str]) -> Array:
    """Rows of T, P, x and y, and each pure vapour pressure or NaN. None is near a critical point."""
    mixture, pure = in_feos(names, PAIRS[" ".join(names)]), [in_feos([name]) for name in names]
    Tc = np.array([CUBIC[name]["Tc"] for name in names])
    rows, lighter = [], int(Tc.argmin())
    for T in 1 / np.linspace(1 / max(0.56 * Tc.min(), 0.52 * Tc.max()), 1 / (0.8 * Tc.max()), 5):
        saturated, last = np.full(2, np.nan), dict[str, Any]()
        for k in np.flatnonzero(T < 0.98 * Tc):
            with contextlib.suppress(RuntimeError):
                saturated[k] = feos.PhaseEquilibrium.pure(pure[k], T * si.KELVIN).vapor.pressure() / si.PASCAL
        for share in SHARES:
            x = np.roll([share, 1 - share], lighter)
            for start in (last, {}) if last else ({},):
                try:
                    found = feos.PhaseEquilibrium.bubble_point(mixture, T * si.KELVIN, x, **start)
                except RuntimeError:
                    continue
                P, y = found.vapor.pressure(), found.vapor.molefracs
                last = {"tp_init": P, "vapor_molefracs": y}
                packing = found.vapor.density * (y @ (Tc / [CUBIC[name]["Pc"] for name in names]))
                if packing * si.METER**3 / si.MOL * R * OMEGA_B < 0.11:
                    rows.append([T, P / si.PASCAL, x[0], y[0], *saturated])
                break
            else:
                break
    return np.array(rows).reshape(-1, 6)


def fitted(key: str) -> str:
    """The pair's line of the table, or nothing if there is too little to fit."""
    T, P, x, y, *saturated = bubble_points(names := key.split()).T
    if len(T) < 8:
        return ""
    model, x, y = Binary(names, T), np.array([x, 1 - x]), np.array([y, 1 - y])
    start = np.array([0.0, 0.0, 0.0, 0.0, 0.2])

    def ln_K(P: Array, x: Array, y: Array, values: Array) -> Any:
        return model.ln_phi(P, x, values, True) - model.ln_phi(P, y, values, False)

    def errors(values: Array) -> Any:
        found = x * np.exp(ln_K(P, x, y, values) - offsets)
        total = found.sum(axis=0)
        misses = np.nan_to_num(np.r_[np.log(total), 0.5 * (found[0] / total - y[0])], nan=0.3)
        return np.r_[misses, (values - start) * [0.003, 0.002, 0.003, 0.002, 0.03]]

    with np.errstate(all="ignore"):
        # The two models' vapour pressures differ a little, which the pair must not make up for.
        ends = [np.outer(end, np.ones(len(T))) for end in np.eye(2)]
        offsets = np.nan_to_num([ln_K(saturated[k], ends[k], ends[k], start)[k] for k in range(2)])
        bounds = ([-8, -30, -8, -30, 0.0], [20, 30, 20, 30, 0.6])
        best = least_squares(
            errors, start, bounds=bounds, loss="soft_l1", f_scale=0.02, ftol=1e-4, max_nfev=40
        )
    first, first_slope, second, second_slope, alpha = best.x
    numbers = [first - first_slope, 350 * first_slope, second - second_slope, 350 * second_slope, alpha]
    line = ",".join([key, *(f"{round(value, 5):.5g}" for value in numbers)]) + "\n"
    return line if abs(best.fun[: len(T)]).mean() < WORST else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    jobs = parser.parse_args().jobs
    keys = [key for key in PAIRS if all(name in CUBIC and name in SAFT for name in key.split())]
    # A gas keeps its published constants, which also hold far above its critical temperature. So does water.
    names = {name for key in keys for name in key.split() if CUBIC[name]["Tc"] > 375} - {"7732-18-5"}
    lines = "".join(map(refitted, sorted(names)))
    path("eoskit_srk_pr", "local_alpha.csv").write_text(f"{SOURCE}CAS,{','.join(TWU)}\n{lines}", "utf-8")
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("fork")) as pool:
        lines = "".join(pool.map(fitted, keys, chunksize=20))
    header = "# tau = a + c / T\nCAS,a_12,c_12,a_21,c_21,alpha\n"
    path("eoskit_srk_pr", "local_pairs.csv").write_text(SOURCE + header + lines, "utf-8")


if __name__ == "__main__":
    main()
