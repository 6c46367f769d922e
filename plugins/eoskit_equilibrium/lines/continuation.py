"""Steps along a line on which the first phase has a constant fraction.

The continuation is Michelsen's (Fluid Phase Equilibria 4 (1980) 1): each step fixes the unknown
that changes fastest, and starts from the tangent.
"""

import math
from typing import Annotated

from eoskit.native import Model, Struct, Vector, jit, matrix
from eoskit.native.linalg import copy, dot, fill
from eoskit_equilibrium.equations.conditions import (
    FRACTION,
    LN_DENSITY,
    LN_K,
    MAX_UNKNOWNS,
    Point,
    block,
    pack,
    unpack,
)
from eoskit_equilibrium.equations.newton import least_contrast, solve
from eoskit_equilibrium.equations.specifications import Spec, specify
from eoskit_equilibrium.kinds import LN_P, LN_RHO, LN_T, VAPOUR_FRACTION
from eoskit_equilibrium.phases.phase import ABSENT, Split, normalise
from eoskit_equilibrium.phases.wilson import estimate
from eoskit_equilibrium.status import LOWEST_REDUCED_TEMPERATURE

_START_PRESSURE = 0.03  # of the lowest critical pressure
_TEMPERATURE_WEIGHT = 10.0


class Walk(Struct):
    """Two points on the line. Their tangents point forward, with a largest part of 1."""

    q: float
    unknowns: int
    here: Point
    ahead: Point
    bend: Annotated[Vector, MAX_UNKNOWNS]  # half the second derivative in the lead, from the last step
    lead: int  # the unknown that a step from `here` fixes
    next_lead: int
    split: Split  # the phases of the point that was solved last


@jit
def _orient(model: Model, z: Vector, walk: Walk, point: Point, forward: float) -> int:
    """Scale the tangent, and return the unknown to fix next."""
    start, t = block(model, 1), point.tangent
    lead = start + LN_DENSITY
    for i in range(model.size):
        if z[i] > ABSENT and abs(t[start + LN_K + i]) > abs(t[lead]):
            lead = start + LN_K + i
    for k in range(2, walk.split.count):
        lead = block(model, k) + FRACTION if abs(t[block(model, k) + FRACTION]) > abs(t[lead]) else lead
    size = abs(t[lead])
    # Near the critical point a fixed T or P would let the phases fall into one.
    if least_contrast(model, z, 2, point.u) > 0.3:
        if abs(t[LN_P]) > size:
            lead, size = LN_P, abs(t[LN_P])
        if _TEMPERATURE_WEIGHT * abs(t[LN_T]) > size:
            lead, size = LN_T, _TEMPERATURE_WEIGHT * abs(t[LN_T])
    for a in range(walk.unknowns):
        t[a] *= math.copysign(1.0 / size, forward)
    return lead


@jit
def begin_at_fixed(model: Model, z: Vector, fixed: Spec, walk: Walk) -> bool:
    """Solve for `here` from the phases in `walk.split`, and head for higher values of what is fixed."""
    walk.unknowns = block(model, walk.split.count)
    pack(model, walk.split, walk.here.u)
    if not solve(model, z, specify(VAPOUR_FRACTION, walk.q), fixed, walk.here, walk.split):
        return False
    walk.lead = _orient(model, z, walk, walk.here, 1.0)
    fill(walk.unknowns, walk.bend, 0.0)
    return True


@jit
def begin_from(model: Model, z: Vector, walk: Walk) -> bool:
    """At the pressure of `walk.split`."""
    return begin_at_fixed(model, z, specify(LN_P, walk.split.P), walk)


@jit
def empty_phase(model: Model, k: int) -> Spec:
    return Spec(block(model, k) + FRACTION, 0.0, 0.0)


@jit
def _begin_at(model: Model, z: Vector, q: float, P: float, walk: Walk) -> bool:
    walk.q, walk.split.P = q, P
    return estimate(model, z, LN_P, q, walk.split) and begin_from(model, z, walk)


@jit
def begin(model: Model, z: Vector, q: float, walk: Walk) -> bool:
    """Begin at a low pressure, where Wilson's estimate is good."""
    P = math.inf
    for i in range(model.size):
        if z[i] > ABSENT:
            P = min(P, _START_PRESSURE * model.Pc[i])
    return (
        _begin_at(model, z, q, P, walk)
        or _begin_at(model, z, q, 5.0 * P, walk)
        or _begin_at(model, z, q, 25.0 * P, walk)
    )


@jit
def turn_round(model: Model, walk: Walk) -> None:
    for a in range(walk.unknowns):
        walk.here.tangent[a] = -walk.here.tangent[a]


