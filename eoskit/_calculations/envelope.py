"""The phase envelope of a composition in T and P."""

from collections.abc import Sequence

from eoskit._base.arrays import Array
from eoskit._calculations import critical
from eoskit._calculations.boundary import Limits, boundary, is_closed, line, meets_frost, pure_line
from eoskit._calculations.wet_gas import line_through_gap, wet_branches
from eoskit._contracts.answers import Ending
from eoskit._results.curves import Branch, Envelope, highest
from eoskit._results.state import as_states
from eoskit._system.system import System


def _inner_line(system: System, z: Array, q: float, limits: Limits, outer: Branch) -> Branch:
    """If it cannot start at low pressure, it starts as far below the top as it can."""
    if z.max() == 1:
        end = Ending("it reaches the critical point", "critical point")
        return Branch(as_states(system, pure_line(system, z, q, limits.P_min)), end)
    found = line_through_gap(system, z, q, limits) or line(system, z, q, limits)
    if not len(found.states):
        P = outer.states.P.max()
        while (P := P / 2) > limits.P_min:
            higher = line(system, z, q, limits._replace(P_min=P))
            if len(found.states) and not len(higher.states):
                break
            found = higher if len(higher.states) else found
    return found


def envelope(system: System, z: Array, fractions: Sequence[float], P_min: float, P_max: float) -> Envelope:
    limits = Limits(P_min, P_max)
    outer = boundary(system, z, limits)
    lines = {q: _inner_line(system, z, q, limits, outer[0]) for q in fractions}
    if z.max() == 1:
        point = critical.critical_point(system, z)
        return Envelope(outer, True, [point], point, point, lines)
    points = [
        critical.on_envelope(system, state)
        for each in outer
        for state in each.states[each.kinds == "critical"]
    ]
    hottest = highest((branch.cricondentherm for branch in outer), "T")
    if hottest and hottest.T < max(branch.states.T.max() for branch in outer):
        hottest = None
    top = highest((branch.cricondenbar for branch in outer), "P")
    closed = is_closed(outer[0], P_min) and not meets_frost(outer[0])
    return Envelope(
        outer if closed else wet_branches(system, z, outer, limits), closed, points, hottest, top, lines
    )
