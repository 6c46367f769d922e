"""For maintainers: refits pairs of `tc-pr-nrtl` to measurements, and rewrites their table.

    python benchmarks/maintenance/fit_measured_pairs.py BUBBLE_POINTS.csv CRITICAL_POINTS.csv

The columns are CAS_1, CAS_2, T_K, P_Pa and x1, which is z1 for a critical point. Each fit is held near
the pair's fit to PCP-SAFT where the measurements leave it free. It starts both there and from a nearly ideal
pair, since a spurious second liquid can hide every critical point that would lead it away.
"""

import contextlib
import sys
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from scipy.optimize import approx_fprime, least_squares

import eoskit
from eoskit import Array
from eoskit.tasks import adjustable

TABLE = Path(str(files("eoskit_srk_pr").joinpath("data", "measured_pairs.csv")))
HEADER = (
    "# Our own fits, by fit_measured_pairs.py, to bubble and critical points from Jaubert et al.\n"
    "# (Ind. Eng. Chem. Res. 59 (2020) 14981). tau = a + c / T\nCAS,a_12,c_12,a_21,c_21,alpha\n"
)
MIDDLE = 350.0  # K
NEARLY_IDEAL, STEP = np.array([0.1, 0.1, 0.1, 0.1, 0.3]), 1e-5


def model_at(names: list[str], values: Sequence[Any]) -> dict[str, Any]:
    """The unknowns are each tau at 350 K with its slope in 1 / T, and alpha."""
    pair: dict[str, Any] = {"pair": names, "kij": 0.0, "alpha": values[4]}
    for key, (tau, slope) in {"tau_12": values[:2], "tau_21": values[2:4]}.items():
        pair[key] = {"a": tau - slope, "c": MIDDLE * slope}
    return {"eos": "tc-pr-nrtl", "components": names, "interactions": [pair]}


def fitted(names: list[str], bubble: pandas.DataFrame, critical: pandas.DataFrame) -> str:
    known = eoskit.package(names, eos="tc-pr-nrtl")
    assert known.model.eos.mixing_rule
    pair, start = known.model.eos.mixing_rule.interactions.pairs[0], []
    for key in ("tau_12", "tau_21"):
        start += [pair.at(key, MIDDLE), pair.at(key, MIDDLE / 2) - pair.at(key, MIDDLE)]
    prior = np.array([*start, np.clip(pair.values["alpha"], 0.02, 0.58)])
    package, put = adjustable(known, lambda values: model_at(names, values), prior)

    def errors(values: Array, critical: pandas.DataFrame) -> Any:
        put(values)
        states = package.flash(T=bubble.T_K.values, q=0.0, z=np.c_[bubble.x1, 1 - bubble.x1], errors="mask")
        points = np.full((len(critical), 2), np.nan)
        for k, z in enumerate(critical.z1):
            with contextlib.suppress(eoskit.EoskitError):
                point = package.critical_point([z, 1 - z])
                points[k] = point.T, point.P
        misses = np.log(points / critical[["T_K", "P_Pa"]].values) * [3.0, 1.0]
        misses = misses[critical[["T_K", "P_Pa"]].notna().values]
        found = np.nan_to_num(np.r_[np.log(states.P / bubble.P_Pa.values), misses], nan=0.3)
        return np.r_[found, (values - prior) * [0.01, 0.01, 0.01, 0.01, 0.1]]

    def slopes(values: Array, critical: pandas.DataFrame) -> Any:
        """A point that is lost within the step has no slope to follow."""
        found = approx_fprime(values, errors, STEP, critical)
        return np.where(abs(found) < 100, found, 0.0)

    def fit(start: Array, critical: pandas.DataFrame) -> Any:
        bounds = ([-np.inf] * 4 + [0.0], [np.inf] * 4 + [0.6])
        options = {"loss": "soft_l1", "f_scale": 0.02, "max_nfev": 30, "args": (critical,)}
        return least_squares(errors, start, slopes, bounds, **options)

    starts = [prior, NEARLY_IDEAL, fit(NEARLY_IDEAL, critical[:0]).x]
    best = min((fit(start, critical) for start in starts), key=lambda found: found.cost)
    first, first_slope, second, second_slope, alpha = best.x
    numbers = [first - first_slope, MIDDLE * first_slope, second - second_slope, MIDDLE * second_slope, alpha]
    line = ",".join([" ".join(names), *(f"{round(value, 5):.5g}" for value in numbers)]) + "\n"
    return line if np.median(abs(best.fun[:-5])) < 0.1 else ""


def main() -> None:
    bubble, critical = (pandas.read_csv(name) for name in sys.argv[1:])
    TABLE.write_text(HEADER, encoding="utf-8")  # so that no fit starts from its own result
    lines = [
        fitted([first, second], points, critical[(critical.CAS_1 == first) & (critical.CAS_2 == second)])
        for (first, second), points in bubble.groupby(["CAS_1", "CAS_2"])
    ]
    TABLE.write_text(HEADER + "".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
