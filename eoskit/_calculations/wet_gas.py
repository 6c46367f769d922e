"""The two lines of a wet gas. Each goes on inside the other, where a third phase is there already.

Colder than the model's liquid water, the water has frozen out, and the hydrocarbon line is the dry gas's.
"""

import contextlib
import re
from collections.abc import Iterator, Sequence

import numpy as np

from eoskit._base.arrays import Array, Mask
from eoskit._base.errors import ConvergenceError, NoSolutionError
from eoskit._base.rows import FRACTION, PHASE_HEADER
from eoskit._calculations.array_flash import flash_many
from eoskit._calculations.boundary import (
    Limits,
    boundary,
    is_frozen,
    line,
    lowest_temperature,
    meets_frost,
    trace,
)
from eoskit._calculations.scalar_flash import as_state, flash_one
from eoskit._contracts.answers import Ending, Equilibrium, FlashRequest
from eoskit._results.curves import Branch
from eoskit._results.solved import Results
from eoskit._results.state import State, States
from eoskit._results.views import Phase, results_of
from eoskit._system.system import System

_WATER = "7732-18-5"
_INSOLUBLE = 0.05  # the main gas's share in free water, over its share in the feed
_SAME_POINT = 1e-6
_T_SCALE = 7.0  # of ln T against ln P
_AT_START = Ending("it reaches the lowest pressure or temperature", "lowest pressure")
_TRIES, _OUTSIDE = 3, 1.002

#: A phase's fraction, density and mole fractions.
_Part = tuple[float, float, Array]


def _water(system: System, z: Array) -> int | None:
    return next((i for i, c in enumerate(system.components) if c.CAS == _WATER and 0 < z[i] < 1), None)


def _without(z: Array, water: int) -> Array:
    dry = np.where(np.arange(len(z)) == water, 0.0, z)
    return np.asarray(dry / dry.sum())


def _forming(states: States) -> Array:
    """The composition of each state's incipient phase, or NaN."""
    phases = results_of(states).phases
    empty = phases[..., FRACTION] == 0
    x = phases[np.arange(len(phases)), empty.argmax(axis=1), PHASE_HEADER:]
    for end, inner in ((0, 1), (-1, -2)) if len(x) > 1 else ():
        x[end] = x[inner] if empty[end].sum() > 1 else x[end]  # two are empty where two lines meet
    return np.where(empty.any(axis=1, keepdims=True), x, np.nan)


def _drops_water(branch: Branch, water: int) -> Mask:
    return np.asarray((_forming(branch.states)[:, water] > 0.5) & (branch.kinds != "bubble"))


def _label(branch: Branch, water: int) -> Branch:
    components, kinds = results_of(branch.states).system.components, branch.kinds
    hydrocarbons = [bool(re.fullmatch(r"C\d*H\d+", c.formula or "")) for c in components]
    kinds[_drops_water(branch, water)] = "water dew"
    kinds[(kinds == "dew") & (_forming(branch.states) @ hydrocarbons > 0.5)] = "hydrocarbon dew"
    kinds[kinds == ""] = "critical"
    return branch


def _part(phase: Phase[float], fraction: float) -> _Part:
    return fraction, phase.rho, phase.x


def _main_and_forming(state: State) -> list[Phase[float]]:
    return sorted(state.phases, key=lambda phase: -phase.fraction)


def _inner_line(system: System, z: Array, near: State, parts: Sequence[_Part], limits: Limits) -> Branch:
    """From a guess at its three phases: the one that is about to form, the main one and the third."""
    guess = Equilibrium(near.T, near.P, [("liquid", *part) for part in parts])
    return trace(as_state(system, guess, z), limits)


def _from_junctions(system: System, z: Array, outer: Branch, water: int, limits: Limits) -> Iterator[Branch]:
    """Two lines start where the boundary turns from water to another liquid, or back."""
    aqueous, T = _drops_water(outer, water), outer.states.T
    reached: list[tuple[bool, float]] = []
    for k in np.flatnonzero((aqueous[:-1] != aqueous[1:]) & (np.diff(T) == 0)).tolist():
        for own, other in ((k, k + 1), (k + 1, k)):
            if any(kind == aqueous[own] and abs(end / T[k] - 1) < _SAME_POINT for kind, end in reached):
                continue
            (main, forming), (_, third) = (_main_and_forming(outer.states[place]) for place in (own, other))
            parts = [_part(forming, 0.0), _part(main, 1.0), _part(third, 0.0)]
            if len((branch := _inner_line(system, z, outer.states[k], parts, limits)).states) > 1:
                reached.append((aqueous[own], branch.states.T[-1]))
                yield branch


def _beside_water(system: System, z: Array, dry: States, water: int, limits: Limits) -> Branch | None:
    """From the first of those states on the dry gas's boundary at which the wet gas has free water."""
    wet = flash_many(system, z, "mask", T=dry.T[:_TRIES] * _OUTSIDE, P=dry.P[:_TRIES])
    for k in np.flatnonzero(wet.ok).tolist():
        (main, forming), third = (
            _main_and_forming(dry[k]),
            max(wet[k].phases, key=lambda phase: phase.x[water]),
        )
        parts = [_part(forming, 0.0), _part(main, 1 - third.fraction), _part(third, third.fraction)]
        if third.fraction < 1 and len((line := _inner_line(system, z, dry[k], parts, limits)).states) > 1:
            return line
    return None


