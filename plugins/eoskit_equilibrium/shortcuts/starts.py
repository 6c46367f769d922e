"""Newton's method from the atlas's starts. An answer is the equation's own, and needs no stability test."""

import math
from typing import NamedTuple

from eoskit.native import (
    LANES,
    Lanes,
    Matrix,
    Model,
    Vector,
    add_lane,
    add_phase,
    apart,
    inline,
    lane_caloric,
    lane_slopes,
    lane_state,
    present_only,
    run_lanes,
    start_result,
    vector,
)
from eoskit_equilibrium.equations.conditions import Point, block
from eoskit_equilibrium.equations.newton import solve
from eoskit_equilibrium.equations.specifications import impose, specify
from eoskit_equilibrium.kinds import DENSITY, LN_P, LN_RHO, LN_T
from eoskit_equilibrium.phases.labels import write_result
from eoskit_equilibrium.phases.phase import Split, normalise
from eoskit_equilibrium.pure.isobar import steps
from eoskit_equilibrium.shortcuts.atlas import (
    IS_VAPOUR,
    PHASES,
    Atlas,
    find_patch,
    note_served,
    patch_at,
    unknown_at,
)
from eoskit_equilibrium.status import SOLVED

_CONVERGED = 3e-8  # the step then leaves round-off
_NEAR = 1e-3  # an answer any further from its start is left to the full flash
_ITERATIONS = 4


class Requests(NamedTuple):
    """A state that is solved gets SOLVED in the place of its first specification, which is never that."""

    model: Model
    atlas: Atlas
    specs: Matrix
    z: Matrix
    rows: Matrix
    size: int


@apart
def several_phases(requests: Requests, r: int, patch: Vector, x: float, y: float) -> None:
    atlas, spec, point, split = requests.atlas, requests.specs[r], Point(), Split()
    z = vector(requests.model.size)
    model = present_only(requests.model, requests.z[r], Model(), z)
    split.count = int(patch[PHASES])
    unknowns = block(model, split.count)
    start = vector(unknowns)
    for a in range(unknowns):
        start[a] = point.u[a] = unknown_at(patch, a, x, y)
    first, second = specify(atlas.first_kind, spec[0]), specify(atlas.second_kind, spec[1])
    if not solve(model, z, first, second, point, split):
        return
    for a in range(unknowns):
        if not abs(point.u[a] - start[a]) < _NEAR:
            return
    impose(second, split)
    for k in range(split.count):
        phase = split.phases[k]
        phase.is_vapour = k == 0 and patch[IS_VAPOUR] == 1.0
        normalise(model, phase.x)
        if not 0.0 <= phase.fraction <= 1.0:
            return
    write_result(model, split, requests.rows[r])
    spec[0] = SOLVED


@inline
def _step(requests: Requests, lanes: Lanes, k: int, spec: Vector) -> tuple[float, float, float]:
    """P, and Newton's steps in ln T and ln rho."""
    atlas, R, (T, rho) = requests.atlas, requests.model.R, lane_state(lanes, k)
    if atlas.first_kind == LN_P:
        T_step, rho_step = steps(
            lane_caloric(lanes, k), R, T, spec[0] / (rho * R * T), atlas.second_kind, spec[1], False
        )
        return spec[0], T_step, rho_step
    first, second = lane_slopes(lanes, k)
    if atlas.second_kind == DENSITY:
        return rho * R * T * (1.0 + first), 0.0, 0.0
    return spec[1], 0.0, (spec[1] / (rho * R * T) - 1.0 - first) / (1.0 + first + second)


@inline
def _advance(requests: Requests, lanes: Lanes, places: Vector, labels: Vector, tries: Vector) -> None:
    """One step of each state in the lanes. Those that need another stay."""
    model, count = requests.model, lanes.count
    run_lanes(model, lanes, requests.atlas.first_kind == LN_P)
    lanes.count = 0
    for k in range(count):
        r, (T, rho) = int(places[k]), lane_state(lanes, k)
        P, T_step, rho_step = _step(requests, lanes, k, requests.specs[r])
        T, rho, size = T + T * T_step, rho + rho * rho_step, abs(T_step) + abs(rho_step)
        if size < _CONVERGED and P > 0.0:
            start_result(model, requests.rows[r], T, P)
            add_phase(model, requests.rows[r], labels[k] == 1.0, 1.0, rho, requests.z[r])
            requests.specs[r][0] = SOLVED
            note_served(requests.atlas)
        elif size < _NEAR and tries[k] < _ITERATIONS:
            places[lanes.count], labels[lanes.count], tries[lanes.count] = r, labels[k], tries[k] + 1.0
            add_lane(model, lanes, T, rho, requests.z[r])


@apart
def take_shortcuts(requests: Requests) -> None:
    """States of one phase share the lanes of a kernel."""
    model, atlas, lanes = requests.model, requests.atlas, Lanes()
    places, labels, tries, lanes.count, r = vector(LANES), vector(LANES), vector(LANES), 0, -1
    while r + 1 < requests.size or lanes.count:
        if lanes.count == LANES or r + 1 == requests.size:
            _advance(requests, lanes, places, labels, tries)
            continue
        r += 1
        spec = requests.specs[r]
        place, x, y = find_patch(model, atlas, requests.z[r], spec)
        patch = patch_at(atlas, place)
        if place and patch[PHASES] > 1.0:
            several_phases(requests, r, patch, x, y)
        elif place:
            T = spec[0] if atlas.first_kind == LN_T else math.exp(unknown_at(patch, LN_T, x, y))
            rho = spec[1] if atlas.second_kind == DENSITY else math.exp(unknown_at(patch, LN_RHO, x, y))
            places[lanes.count], labels[lanes.count], tries[lanes.count] = r, patch[IS_VAPOUR], 1.0
            add_lane(model, lanes, T, rho, requests.z[r])
