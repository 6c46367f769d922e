"""Runs the steps in turn, and sums up what they do."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from eoskit import Array, ConfigError, EoskitError, PropertyPackage, State
from eoskit_process.keys import Number, Step
from eoskit_process.steps import TOLERANCE, Stream

MACHINES, EXCHANGERS = ("compress", "pump", "expand"), ("heat", "cool")


class Point(NamedTuple):
    """The state after a step. Work and heat go into the fluid, per mole of that step's own flow."""

    step: Step
    state: State
    #: The moles that get here, for each that starts.
    share: float = 1.0
    work: float = math.nan
    heat: float = math.nan
    glide: float = math.nan


def _molar(numbers: dict[str, Number], place: int, M: Callable[[], float]) -> dict[str, float]:
    """`place` is that in the sweep."""
    return {
        key: float(values[place % len(values)])
        * (M() ** (-1 if key in ("rho", "flow") else 1) if by_mass else 1)
        for key, (values, by_mass) in numbers.items()
    }


class Chain:
    def __init__(
        self, package: PropertyPackage, z: Array, steps: Sequence[Step], flow: Number | None, place: int
    ) -> None:
        """The first step is the start. An error is a ConfigError at the step's key."""
        self.package, self._steps, self._place = package, steps, place
        self.points: list[Point] = []
        #: In mol/s at the start.
        self.flow = _molar({"flow": flow}, place, lambda: self._mass(z))["flow"] if flow else math.nan
        for number, step in enumerate(steps):
            try:
                self.points.append(self._after(number, self.points[-1].state.z if number else z))
            except EoskitError as error:
                where = f"steps[{number}]" if number else "start"
                raise ConfigError(f"{step.name}: {error}" if number else str(error), where) from None

    def _mass(self, z: Array) -> float:
        return float(sum(x * each.M for x, each in zip(z, self.package.components, strict=True) if x))

    def _back_to_start(self, number: int) -> dict[str, float]:
        """A valve or a machine leaves room for the drops that follow it."""
        start = self.points[0].state
        if self._steps[number].kind in EXCHANGERS:
            return {"P": start.P, "h": start.h}
        drops = (each.numbers["drop"].values for each in self._steps[number + 1 :] if "drop" in each.numbers)
        return {"P": start.P + sum(float(values[self._place % len(values)]) for values in drops)}

    def _after(self, number: int, z: Array) -> Point:
        step, stream = self._steps[number], Stream(self.package, z)
        numbers = _molar(step.numbers, self._place, lambda: self._mass(z))
        if not number:
            return Point(step, stream.start(numbers))
        _, inlet, share, *_ = self.points[-1]
        if step.kind == "separate":
            state, kept = stream.separate(inlet, step.word)
            return Point(step, state, share * kept)
        numbers |= self._back_to_start(number) if step.word else {}
        if step.kind in EXCHANGERS:
            numbers |= {"heat": numbers.pop("duty") / (self.flow * share)} if "duty" in numbers else {}
            state = stream.exchange(step.kind, inlet, numbers)
            return Point(step, state, share, 0.0, state.h - inlet.h, stream.glide(inlet, state))
        state = stream.change_pressure(step.kind, inlet, numbers)
        return Point(step, state, share, (state.h - inlet.h) * (step.kind != "throttle"), 0.0)

    @property
    def is_closed(self) -> bool:
        first, last = self.points[0].state, self.points[-1].state
        misses = last.P / first.P - 1, (last.h - first.h) / (8.314 * first.T), self.points[-1].share - 1
        return max(map(abs, misses)) < 10 * TOLERANCE

    def _amount(self, state: State, basis: str) -> tuple[str, float]:
        """Its unit, and how much of it a mole is."""
        return ("kg", self._mass(state.z)) if basis == "mass" else ("mol", 1.0)

    def rows(self, basis: str) -> list[dict[str, Any]]:
        rows, is_split = [], any(point.share < 1 for point in self.points)
        for number, (step, state, share, work, heat, glide) in enumerate(self.points, start=1):
            unit, size = self._amount(state, basis)
            row = {"state": number, "step": step.name, "T [K]": state.T, "P [Pa]": state.P, "q": state.q}
            row |= {
                f"h [J/{unit}]": state.h / size,
                f"s [J/({unit} K)]": state.s / size,
                f"rho [{unit}/m3]": state.rho * size,
            }
            row |= {f"work [J/{unit}]": work / size, f"heat [J/{unit}]": heat / size, "glide [K]": glide}
            if self.flow > 0:
                flow = self.flow * share
                row |= {f"flow [{unit}/s]": flow * size, "power [W]": flow * work, "duty [W]": flow * heat}
            if is_split:
                row["share"] = share * size / self._amount(self.points[0].state, basis)[1]
                row |= {f"z_{each.name}": x for each, x in zip(self.package.components, state.z, strict=True)}
            rows.append(row | {"in_range": state.in_range})
        return rows

    def _total(self, key: str, *kinds: str) -> float:
        return sum(
            (point.share * getattr(point, key) for point in self.points if point.step.kind in kinds), 0.0
        )

    def _glide(self, kind: str) -> float:
        glides = [point.glide for point in self.points if point.step.kind == kind]
        return float(np.nansum(glides)) if np.isfinite(glides).any() else math.nan

    def summary(self, basis: str) -> dict[str, float]:
        """Amounts are those at the start."""
        work, gained, lost = (
            self._total("work", *MACHINES),
            self._total("heat", "heat"),
            0 - self._total("heat", "cool"),
        )
        compressors = [k for k, point in enumerate(self.points) if point.step.kind == "compress"]
        suction, (unit, size) = (
            self.points[compressors[0] - 1 if compressors else 0],
            self._amount(self.points[0].state, basis),
        )
        volume, pressures, row = (
            suction.share / suction.state.rho,
            [point.state.P for point in self.points],
            {},
        )
        if self.is_closed and work > 0:
            row = {"COP cooling": gained / work, "COP heating": lost / work}
            if compressors:
                row |= {
                    "volumetric cooling [J/m3]": gained / volume,
                    "volumetric heating [J/m3]": lost / volume,
                }
        elif self.is_closed and work < 0:
            row = {"efficiency": -work / gained}
        if self.flow > 0:
            row |= {
                "power [W]": self.flow * work,
                "duty in [W]": self.flow * gained,
                "duty out [W]": self.flow * lost,
            }
            row |= {"suction volume [m3/s]": self.flow * volume} if compressors else {}
        row |= {
            f"{key} [J/{unit}]": value / size
            for key, value in (("work", work), ("heat in", gained), ("heat out", lost))
        }
        if compressors:
            row["T discharge [K]"] = max(self.points[k].state.T for k in compressors)
        row["pressure ratio"] = max(pressures) / min(pressures)
        if self.is_closed:
            row |= {"evaporator glide [K]": self._glide("heat"), "condenser glide [K]": self._glide("cool")}
        return row