@jit
def look_ahead(model: Model, z: Vector, length: float, walk: Walk) -> int:
    """Solve for the point `ahead`. Returns the iterations that it took, or 0."""
    here, ahead = walk.here, walk.ahead
    for a in range(walk.unknowns):
        ahead.u[a] = (
            here.u[a] + length * here.tangent[a] + (length * here.tangent[walk.lead]) ** 2 * walk.bend[a]
        )
    lead = Spec(walk.lead, ahead.u[walk.lead], math.nan)
    iterations = solve(model, z, specify(VAPOUR_FRACTION, walk.q), lead, ahead, walk.split)
    for a in (LN_T, LN_P, LN_RHO, block(model, 1) + LN_DENSITY):
        if not abs(ahead.u[a] - here.u[a] - length * here.tangent[a]) < length + 1e-3:
            return 0  # it has jumped to another line
    walk.next_lead = _orient(model, z, walk, ahead, here.tangent[walk.lead])
    return iterations


@jit
def copy_point(walk: Walk, source: Point, target: Point) -> None:
    copy(walk.unknowns, source.u, target.u)
    copy(walk.unknowns, source.tangent, target.tangent)


@jit
def move_on(model: Model, walk: Walk) -> None:
    here, ahead, lead = walk.here, walk.ahead, walk.next_lead
    span, smooth = ahead.u[lead] - here.u[lead], here.tangent[lead] / ahead.tangent[lead] > 0.5
    for a in range(walk.unknowns):
        turn = ahead.tangent[a] / ahead.tangent[lead] - here.tangent[a] / here.tangent[lead]
        walk.bend[a] = 0.5 * turn / span if smooth and abs(span) > 1e-3 else 0.0
    copy_point(walk, ahead, here)
    walk.lead = walk.next_lead


@jit
def _slopes(walk: Walk, a: int) -> tuple[float, float]:
    """Of one unknown at both points, per share of the step."""
    span = walk.ahead.u[walk.lead] - walk.here.u[walk.lead]
    here, ahead = walk.here.tangent, walk.ahead.tangent
    return span * here[a] / here[walk.lead], span * ahead[a] / ahead[walk.lead]


@jit
def turning_share(walk: Walk, a: int) -> float:
    """Where in the step the cubic through both points has its extreme, or NaN."""
    first, last = _slopes(walk, a)
    if not first * last < 0.0:
        return math.nan
    rise, low, high = walk.ahead.u[a] - walk.here.u[a], 0.0, 1.0
    for _ in range(40):
        t = 0.5 * (low + high)
        slope = 6.0 * t * (1.0 - t) * rise + (1.0 - t) * (1.0 - 3.0 * t) * first + t * (3.0 * t - 2.0) * last
        low, high = (t, high) if slope * first > 0.0 else (low, t)
    return low


@jit
def overshoots(walk: Walk, a: int, reach: float) -> bool:
    """Whether the cubic through both points may stray that far, as where the lead has all but stalled."""
    first, last = _slopes(walk, a)
    rise = walk.ahead.u[a] - walk.here.u[a]
    return not max(abs(first - rise), abs(last - rise)) < 4.0 * reach


@jit
def interpolate(model: Model, walk: Walk, t: float, u: Vector) -> None:
    """The cubic through both points and their tangents, at the share t of the step."""
    for a in range(walk.unknowns):
        first, last = _slopes(walk, a)
        rise = walk.ahead.u[a] - walk.here.u[a]
        u[a] = walk.here.u[a] + t * (t * (3.0 - 2.0 * t) * rise + (1.0 - t) * ((1.0 - t) * first - t * last))
    u[VAPOUR_FRACTION] = walk.q
    if walk.unknowns == block(model, 2):
        u[block(model, 1) + FRACTION] = 1.0 - walk.q


@jit
def length_across(model: Model, z: Vector, walk: Walk, reach: float) -> float:
    """The step to the mirror image of `here` past a critical point within that contrast, or 0."""
    lead = walk.here.u[walk.lead]
    near = least_contrast(model, z, 2, walk.here.u) < reach and lead * walk.here.tangent[walk.lead] < 0.0
    return 2.0 * abs(lead) if near else 0.0


@jit
def phases_at(model: Model, z: Vector, u: Vector, count: int, split: Split) -> None:
    split.count = count
    unpack(model, z, u, split, matrix(max(model.size, count)))
    for k in range(count):
        normalise(model, split.phases[k].x)


@jit
def coldest_of(model: Model, z: Vector) -> float:
    """The lowest temperature of the model for the feed."""
    return max(dot(model.size, z, model.T_min), LOWEST_REDUCED_TEMPERATURE * dot(model.size, z, model.Tc))
