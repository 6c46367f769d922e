"""Follows a line of constant vapour fraction from low pressure, to where it meets another specification."""

import math

from eoskit.native import (
    MAX_PHASES,
    Model,
    Root,
    Vector,
    apart,
    give_value,
    jit,
    needs_value,
    open_bracket,
    pressure_terms,
    vector,
)
from eoskit.native.linalg import dot
from eoskit_equilibrium.equations.conditions import Point, block, pack
from eoskit_equilibrium.equations.newton import is_physical, least_contrast, solve
from eoskit_equilibrium.equations.solutions import (
    Solutions,
    add_solution,
    gas_rank,
    in_range,
    is_done,
    note_failure,
)
from eoskit_equilibrium.equations.specifications import (
    OUT_OF_RANGE,
    Spec,
    impose,
    is_within,
    property_excess,
    specify,
)
from eoskit_equilibrium.kinds import LN_P, LN_T, VAPOUR_FRACTION
from eoskit_equilibrium.lines.continuation import (
    Walk,
    begin,
    begin_at_fixed,
    begin_from,
    interpolate,
    length_across,
    look_ahead,
    move_on,
    phases_at,
    turn_round,
)
from eoskit_equilibrium.phases.density_roots import isotherm
from eoskit_equilibrium.phases.labels import reduced_density
from eoskit_equilibrium.phases.phase import (
    ABSENT,
    Phase,
    Split,
    copy_phase,
    copy_split,
    count_present,
    separation,
    set_density,
    warmest_gap,
)
from eoskit_equilibrium.status import (
    BEYOND_LINE,
    HIGHEST_PRESSURE,
    LOWEST_REDUCED_TEMPERATURE,
    NOT_CONVERGED,
    SECOND_LIQUID,
    SOLVED,
)
from eoskit_equilibrium.tp_flash.multiphase import flash_tp

NOTHING, RETROGRADE, NORMAL = range(3)

_STEPS, _RETRIES = 600, 2
_SWAPS = 3
_BELOW_RANGE = 0.7
_LONGEST_STEP = 1.0
_SHORTEST_STEP, _SHORTEST_IN_GAP = 1e-7, 1e-3
_TURNING_STEP = 1e-5
# Contrasts between the phases: where the line is bridged, and where the bridge is the answer.
OVER_CRITICAL, _UNRESOLVED = 0.015, 2e-3
_SAMPLES = 16
_NUDGE = 1e-6


@apart
def _with_further_phases(model: Model, z: Vector, split: Split) -> bool:
    """Those of a flash at the same T and P, and the vapour too if that has none."""
    vapour, liquid = Phase(), Phase()
    copy_phase(model, split.phases[0], vapour)
    copy_phase(model, split.phases[1], liquid)
    if flash_tp(model, z, split) != SOLVED:
        return False
    # Beside free water, a liquid near its critical point may be labelled as a vapour.
    lost = separation(model, split.phases[0], liquid) < separation(model, split.phases[0], vapour)
    if (lost or not split.phases[0].is_vapour) and split.count < min(MAX_PHASES, count_present(model, z) + 1):
        copy_phase(model, split.phases[0], split.phases[split.count])
        copy_phase(model, vapour, split.phases[0])
        split.count, split.phases[0].fraction = split.count + 1, 0.0
    return split.count > 1


@apart
def settle(
    model: Model, z: Vector, fixed: Spec, q: float, point: Point, split: Split, found: Solutions
) -> int:
    """Converge from `point`, and say what was found: NOTHING if it is no stable state with a vapour.

    At a NORMAL state, heating or expansion makes more vapour.
    """
    for _ in range(_SWAPS):
        if not solve(model, z, fixed, specify(VAPOUR_FRACTION, q), point, split):
            return NOTHING
        rho = split.phases[0].rho
        if is_physical(model, z, split):
            if q == 0.0 and fixed.kind >= 0 and not split.phases[0].is_vapour and in_range(model, split):
                note_failure(SECOND_LIQUID, split.P if fixed.kind == LN_T else split.T, found)
            if not (split.phases[0].is_vapour and split.phases[0].rho == rho):
                return NOTHING
            slope = -point.tangent[LN_P] if fixed.kind == LN_T else point.tangent[LN_T]
            return NORMAL if slope > -1e-10 else RETROGRADE
        if q == 1.0:
            # At a dew point, another liquid may form first: water before oil.
            if not reduced_density(model, split.phases[2]) > reduced_density(model, split.phases[0]):
                return NOTHING
            copy_phase(model, split.phases[2], split.phases[1])
        elif split.T < lowest_searched(model, z, split.P) or not _with_further_phases(model, z, split):
            return NOTHING
        pack(model, split, point.u)
    return NOTHING