def _joined(parts: Sequence[States], end: str) -> Branch:
    results = [results_of(part) for part in parts]
    rows, z = np.concatenate([each.rows for each in results]), np.concatenate([each.z for each in results])
    return Branch(States(Results(results[0].system, rows, z, (len(rows),))), end)


def _is_cut_off(branch: Branch, water: int, gap: float) -> bool:
    """Whether a hydrocarbon line has ended for want of liquid water."""
    last = branch.states[-1]
    at_limit = branch.cause in (
        "lowest pressure",
        "highest pressure",
    ) or last.T < _OUTSIDE * lowest_temperature(results_of(last).system, last.z)
    return not (at_limit or _drops_water(branch, water)[-2]) and last.T < _OUTSIDE * gap


def _dry_rest(last: State, dry: Branch) -> Branch:
    """The dry gas's line on the cold side of that state, from its last point on the warm side."""
    T, P = dry.states.T, dry.states.P
    k = int(np.hypot(_T_SCALE * np.log(T / last.T), np.log(P / last.P)).argmin())
    backwards = T[max(k - 1, 0)] < T[min(k + 1, len(T) - 1)]
    places = np.arange(len(T))[:: -1 if backwards else 1]
    first = int(np.flatnonzero(places == k)[0])
    return Branch(
        dry.states[places[max(first - int(T[k] < last.T), 0) :]], _AT_START if backwards else dry.end
    )


def _going_on_dry(branch: Branch, dry: Branch, water: int, gap: float) -> Branch:
    if not _is_cut_off(branch, water, gap):
        return branch
    rest = _dry_rest(branch.states[-1], dry)
    return _joined([branch.states, rest.states[1:]], rest.end)


def _inside(system: System, z: Array, outer: Sequence[Branch], water: int, limits: Limits) -> list[Branch]:
    gap, can_trace = system.model.liquid_gaps[water], system.solver("envelope").most_phases > 2
    inner = [line for each in outer if can_trace for line in _from_junctions(system, z, each, water, limits)]
    all_water = not inner and not any("bubble" in branch.kinds for branch in outer)
    if not (all_water or any(_is_cut_off(branch, water, gap) for branch in (*outer, *inner))):
        return inner
    try:
        dry = boundary(system, _without(z, water), limits)[0]
    except (NoSolutionError, ConvergenceError):
        return inner  # the gas does not condense within the limits
    if all_water:
        warm = dry.states[(dry.states.T > gap) & (dry.kinds != "critical")]
        wet = _beside_water(system, z, warm, water, limits) if can_trace and len(warm) else None
        if wet is None:
            return [dry]
        before = dry.states[: int(abs(dry.states.P / wet.states.P[0] - 1).argmin())]
        inner = [_joined([before, wet.states], wet.end)]
    rests = [_dry_rest(each.states[-1], dry) for each in outer if _is_cut_off(each, water, gap)]
    return [
        *(_going_on_dry(each, dry, water, gap) for each in inner),
        *(r for r in rests if len(r.states) > 1),
    ]


def _drops_free_water(branch: Branch, z: Array, water: int) -> bool:
    gas = int(np.where(np.arange(len(z)) == water, 0.0, z).argmax())
    return bool((_drops_water(branch, water) & (_forming(branch.states)[:, gas] < _INSOLUBLE * z[gas])).any())


def wet_branches(system: System, z: Array, outer: Sequence[Branch], limits: Limits) -> list[Branch]:
    """The boundary, and for a gas that drops free water or ice the lines inside it, all labelled."""
    if (water := _water(system, z)) is None:
        return list(outer)
    if not any(_drops_free_water(each, z, water) or meets_frost(each) for each in outer):
        return list(outer)
    return [_label(branch, water) for branch in (*outer, *_inside(system, z, outer, water, limits))]


def _would_freeze(system: System, z: Array, dry: State) -> bool:
    vapour = system.solver("flash", FlashRequest(phase="vapour"))
    try:
        return bool(is_frozen(as_state(system, vapour.solve(dry.T, dry.P, z), z)).any())
    except NoSolutionError:
        return True


def line_through_gap(system: System, z: Array, q: float, limits: Limits) -> Branch | None:
    """A line of constant q for a gas whose water freezes out. None for any other gas."""
    water = _water(system, z)
    if water is None or not (gap := system.model.liquid_gaps[water]) or not q < 1 - z[water] < 1:
        return None
    if (dry_z := _without(z, water)).max() == 1:
        return None
    dry = line(system, dry_z, q / (1 - z[water]), limits)
    cold = dry.states[dry.states.T < gap]
    if not len(cold) or not _would_freeze(system, z, cold[0]):
        return None
    if len(cold) < len(dry.states):
        with contextlib.suppress(NoSolutionError, ConvergenceError):
            wet = trace(flash_one(system, z, T=gap, q=q), limits)
            if len(wet.states) > 1:
                return _joined([cold[cold.P < wet.states.P[0]], wet.states], wet.end)
    return dry
