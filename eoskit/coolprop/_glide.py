"""A pseudo-pure fluid's two phases, which lie on its own bubble and dew lines and not on its equation's."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import eoskit

#: In the quality or the density: so near, a state counts as saturated.
ON_LINE = 1e-9
_NEAR_LINE = 1e-8  # in P
_WIDER = 1.6  # than any glide, as a ratio of pressures


class Boiling(NamedTuple):
    """It reads as a state does, with each property by the lever rule."""

    q: float
    #: The vapour at its dew point, and the liquid at its bubble point.
    phases: tuple[eoskit.State, eoskit.State]

    def __getattr__(self, name: str) -> Any:
        vapour, liquid = self.phases
        if name == "rho":
            return 1 / (self.q / vapour.rho + (1 - self.q) / liquid.rho)
        if name in ("T", "P", "h", "s", "u", "g", "Z", "M"):
            return self.q * getattr(vapour, name) + (1 - self.q) * getattr(liquid, name)
        if self.q in (0, 1) or name.startswith("__"):
            return getattr(vapour if self.q else liquid, name)
        return math.nan


def _share(key: str, value: float, phases: tuple[eoskit.State, eoskit.State]) -> float:
    vapour, liquid = (getattr(phase, key) for phase in phases)
    if key == "rho":
        value, vapour, liquid = 1 / value, 1 / vapour, 1 / liquid
    return float(value if key == "q" else (value - liquid) / (vapour - liquid))


class Glide:
    def __init__(self, package: eoskit.PropertyPackage) -> None:
        own = package.components[0]
        self._flash, self._Tc, self._Pc = package.flash, own.Tc, own.Pc
        self._lines = [own.value(f"{kind}_pressure") for kind in ("dew", "bubble")]
        self._T_min = package.model.eos.valid_range(0).T_min
        self.P_min = float(self._lines[1](self._T_min))

    def _temperature(self, line: eoskit.Correlation, P: float) -> float:
        from scipy.optimize import brentq

        try:
            return float(brentq(lambda T: math.log(line(T) / P), 0.8 * self._T_min, line.T, xtol=1e-12))
        except ValueError:
            raise eoskit.NoSolutionError(f"the pseudo-pure fluid does not boil at {P:.8g} Pa") from None

    def _phase(self, k: int, T: float, P: float) -> eoskit.State:
        return self._flash(T=T, P=P, phase=("vapour", "liquid")[k])

    def _ends(self, P: float) -> tuple[eoskit.State, eoskit.State]:
        vapour, liquid = (self._phase(k, self._temperature(line, P), P) for k, line in enumerate(self._lines))
        return vapour, liquid

    def _at_temperature(self, T: float, q: float) -> Boiling:
        if q not in (0, 1):
            raise ValueError("For pseudo-pure fluid, quality must be equal to 0 or 1 at a given T")
        if not self._T_min - 0.1 <= T <= self._Tc:
            raise eoskit.NoSolutionError(
                f"T must be from {self._T_min:g} to {self._Tc:g} K for a quality, not {T:g}"
            )
        vapour, liquid = (
            self._phase(k, T, float(line(min(T, line.T)))) for k, line in enumerate(self._lines)
        )
        return Boiling(q, (vapour, liquid))

    def _at_T_and_P(self, T: float, P: float) -> eoskit.State:
        if T >= self._Tc or P >= self._Pc:
            return self._flash(T=T, P=P)
        dew, bubble = (line(min(T, line.T)) for line in self._lines)
        if dew <= P <= bubble:
            raise ValueError("Two-phase inputs not supported for pseudo-pure for now")
        return self._phase(int(P > bubble), T, P)

    def _clearance(self, state: eoskit.State) -> float:
        """Its distance from the glide in ln P, which is negative inside that."""
        if state.T > 1.002 * self._Tc or state.P > self._Pc:
            return math.inf
        dew, bubble = (line(min(state.T, line.T)) for line in self._lines)
        return math.log(dew / state.P if state.q else state.P / bubble) if state.q in (0, 1) else -math.inf

    def flash(self, specs: Mapping[str, float]) -> Any:
        """Per mole."""
        from scipy.optimize import brentq

        if specs.keys() == {"T", "q"}:
            return self._at_temperature(specs["T"], specs["q"])
        if specs.keys() == {"T", "P"}:
            return self._at_T_and_P(specs["T"], specs["P"])
        if specs.keys() == {"P", "q"}:
            return Boiling(specs["q"], self._ends(specs["P"]))
        keys: dict[str, Any] = dict(specs)
        state = self._flash(**keys)
        if "q" not in specs and (clearance := self._clearance(state)) > -_NEAR_LINE:
            return state if clearance > _NEAR_LINE else Boiling(state.q, self._ends(state.P))
        lever, other = sorted(specs, key=lambda key: (key != "q", key in "TP"))

        def boiling(P: float) -> Boiling:
            return Boiling(_share(lever, specs[lever], ends := self._ends(P)), ends)

        P = specs.get("P") or brentq(
            lambda P: getattr(boiling(P), other) - specs[other],
            state.P / _WIDER,
            min(state.P * _WIDER, 0.995 * self._Pc),
            rtol=1e-14,
        )
        found = boiling(P)
        if -ON_LINE < found.q < 1 + ON_LINE:
            return Boiling(min(max(found.q, 0.0), 1.0), found.phases)
        return self._flash(**keys, phase="vapour" if found.q > 1 else "liquid")
