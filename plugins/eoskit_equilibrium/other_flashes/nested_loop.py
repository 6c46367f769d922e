"""Finds a target along a path of equilibrium states that all meet the fixed specification.

Flashes at places on the path bracket the answer and say which phases it has. Newton's method on all
the unknowns then finishes, which also works where h is a step in T, as for an azeotrope.
"""

import math
from collections.abc import Callable
from typing import Annotated, NamedTuple

from eoskit.native import MAX_PHASES, Model, Rows, Struct, Vector, jit
from eoskit.native.linalg import dot
from eoskit_equilibrium.equations.conditions import Point, pack
from eoskit_equilibrium.equations.newton import is_physical, solve
from eoskit_equilibrium.equations.solutions import Solutions, density_of, note_failure
from eoskit_equilibrium.equations.specifications import Spec, impose, property_excess
from eoskit_equilibrium.kinds import DENSITY, LN_P, LN_T, VAPOUR_FRACTION
from eoskit_equilibrium.lines.continuation import coldest_of
from eoskit_equilibrium.phases.density_roots import STABLE
from eoskit_equilibrium.phases.labels import label
from eoskit_equilibrium.phases.phase import (
    Phase,
    Split,
    copy_phase,
    copy_split,
    evaluate,
    frozen_component,
    separation,
)
from eoskit_equilibrium.status import FROZEN, JUMP, NO_DENSITY, NONE_IN_REACH, NOT_CONVERGED, SOLVED
from eoskit_equilibrium.tp_flash.multiphase import flash_tp

_BISECTIONS = 60
_COLLAPSED = 1e-13
_CLOSE_ENOUGH = 1e-10
# Flashes far below a model's range are slow, and mean little. One costs the square of its phases.
_PATIENCE, _COST_OF_FAILURE, _CHEAPER = 60, 20, 4
_FAR_BELOW = 0.8
_PAST = 1e-9
_RELABELLED = 0.015
_SLACK = 1e-6
_SAME_VOLUME = 1e-12


class Path(NamedTuple):
    """A place on it is ln T if P or the density is fixed, and else ln P."""

    model: Model
    z: Vector
    fixed: Spec
    target: Spec
    found: Solutions


#: Solves for the state at a place on the path, and returns the status.
Flash = Callable[[Path, float, Split], int]


class Bracket(Struct):
    """The latest states below the target (end 0) and above it (end 1)."""

    ends: Annotated[Rows[Split], 2]
    places: Annotated[Vector, 2]  # NaN until known
    errors: Annotated[Vector, 2]


@jit
def varies_T(path: Path) -> bool:
    return path.fixed.kind in (LN_P, DENSITY)


@jit
def place_of(path: Path, split: Split) -> float:
    return math.log(split.T if varies_T(path) else split.P)


@jit
def mismatch(model: Model, split: Split, target: Spec) -> float:
    if target.kind != VAPOUR_FRACTION:
        return property_excess(model, target, split)
    first = split.phases[0]
    # A lone phase is past the bubble or dew point, not on it.
    if not first.is_vapour:
        return -target.value - _PAST
    return first.fraction - target.value + (_PAST if split.count == 1 else 0.0)


@jit
def open_search(model: Model, found: Solutions) -> None:
    found.patience = _PATIENCE * (_CHEAPER if model.simple else 1)
    found.floor, found.coldest, found.latest.count = 0.0, 0.0, 0


@jit
def _is_troubled(model: Model, z: Vector, split: Split) -> bool:
    for k in range(split.count):
        phase = split.phases[k]
        if phase.fraction > 0.01 and split.T < _FAR_BELOW * dot(model.size, phase.x, model.T_min):
            return True
    return split.T < coldest_of(model, z) or frozen_component(model, split) >= 0


@jit
def flash_at(path: Path, place: float, split: Split) -> int:
    """For an isotherm or an isobar."""
    split.T = split.P = math.exp(place)
    impose(path.fixed, split)
    model, found = path.model, path.found
    # A nested search may find the same T harmless at a higher pressure.
    if split.T <= found.floor and (split.P <= found.floor_P or found.patience < -_PATIENCE):
        return NO_DENSITY
    status = flash_tp(model, path.z, split)
    if status == SOLVED:
        cost = split.count**2 * _is_troubled(model, path.z, split)
    else:
        cost = _COST_OF_FAILURE * (status != NO_DENSITY)
    found.patience -= cost
    if cost and found.patience < 0:
        found.floor, found.floor_P = split.T, split.P
    if status == FROZEN:
        note_failure(FROZEN, float(split.frozen), found)
    # A path ends where the model's liquids do.
    return (
        NO_DENSITY
        if status == FROZEN or (status != SOLVED and split.T < coldest_of(model, path.z))
        else status
    )


@jit
def probe(flash: Flash, path: Path, place: float, bracket: Bracket) -> int:
    """Flash at `place` and store the state. Returns its end, or the negated status of a failure."""
    split = Split()
    status = flash(path, place, split)
    if status != SOLVED:
        return -status
    error = mismatch(path.model, split, path.target)
    if math.isnan(error):
        return -NOT_CONVERGED
    end = int(error > 0.0)
    copy_split(path.model, split, bracket.ends[end])
    bracket.places[end], bracket.errors[end] = place, error
    return end


