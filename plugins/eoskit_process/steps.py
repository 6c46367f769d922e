"""The state after each kind of step."""

import contextlib
import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from eoskit import Array, EoskitError, NoSolutionError, PropertyPackage, State
from eoskit_process.keys import PRESSURES, SPECIFICATIONS

#: A step's numbers, per mole.
Numbers = Mapping[str, float]
_STRIDE, _REACH, _HALVINGS = 0.1, (math.log(1e-2), math.log(2e9)), 30  # in ln P
TOLERANCE = 1e-6


class Stream:
    """A fluid of one composition."""

    def __init__(self, package: PropertyPackage, z: Array) -> None:
        self.package, self.z = package, z

    def flash(self, **specs: Any) -> State:
        return self.package.flash(**specs, z=self.z)  # type: ignore[no-any-return]

    def boundary(self, P: float, q: float) -> State | None:
        with contextlib.suppress(NoSolutionError):
            return self.flash(P=P, q=q)
        return None

    def pressure(self, numbers: Numbers) -> float | None:
        for key in numbers.keys() & PRESSURES:
            return numbers["P"] if key == "P" else self.flash(T=numbers[key], q=float(key == "T_dew")).P
        return None

    def at(self, P: float, key: str, value: float) -> State:
        if key not in ("superheat", "subcooling"):
            return self.flash(P=P, **{key: value})
        edge = self.flash(P=P, q=float(key == "superheat"))
        return self.flash(P=P, T=edge.T + (value if edge.q else -value)) if value else edge

    def start(self, numbers: Numbers) -> State:
        for key, edge, sign in (("superheat", "T_dew", -1), ("subcooling", "T_bubble", 1)):
            if {key, "T"} == set(numbers):
                numbers = {key: numbers[key], edge: numbers["T"] + sign * numbers[key]}
        if (P := self.pressure(numbers)) is None:
            return self.flash(**numbers)
        (key,) = numbers.keys() & SPECIFICATIONS
        return self.at(P, key, numbers[key])

    def _miss(self, state: State, key: str, value: float) -> float:
        """By enthalpy where the quantity itself is flat."""
        if key in ("q", "superheat", "subcooling"):
            return state.h - self.at(state.P, key, value).h
        return float(getattr(state, key) - value)

    def _pressure_where(
        self, outlet: Callable[[float], State], P: float, sense: float, key: str, value: float
    ) -> float:
        """The first along the path."""
        from scipy.optimize import brentq

        @functools.cache
        def miss(ln_P: float) -> float:
            with contextlib.suppress(NoSolutionError):
                return self._miss(outlet(math.exp(ln_P)), key, value)
            return math.nan

        def last_defined(inside: float, outside: float) -> float:
            for _ in range(_HALVINGS):
                middle = (inside + outside) / 2
                inside, outside = (inside, middle) if math.isnan(miss(middle)) else (middle, outside)
            return inside

        for here in np.arange(math.log(P) + sense * TOLERANCE, _REACH[sense > 0], sense * _STRIDE):
            ahead = here + sense * _STRIDE
            # A quality has no meaning beyond the critical point.
            if math.isnan(miss(here)) > math.isnan(miss(ahead)):
                here = last_defined(ahead, here)
            elif math.isnan(miss(here)) < math.isnan(miss(ahead)):
                ahead = last_defined(here, ahead)
            if miss(here) * miss(ahead) <= 0:
                return math.exp(brentq(miss, here, ahead, xtol=1e-13))
        raise NoSolutionError(f"no {'higher' if sense > 0 else 'lower'} pressure gives that {key}")

    def _polytropic(self, inlet: State, P: float, factor: float) -> float:
        """The enthalpy, from dh = factor v dP."""
        from scipy.integrate import solve_ivp

        def slope(ln_P: float, h: Array) -> list[float]:
            state = self.flash(P=math.exp(ln_P), h=float(h[0]))
            return [factor * state.P / state.rho]

        span, scale = (math.log(inlet.P), math.log(P)), inlet.P / inlet.rho
        first = min(abs(span[1] - span[0]), _STRIDE) or None
        return float(
            solve_ivp(slope, span, [inlet.h], rtol=1e-12, atol=1e-9 * scale, first_step=first).y[0, -1]
        )

    def change_pressure(self, kind: str, inlet: State, numbers: Numbers) -> State:
        """By a machine or a valve."""
        sense = 1 if kind in ("compress", "pump") else -1

        def outlet(P: float) -> State:
            if kind == "throttle":
                return self.flash(P=P, h=inlet.h)
            if "polytropic" in numbers:
                return self.flash(P=P, h=self._polytropic(inlet, P, numbers["polytropic"] ** -sense))
            ideal = self.flash(P=P, s=inlet.s).h - inlet.h
            return self.flash(P=P, h=inlet.h + ideal * numbers.get("efficiency", 1.0) ** -sense)

        if kind == "compress" and inlet.q == 0 and self.boundary(inlet.P, 0.0):
            raise EoskitError("its inlet is a liquid, which takes a pump")
        if kind == "pump" and inlet.q > TOLERANCE and self.boundary(inlet.P, 0.0):
            raise EoskitError(f"its inlet is not a liquid: q is {inlet.q:.4g}")
        if keys := list(numbers.keys() & SPECIFICATIONS):
            return outlet(self._pressure_where(outlet, inlet.P, sense, keys[0], numbers[keys[0]]))
        P = self.pressure(numbers) or _dropped(inlet.P * numbers.get("ratio", 1.0) ** sense, numbers)
        if sense * (P / inlet.P - 1) < -1e-9:
            verb = "lower" if sense > 0 else "raise"
            raise EoskitError(f"it cannot {verb} the pressure, from {inlet.P:.6g} Pa to {P:.6g} Pa")
        return outlet(P)

    def exchange(self, kind: str, inlet: State, numbers: Numbers) -> State:
        sense, P = 1 if kind == "heat" else -1, self.pressure(numbers) or _dropped(inlet.P, numbers)
        if P > inlet.P * (1 + TOLERANCE):
            raise EoskitError(f"it cannot raise the pressure, from {inlet.P:.6g} Pa to {P:.6g} Pa")
        (key,) = numbers.keys() & {*SPECIFICATIONS, "heat"}
        if (
            key == "T"
            and np.count_nonzero(self.z) == 1
            and (edge := self.boundary(P, 0.0))
            and abs(edge.T / numbers[key] - 1) < 1e-8
        ):
            raise EoskitError("it boils at that temperature, which so fixes no state; give q")
        state = (
            self.flash(P=P, h=inlet.h + sense * numbers[key])
            if key == "heat"
            else self.at(P, key, numbers[key])
        )
        if sense * (state.h - inlet.h) < -TOLERANCE * inlet.T:
            other = "cooling" if sense > 0 else "heating"
            first, last = (f"{each.T:.5g} K and q = {each.q:.3g}" for each in (inlet, state))
            raise EoskitError(f"going from {first} to {last} takes {other}")
        return state

    def separate(self, inlet: State, kind: str) -> tuple[State, float]:
        """With the share of the moles that goes on. Several liquids stay together."""
        kept = [phase for phase in inlet.phases if phase.kind == kind]
        if not (share := sum(phase.fraction for phase in kept)):
            raise EoskitError(f"there is no {kind} at {inlet.T:.5g} K and {inlet.P:.6g} Pa")
        if len(kept) == len(inlet.phases):
            return inlet, 1.0
        z, h = (sum(phase.fraction / share * getattr(phase, key) for phase in kept) for key in "xh")
        return self.package.flash(P=inlet.P, h=h, z=np.asarray(z)), share

    def glide(self, inlet: State, outlet: State) -> float:
        """The change of temperature within the two-phase part of an exchanger, at its outlet's pressure."""
        with contextlib.suppress(EoskitError):
            bubble, dew = (self.flash(P=outlet.P, q=q) for q in (0.0, 1.0))
            first, last = np.clip([inlet.h, outlet.h], bubble.h, dew.h).tolist()
            if abs(last - first) > TOLERANCE * (dew.h - bubble.h):
                return round(abs(self.flash(P=outlet.P, h=last).T - self.flash(P=outlet.P, h=first).T), 7)
        return math.nan


def _dropped(P: float, numbers: Numbers) -> float:
    if numbers.get("drop", 0.0) >= P:
        raise EoskitError(f"its drop is more than the pressure, {P:.6g} Pa")
    return P - numbers.get("drop", 0.0)