@jit
def lowest_searched(model: Model, z: Vector, P: float) -> float:
    """Well below its range a model's liquids mean nothing, and flashes there are slow to fail."""
    hottest, coldest = 0.0, math.inf
    for i in range(model.size):
        if z[i] > ABSENT:
            hottest, coldest = max(hottest, model.Tc[i]), min(coldest, model.Tc[i])
    own = max(3.0 * coldest, hottest) * LOWEST_REDUCED_TEMPERATURE
    # At such a pressure only a trace of helium would boil out of the solid.
    share = 1.0 if P > dot(model.size, z, model.Pc) else _BELOW_RANGE
    return max(own, share * dot(model.size, z, model.T_min))


@jit
def fraction_rank(model: Model, z: Vector, fixed: Spec, kind: int, split: Split) -> float:
    """At a given T or P the normal state is preferred, which has the rank 0 if the feed is in range."""
    if fixed.kind < 0:
        return gas_rank(model, split)
    inside = is_within(split.T, dot(model.size, z, model.T_min), dot(model.size, z, model.T_max))
    return NORMAL - kind + (0.0 if fixed.kind == LN_T or inside else OUT_OF_RANGE)


@jit
def _offset_at(model: Model, z: Vector, fixed: Spec, u: Vector) -> float:
    """How far the point is past the specification."""
    if fixed.kind >= 0:
        return u[fixed.kind] - fixed.value
    split = Split()
    phases_at(model, z, u, 2, split)  # only a line of two phases is followed to a property
    return property_excess(model, fixed, split)


@jit
def _offset(model: Model, z: Vector, fixed: Spec, point: Point) -> tuple[float, float]:
    """With its slope along the line."""
    u, offset = vector(block(model, 2)), _offset_at(model, z, fixed, point.u)
    for a in range(block(model, 2)):
        u[a] = point.u[a] + _NUDGE * point.tangent[a]
    return offset, (_offset_at(model, z, fixed, u) - offset) / _NUDGE


@jit
def _cross(
    model: Model, z: Vector, fixed: Spec, walk: Walk, low: float, high: float, found: Solutions
) -> int:
    """Settle at the specification, which the cubic through the two points meets between those shares."""
    point, split, root = Point(), Split(), Root()
    interpolate(model, walk, low, point.u)
    at_low = _offset_at(model, z, fixed, point.u)
    interpolate(model, walk, high, point.u)
    open_bracket(root, low, at_low, high, _offset_at(model, z, fixed, point.u))
    while needs_value(root, 1e-13):
        interpolate(model, walk, root.x, point.u)
        give_value(root, _offset_at(model, z, fixed, point.u))
    interpolate(model, walk, root.x, point.u)
    kind, contrast = NOTHING, least_contrast(model, z, 2, point.u)
    split.count = walk.split.count
    if contrast > _UNRESOLVED:
        kind = settle(model, z, fixed, walk.q, point, split, found)
    if kind == NOTHING and contrast < OVER_CRITICAL:
        interpolate(model, walk, root.x, point.u)
        phases_at(model, z, point.u, walk.split.count, split)
        kind = _take_as_it_is(model, z, fixed, split)
    if kind != NOTHING:
        add_solution(model, split, fraction_rank(model, z, fixed, kind, split), found)
    return kind


@jit
def _take_as_it_is(model: Model, z: Vector, fixed: Spec, split: Split) -> int:
    """This near to the critical point, round-off leaves Newton's method less exact than the interpolation."""
    impose(fixed, split)
    for k in range(split.count):
        phase = split.phases[k]
        target = isotherm(model, split.T, split.P, phase.x).target
        Z, slope, _ = pressure_terms(model, phase.rho)
        set_density(
            model,
            split.T,
            split.P,
            phase,
            phase.rho + ((target - phase.rho * Z) / slope if slope > 1e-3 else 0.0),
        )
    rho = split.phases[0].rho
    stable = is_physical(model, z, split) and split.phases[0].is_vapour and split.phases[0].rho == rho
    return RETROGRADE if stable else NOTHING


@jit
def _last_stretch(model: Model, z: Vector, fixed: Spec, walk: Walk, highest: float, found: Solutions) -> None:
    """From `here` to the critical point, halfway to `ahead`."""
    u = vector(walk.unknowns)
    before = _offset_at(model, z, fixed, walk.here.u)
    for k in range(1, _SAMPLES + 1):
        interpolate(model, walk, 0.5 * k / _SAMPLES, u)
        after = _offset_at(model, z, fixed, u)
        if before * after <= 0.0:
            _cross(model, z, fixed, walk, 0.5 * (k - 1) / _SAMPLES, 0.5 * k / _SAMPLES, found)
        before, highest = after, max(highest, after)
    if fixed.kind >= 0 and highest < 0.0:
        note_failure(BEYOND_LINE, fixed.given * math.exp(highest), found)


