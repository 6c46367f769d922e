"""A given vapour fraction next to a critical point, in a feed that also drops a liquid such as water.

Only a line leads to such a state, and the feed's own has no start with two phases. That of the dry feed
leads to a state a little way short of it, from where the feed's own line can be followed.
"""

from eoskit.native import Model, Vector, jit, vector
from eoskit.native.linalg import copy
from eoskit_equilibrium.equations.conditions import Point, pack
from eoskit_equilibrium.equations.solutions import Solutions, add_solution
from eoskit_equilibrium.equations.specifications import Spec, specify
from eoskit_equilibrium.kinds import LN_T
from eoskit_equilibrium.lines.continuation import Walk, begin_at_fixed
from eoskit_equilibrium.lines.vapour_fraction import (
    NORMAL,
    NOTHING,
    follow,
    follow_line,
    fraction_rank,
    settle,
)
from eoskit_equilibrium.phases.density_roots import LIQUID
from eoskit_equilibrium.phases.phase import (
    NEARLY_PURE,
    Split,
    copy_phase,
    copy_split,
    count_present,
    evaluate,
    normalise,
)
from eoskit_equilibrium.status import NOT_FOUND

_SHORT_IN_T, _SHORT_IN_P = 0.98, 0.8


@jit
def note_free_liquid(model: Model, z: Vector, split: Split, found: Solutions) -> None:
    """The purest of those that are nearly pure in a minor component."""
    last = split.phases[split.count - 1]
    for i in range(model.size if split.count == 2 else 0):
        if z[i] < 0.5 and last.x[i] > max(NEARLY_PURE, found.free.x[i] if found.free.fraction else 0.0):
            copy_phase(model, last, found.free)
            found.free.fraction = z[i]


@jit
def _with_all_components(
    model: Model, z: Vector, fixed: Spec, q: float, split: Split, others: Solutions
) -> bool:
    """From the dry feed's state: with the free liquid after its two phases, or else without."""
    dry, point = Split(), Point()
    copy_split(model, split, dry)
    copy_phase(model, others.free, split.phases[2])
    split.count, split.phases[1].fraction = 3, split.phases[1].fraction - others.free.fraction
    for _ in range(2):
        if split.count == 2 or evaluate(model, split.T, split.P, split.phases[2], LIQUID, False):
            pack(model, split, point.u)
            if settle(model, z, fixed, q, point, split, others) != NOTHING:
                return True
        copy_split(model, dry, split)
    return False


@jit
def _from_dry_state(model: Model, z: Vector, dry: Vector, fixed: Spec, walk: Walk, others: Solutions) -> bool:
    """Leaves the feed's state in the walk. `dry` sums to the share of the feed that is not that liquid."""
    own = vector(model.size)
    copy(model.size, dry, own)
    rest = normalise(model, own)
    others.every, others.count, others.status = False, 0, NOT_FOUND
    if not (walk.q < rest and count_present(model, own) > 1):
        return False
    follow_line(model, own, fixed, walk.q / rest, others)
    if not (others.count and others.splits[others.best].count == 2):
        return False
    copy_split(model, others.splits[others.best], walk.split)
    return _with_all_components(model, z, fixed, walk.q, walk.split, others)


@jit
def follow_beside_free_liquid(model: Model, z: Vector, fixed: Spec, q: float, found: Solutions) -> None:
    dry, walk, others = vector(model.size), Walk(), Solutions()
    copy_phase(model, found.free, others.free)
    for i in range(model.size):
        dry[i] = z[i] * (found.free.x[i] <= NEARLY_PURE)
    walk.q, short = q, specify(fixed.kind, fixed.given * (_SHORT_IN_T if fixed.kind == LN_T else _SHORT_IN_P))
    if _from_dry_state(model, z, dry, short, walk, others) and begin_at_fixed(model, z, short, walk):
        follow(model, z, fixed, walk, found)
    # Short of the state, that liquid may have ended.
    if others.count and not found.count and _from_dry_state(model, z, dry, fixed, walk, others):
        add_solution(model, walk.split, fraction_rank(model, z, fixed, NORMAL, walk.split), found)
