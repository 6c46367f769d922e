"""Newton's method on the Gibbs energy of several phases (Michelsen, Fluid Phase Equilibria 9 (1982) 21).

A component's amount in the phase that holds most of it follows from the material balance. Its
amounts in the other phases are the unknowns, so traces keep all their digits.
"""

import math

from eoskit.native import Matrix, Model, Struct, Vector, jit, large_matrix, matrix, vector
from eoskit.native.linalg import descent_step, fill
from eoskit_equilibrium.phases.density_roots import STABLE
from eoskit_equilibrium.phases.phase import ABSENT, Split, copy_split, evaluate, ln_phi_derivatives, normalise

_HALVINGS = 30
_SMALLEST_SHARE = 1e-130


class Balance(Struct):
    """How far a split is from equilibrium."""

    gibbs: float  # G / RT
    error: float  # the largest difference in ln f
    setbacks: int  # the steps that may still be taken back


@jit
def _holder(split: Split, i: int) -> int:
    best, most = 0, -1.0
    for k in range(split.count):
        amount = split.phases[k].fraction * split.phases[k].x[i]
        if amount > most:
            best, most = k, amount
    return best


@jit
def _excess(z: Vector, split: Split, i: int, k: int, holder: int) -> float:
    """ln f of component i in phase k, less that in its holder."""
    own, other = split.phases[k], split.phases[holder]
    if not z[i] > ABSENT:
        return 0.0
    excess = math.log(own.x[i] / other.x[i]) + own.ln_phi[i] - other.ln_phi[i]
    return 0.0 if excess > 0.0 and own.x[i] < ABSENT * other.x[i] else excess


@jit
def weigh(model: Model, z: Vector, split: Split, balance: Balance) -> None:
    balance.gibbs = balance.error = 0.0
    for i in range(model.size):
        if z[i] > ABSENT:
            holder = _holder(split, i)
            balance.gibbs += z[i] * (math.log(split.phases[holder].x[i]) + split.phases[holder].ln_phi[i])
            for k in range(split.count):
                if k != holder:
                    excess = _excess(z, split, i, k, holder)
                    balance.gibbs += split.phases[k].fraction * split.phases[k].x[i] * excess
                    balance.error = max(balance.error, abs(excess))


@jit
def _relative_changes(model: Model, z: Vector, split: Split, changes: Matrix) -> bool:
    """Newton's step as changes[phase][component], each relative to the amount that is there."""
    size, phases = model.size, split.phases
    unknowns = (split.count - 1) * size
    hessian, block = large_matrix(model, unknowns), matrix(size)
    gradient, scale, step = vector(unknowns), vector(unknowns), vector(unknowns)
    # Unknown slot * size + i is component i in the slot-th of the phases that do not hold it.
    # The rows below the Hessian hold the effects of the unknowns on each phase.
    for k in range(split.count):
        fill(unknowns, hessian[unknowns + k], 0.0)
    for i in range(size):
        holder = _holder(split, i)
        for slot in range(split.count - 1):
            k, a = slot + (slot >= holder), slot * size + i
            scale[a] = math.sqrt(phases[k].fraction * phases[k].x[i]) if z[i] > ABSENT else 0.0
            gradient[a] = scale[a] * _excess(z, split, i, k, holder)
            hessian[unknowns + k][a], hessian[unknowns + holder][a] = scale[a], -scale[a]
            fill(unknowns, hessian[a], 0.0)
            hessian[a][a] = 0.0 if z[i] > ABSENT else 1.0
    for k in range(split.count):
        ln_phi_derivatives(model, split.T, phases[k], block)
        own, per_mole = hessian[unknowns + k], 1.0 / phases[k].fraction
        for first in range(0, unknowns, size):
            for i in range(size):
                row, weight = hessian[first + i], own[first + i] * per_mole
                for start in range(first, unknowns if weight != 0.0 else 0, size):
                    for j in range(i if start == first else 0, size):
                        row[start + j] += weight * own[start + j] * (block[i][j] - 1.0)
                    row[start + i] += weight * (own[start + i] / phases[k].x[i])
    if not descent_step(unknowns, hessian, gradient, step):
        return False
    for k in range(split.count):
        fill(size, changes[k], 0.0)
        for first in range(0, unknowns, size):
            for i in range(size):
                if hessian[unknowns + k][first + i] != 0.0:
                    changes[k][i] += (
                        hessian[unknowns + k][first + i]
                        * step[first + i]
                        / (phases[k].fraction * phases[k].x[i])
                    )
    return True


@jit
def _move(model: Model, z: Vector, start: Split, changes: Matrix, length: float, split: Split) -> bool:
    for i in range(model.size):
        total = 0.0
        for k in range(split.count):
            change = length * changes[k][i]
            # Past half of what is there, the decrease turns exponential, so amounts stay positive.
            factor = 1.0 + change if change > -0.5 else 0.5 * math.exp(2.0 * change + 1.0)
            amount = start.phases[k].fraction * start.phases[k].x[i] * factor
            split.phases[k].x[i] = max(amount, _SMALLEST_SHARE * z[i])
            total += split.phases[k].x[i]
        for k in range(split.count):
            split.phases[k].x[i] *= z[i] / total if total > 0.0 else 0.0
    for k in range(split.count):
        phase = split.phases[k]
        phase.fraction, phase.rho = normalise(model, phase.x), start.phases[k].rho
        if not evaluate(model, split.T, split.P, phase, STABLE, True):
            return False
    return True


@jit
def newton_step(model: Model, z: Vector, split: Split, balance: Balance) -> bool:
    """Lower the Gibbs energy. False if that failed or a phase is running out: substitution must go on."""
    changes = matrix(max(model.size, split.count))
    if not _relative_changes(model, z, split, changes):
        return False
    start, gibbs, error, length = Split(), balance.gibbs, balance.error, 1.0
    copy_split(model, split, start)
    for _ in range(min(_HALVINGS, balance.setbacks)):
        if _move(model, z, start, changes, length, split):
            weigh(model, z, split, balance)
            # A small phase's gain is lost in the round-off of a cold liquid's energy.
            slack = 1e-12 if balance.error < 0.5 * error else 1e-14
            if balance.gibbs <= gibbs + slack * (1.0 + abs(gibbs)):
                lasting = True
                for k in range(split.count):
                    lasting = lasting and split.phases[k].fraction > 0.2 * start.phases[k].fraction
                return lasting
        length, balance.setbacks = 0.5 * length, balance.setbacks - 1
    copy_split(model, start, split)
    weigh(model, z, split, balance)
    return False
