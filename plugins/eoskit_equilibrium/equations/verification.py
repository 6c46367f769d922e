"""The last check of a mixture's answer, with the model evaluated afresh."""

import math

from eoskit.native import Matrix, Model, Vector, apart, fix_isotherm, jit, matrix, potentials, pressure_terms
from eoskit_equilibrium.equations.specifications import Spec, property_excess
from eoskit_equilibrium.kinds import LN_P, LN_T, VAPOUR_FRACTION
from eoskit_equilibrium.phases.phase import ABSENT, Split, separation

_BALANCE = 1e-9  # relative, for each component
_EQUAL = 1e-8
_SAME_PHASE = 1e-9


@jit
def _meets(model: Model, spec: Spec, split: Split) -> bool:
    if spec.kind == LN_T:
        return split.T == spec.given
    if spec.kind == LN_P:
        return split.P == spec.given
    if spec.kind == VAPOUR_FRACTION:
        return split.phases[0].is_vapour and abs(split.phases[0].fraction - spec.given) < _EQUAL
    return abs(property_excess(model, spec, split)) < _EQUAL


@jit
def _coexist(model: Model, z: Vector, split: Split, mu: Matrix) -> bool:
    first = split.phases[0]
    for k in range(split.count):
        phase = split.phases[k]
        potentials(model, split.T, phase.rho, phase.x, mu[k])
        for m in range(k):
            if not separation(model, phase, split.phases[m]) > _SAME_PHASE:
                return False
    for i in range(model.size):
        total = 0.0
        for k in range(split.count):
            phase = split.phases[k]
            total += phase.fraction * phase.x[i]
            if k and min(phase.x[i], first.x[i]) > 1e10 * ABSENT:
                ratio = phase.x[i] * phase.rho / (first.x[i] * first.rho)
                if not abs(math.log(ratio) + mu[k][i] - mu[0][i]) < _EQUAL:
                    return False
        if not abs(total - z[i]) <= _BALANCE * z[i] + ABSENT:
            return False
    return True


@apart
def holds(model: Model, z: Vector, first: Spec, second: Spec, split: Split) -> bool:
    """Mechanical stability, one pressure, equal fugacities, the material balance and both specifications."""
    target = split.P / (model.R * split.T)
    for k in range(split.count):
        phase = split.phases[k]
        fix_isotherm(model, split.T, phase.x)
        Z, slope, _ = pressure_terms(model, phase.rho)
        if not (
            slope > -1e-9
            and abs(Z - target / phase.rho) < _EQUAL * (abs(Z) + slope)
            and phase.fraction >= 0.0
        ):
            return False
    if split.count > 1 and not _coexist(model, z, split, matrix(max(model.size, split.count))):
        return False
    return _meets(model, first, split) and _meets(model, second, split)