@jit
def follow(model: Model, z: Vector, fixed: Spec, walk: Walk, found: Solutions) -> bool:
    """Returns whether it has reached a critical point. `walk.split` then lies on its far side."""
    before, slope = _offset(model, z, fixed, walk.here)
    length, highest, retries = 0.3, before, _RETRIES
    P = fixed.given if fixed.kind == LN_P else 0.0
    coldest = math.log(lowest_searched(model, z, P)) if fixed.kind != LN_T else fixed.value - 0.5
    for _ in range(_STEPS):
        across = length_across(model, z, walk, OVER_CRITICAL)
        if across > 0.0 and look_ahead(model, z, across, walk):
            _last_stretch(model, z, fixed, walk, highest, found)
            return True
        contrast = least_contrast(model, z, 2, walk.here.u)
        length = min(length, 0.4 * contrast, _LONGEST_STEP * max(1.0, 0.1 * contrast))
        iterations = look_ahead(model, z, length, walk)
        if not iterations:
            length *= 0.5
            if length < (
                _SHORTEST_IN_GAP if walk.here.u[LN_T] < math.log(warmest_gap(model, z)) else _SHORTEST_STEP
            ):
                break
            continue
        after, slope_ahead = _offset(model, z, fixed, walk.ahead)
        # The target may lie between the two points and the turning point that they enclose.
        if slope * slope_ahead < 0.0 and length > _TURNING_STEP:
            length *= 0.25
            continue
        highest = max(highest, after)
        if before * after <= 0.0:
            kind = _cross(model, z, fixed, walk, 0.0, 1.0, found)
            if kind == NORMAL and fixed.kind >= 0 and is_done(found):
                break
            if kind == NOTHING and length > 1e-2 and retries:
                length, retries = 0.25 * length, retries - 1
                continue
        if not math.log(ABSENT) < walk.ahead.u[LN_P] < math.log(HIGHEST_PRESSURE):
            break
        if walk.ahead.u[LN_T] < min(walk.here.u[LN_T], coldest):
            break
        move_on(model, walk)
        before, slope = after, slope_ahead
        length *= 2.0 if iterations <= 5 else 0.8
    return False


@jit
def _follow_from_other_side(model: Model, z: Vector, fixed: Spec, q: float, found: Solutions) -> None:
    """Past a critical point the line of 1 - q goes on as that of q, whose own start may be cut off."""
    walk, unwanted, far_side = Walk(), Solutions(), Split()
    unwanted.every, unwanted.count = True, 0
    unwanted.status, beyond = NOT_CONVERGED, specify(LN_P, 2.0 * HIGHEST_PRESSURE)
    if not (begin(model, z, 1.0 - q, walk) and follow(model, z, beyond, walk, unwanted)):
        return
    copy_split(model, walk.split, far_side)
    for upwards in (True, False):
        copy_split(model, far_side, walk.split)
        for k in range(2):
            copy_phase(model, far_side.phases[1 - k], walk.split.phases[k])
        walk.q = q
        if begin_from(model, z, walk):
            if not upwards:
                turn_round(model, walk)
            follow(model, z, fixed, walk, found)


@apart
def follow_line(model: Model, z: Vector, fixed: Spec, q: float, found: Solutions) -> None:
    """For a given T or P it heads that way only, up to the first normal state unless all are wanted."""
    walk, complete = Walk(), False
    for upwards in (True, False):
        if begin(model, z, q, walk):
            offset, slope = _offset(model, z, fixed, walk.here)
            if fixed.kind < 0 or (offset * slope <= 0.0) == upwards:
                if not upwards:
                    turn_round(model, walk)
                complete = follow(model, z, fixed, walk, found) or complete
    if not (complete or is_done(found)):
        _follow_from_other_side(model, z, fixed, q, found)


@jit
def follow_near_miss(model: Model, z: Vector, fixed: Spec, q: float, found: Solutions) -> None:
    """Follow the line that a search has passed by, from the side, for a pair of states between two probes."""
    walk, miss = Walk(), found.near_miss
    for upwards in (True, False):
        walk.q, walk.split.T, walk.split.P, walk.split.count = q, miss.T, miss.P, 2
        for k in range(2):
            copy_phase(model, miss.phases[k if q else 1 - k], walk.split.phases[k])
            walk.split.phases[k].fraction = 1.0 - q if k else q
        beside = specify(LN_P, miss.P) if fixed.kind == LN_T else specify(LN_T, miss.T)
        if begin_at_fixed(model, z, beside, walk):
            if not upwards:
                turn_round(model, walk)
            follow(model, z, fixed, walk, found)
