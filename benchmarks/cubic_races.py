"""Peng-Robinson for a gas of seven components, beside thermopack, yaeos and vle-thermo."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import vle
import yaeos
from thermopack.cubic import cubic

import eoskit
from race import Race, Workload, or_nan
from reference_races import envelope_difference

NAMES = ["methane", "ethane", "propane", "n-butane", "n-pentane", "n-hexane", "nitrogen"]
Z = np.array([0.943, 0.027, 0.0074, 0.0049, 0.0027, 0.001, 0.014])
_STATES = 500


class OutsidePR(eoskit.EquationOfState):
    """As a plugin's author would write it, with nothing but the two methods."""

    name = "outside-pr"

    def residual_helmholtz(self, T: Any, V: Any, n: Any) -> Any:
        Tc, Pc, omega = np.array([(c.Tc, c.Pc, c.omega) for c in self.components]).T
        m = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
        pure = 0.4572355289213822 * (self.R * Tc) ** 2 / Pc * (1 + m * (1 - np.sqrt(T / Tc))) ** 2
        a, b = n @ np.sqrt(np.outer(pure, pure)) @ n, n.sum() / self.max_density(T, n / n.sum())
        attraction = np.log((V + (1 + 2**0.5) * b) / (V + (1 - 2**0.5) * b)) / 8**0.5
        return -n.sum() * np.log(1 - b / V) - a / (self.R * T * b) * attraction

    def max_density(self, T: Any, x: Any) -> Any:
        return 1 / (x @ np.array([0.07779607390388846 * self.R * c.Tc / c.Pc for c in self.components]))


def _twin(names: list[str], constants: Any, kij: Any, eos: Any = "pr") -> eoskit.PropertyPackage:
    components = [
        dict(zip(("name", "Tc", "Pc", "omega"), own, strict=True))
        for own in zip(names, *constants, strict=True)
    ]
    pairs = [
        {"pair": [names[i], names[j]], "kij": kij[i][j]} for i, j in combinations(range(7), 2) if kij[i][j]
    ]
    return eoskit.package(components, eos=eos, interactions=pairs, z=Z)


def _split(q: Any) -> Any:
    """The libraries name a lone dense phase differently, so only a split is compared."""
    return (q * (q < 1) * (q > 0),)


def cubic_races() -> Iterator[Race]:
    def draw(random: Any, count: int) -> dict[str, Any]:
        return {"T": random.uniform(160, 260, count), "P": random.uniform(0.5e6, 8e6, count)}

    load = Workload("", "", draw, _STATES, 50_000)
    T, P = load.states.values()
    rows, peer = list(zip(T.tolist(), P.tolist(), strict=True)), cubic("C1,C2,C3,NC4,NC5,NC6,N2", "PR")
    Tc, _, Pc = np.array([peer.get_critical_parameters(i + 1) for i in range(7)]).T
    constants = Tc, Pc, [peer.acentric_factor(i + 1) for i in range(7)]
    kij = [[peer.get_kij(i + 1, j + 1) for j in range(7)] for i in range(7)]
    package = _twin(NAMES, constants, kij)

    def routes(own: eoskit.PropertyPackage) -> tuple[Any, Any]:
        def solve(T: Any, P: Any) -> Any:
            return _split(own.flash(T=T, P=P).q)

        return or_nan(solve, rows, 1), lambda: solve(T, P)

    def by_thermopack(T: float, P: float) -> Any:
        found = peer.two_phase_tpflash(T, P, Z)
        return (found.betaV * (found.phase == peer.TWOPH),)

    def learning(own: eoskit.PropertyPackage) -> Any:
        def solve(T: Any, P: Any) -> Any:
            return _split(own.flash(T=T, P=P).q)

        return load.race("", "TP", solve, solve, (None, None)).learn

    workload = "Gas, PR: T, P flash"
    yield Race(
        workload,
        "thermopack",
        [or_nan(by_thermopack, rows, 1)],
        *routes(package),
        (5, 6.5),
        1e-4,
        learn=learning(package),
    )

    other = yaeos.PengRobinson76(Tc, Pc / 1e5, constants[2], yaeos.QMR(np.array(kij), np.zeros((7, 7))))
    by_yaeos = or_nan(lambda T, P: _split(other.flash_pt(Z, P / 1e5, T)["beta"]), rows, 1)
    yield Race(workload, "yaeos", [by_yaeos], *routes(package), (None, None), 1e-4)

    names = [*NAMES[:6], "carbon dioxide"]
    system = vle.System(names, eos="PR")
    twin = _twin(
        names, np.array([(c.tc, 1e3 * c.pc, c.omega) for c in system.components]).T, np.zeros((7, 7))
    )

    def by_vle() -> Any:
        found = system.flash_pt_batch(T, P / 1e3, Z, warm_start=False, parallel=False)
        return np.where(found.converged, *_split(found.beta), np.nan)[:, None]

    yield Race(
        f"{workload}, CO2 for N2",
        "vle-thermo",
        [by_vle],
        *routes(twin),
        (None, 1),
        1e-4,
        learn=learning(twin),
    )

    def critical(solve: Any) -> Any:
        return or_nan(solve, [()] * 20, 1)

    ours = critical(lambda: (package.critical_point().T,))
    yield Race(
        "Gas, PR: critical point",
        "thermopack",
        [critical(lambda: peer.critical(Z)[:1])],
        ours,
        None,
        (2, None),
        1e-5,
    )

    def on_the_dew_line(ours: eoskit.Envelope, theirs: Any) -> float:
        return envelope_difference(ours, *np.array(theirs)[:, : np.argmax(theirs[0])])

    both = [lambda: peer.get_envelope_twophase(1e4, Z)], package.envelope, None
    yield Race("Gas, PR: envelope", "thermopack", *both, (5, None), 1e-3, on_the_dew_line)

    shipped, outside = (routes(_twin(NAMES, constants, np.zeros((7, 7)), eos)) for eos in ("pr", OutsidePR))
    workload = "Gas: T, P flash, PR as an outside plugin"
    yield Race(workload, "our `pr`, a call per state", shipped[:1], outside[0], None, (1 / 1.5, None))
    in_rows = [lambda: np.column_stack(shipped[1]())]
    yield Race(workload, "our `pr`, an array call", in_rows, *outside, (None, 1 / 1.5))