@jit
def finish(path: Path, split: Split) -> float:
    """Move the phases of `split` to the target. Returns d(place) / d(target), or NaN unless it is stable."""
    model, z, by_fraction = path.model, path.z, path.target.kind == VAPOUR_FRACTION
    if by_fraction and not (split.count > 1 and split.phases[0].is_vapour):
        return math.nan
    point = Point()
    pack(model, split, point.u)
    if not solve(model, z, path.fixed, path.target, point, split):
        return math.nan
    rho, density = split.phases[0].rho, density_of(split)
    if not is_physical(model, z, split):
        return math.nan
    # That takes a fraction just below zero for none, but at a low pressure so little vapour has a volume.
    if (
        DENSITY in (path.fixed.kind, path.target.kind)
        and abs(density_of(split) / density - 1.0) > _SAME_VOLUME
    ):
        return math.nan
    if by_fraction and not (split.phases[0].is_vapour and split.phases[0].rho == rho):
        return math.nan
    return point.tangent[LN_T if varies_T(path) else LN_P]


@jit
def _nearest(model: Model, phase: Phase, split: Split) -> tuple[int, float]:
    best, least = 0, math.inf
    for k in range(split.count):
        apart = separation(model, phase, split.phases[k])
        if apart < least:
            best, least = k, apart
    return best, least


@jit
def _join_ends(model: Model, bracket: Bracket, split: Split) -> bool:
    """Mix the two ends by the lever rule, for a target inside a step where one phase replaces another."""
    own, other = bracket.ends[0], bracket.ends[1]
    if own.count != other.count or own.count >= min(MAX_PHASES, model.max_phases):
        return False
    newcomer, farthest = 0, 0.0
    for k in range(other.count):
        apart = _nearest(model, other.phases[k], own)[1]
        if apart > farthest:
            newcomer, farthest = k, apart
    share = bracket.errors[0] / (bracket.errors[0] - bracket.errors[1])
    copy_split(model, own, split)
    copy_phase(model, other.phases[newcomer], split.phases[own.count])
    split.count += 1
    split.T, split.P = math.sqrt(own.T * other.T), math.sqrt(own.P * other.P)
    for k in range(split.count):
        split.phases[k].fraction *= 1.0 - share if k < own.count else share
        if not evaluate(model, split.T, split.P, split.phases[k], STABLE, True):
            return False
    for k in range(other.count):
        if k != newcomer:
            split.phases[_nearest(model, other.phases[k], own)[0]].fraction += (
                share * other.phases[k].fraction
            )
    label(model, split, math.nan)
    return True


@jit
def _ends_are_alike(model: Model, bracket: Bracket, reach: float) -> bool:
    """Then a jump between them is in a table of parameters or in a label, and no phase was missed."""
    below, above = bracket.ends[0], bracket.ends[1]
    if abs(density_of(below) / density_of(above) - 1.0) < 1e-6:
        return True
    alike = below.count == above.count
    for k in range(below.count if alike else 0):
        alike = alike and _nearest(model, below.phases[k], above)[1] < reach
    return alike


@jit
def _only_label_differs(model: Model, bracket: Bracket) -> bool:
    """The vapour at one end is a liquid at the other. Near a critical point the line of q decides."""
    below, above = bracket.ends[0], bracket.ends[1]
    relabelled = below.count == above.count and below.phases[0].is_vapour != above.phases[0].is_vapour
    return relabelled and _ends_are_alike(model, bracket, _RELABELLED)


@jit
def _finish_within(path: Path, bracket: Bracket, split: Split) -> bool:
    if math.isnan(finish(path, split)):
        return False
    low, high = min(bracket.places[0], bracket.places[1]), max(bracket.places[0], bracket.places[1])
    return low - _SLACK < place_of(path, split) < high + _SLACK


@jit
def narrow(flash: Flash, path: Path, bracket: Bracket, split: Split) -> int:
    """Bisect a bracket whose two ends are known."""
    model, target, places, share = path.model, path.target, bracket.places, 0.5
    for _ in range(_BISECTIONS):
        if _join_ends(model, bracket, split) and _finish_within(path, bracket, split):
            return SOLVED
        if target.kind == VAPOUR_FRACTION and _only_label_differs(model, bracket):
            return JUMP
        if abs(places[1] - places[0]) < _COLLAPSED:
            split.T = bracket.ends[0].T
            return (
                JUMP
                if _ends_are_alike(model, bracket, 0.1) or model.max_phases < MAX_PHASES
                else NOT_CONVERGED
            )
        end = probe(flash, path, places[0] + share * (places[1] - places[0]), bracket)
        if end < 0:
            if share > 0.9:
                return NOT_CONVERGED if end == -NONE_IN_REACH else -end
            share = 1.0 - 0.5 * share if share < 0.5 else 0.5 * (1.0 - share)  # try to either side
            continue
        share = 0.5
        copy_split(model, bracket.ends[end], split)
        if _finish_within(path, bracket, split):
            return SOLVED
        if abs(bracket.errors[end]) < _CLOSE_ENOUGH and (target.kind < 0 or 0.0 < target.value < 1.0):
            copy_split(model, bracket.ends[end], split)  # too near a critical point for Newton's method
            return SOLVED
    return NOT_CONVERGED
