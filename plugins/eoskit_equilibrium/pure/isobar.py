"""Newton's method in T and rho for one phase at given P and h, s or u."""

import math

from eoskit.native import Caloric, Model, caloric, jit
from eoskit_equilibrium.equations.specifications import Spec
from eoskit_equilibrium.kinds import ENTHALPY, ENTROPY
from eoskit_equilibrium.pure.curve import Fluid, saturation
from eoskit_equilibrium.pure.states import State, nowhere, one_phase

_ITERATIONS = 25
_CONVERGED = 3e-8  # the step then leaves round-off


@jit
def steps(
    own: Caloric, R: float, T: float, wanted: float, kind: int, target: float, is_gas: bool
) -> tuple[float, float]:
    """In ln T and ln rho, towards the `wanted` P / (rho R T) and the target. NaN from an unstable state."""
    F = own.F
    cv = own.cp - 1.0 - F.T - F.T_T
    Z, by_T, by_rho = 1.0 + F.rho, 1.0 + F.rho + F.T_rho, 1.0 + F.rho + F.rho_rho
    if not (cv > 0.0 and by_rho > -1e-9):
        return math.nan, math.nan
    # A gas is nearly linear in ln P, and a liquid in P.
    pressure = Z * math.log(wanted / Z) if is_gas and Z > 0.0 else wanted - Z
    if kind == ENTROPY:
        missing, in_T, in_rho = target / R - own.s + F.F + F.T, cv, -by_T
    elif kind == ENTHALPY:
        missing, in_T, in_rho = target / (R * T) - own.h + F.T - F.rho, cv + by_T, by_rho - by_T
    else:
        missing, in_T, in_rho = target / (R * T) - own.h + F.T + 1.0, cv, Z - by_T
    inverse = 1.0 / (by_T * in_rho - by_rho * in_T)
    return (pressure * in_rho - by_rho * missing) * inverse, (by_T * missing - pressure * in_T) * inverse


@jit
def newton(model: Model, fluid: Fluid, P: float, target: Spec, T: float, rho: float) -> State:
    """From that start. Only a stable state is returned, and within an equation's range that is unique."""
    for _ in range(_ITERATIONS):
        own, wanted = caloric(model, T, rho, fluid.pure.x), P / (rho * model.R * T)
        T_step, rho_step = steps(own, model.R, T, wanted, target.kind, target.given, rho < fluid.pure.rhoc)
        if math.isnan(T_step):
            break
        size = max(abs(T_step), abs(rho_step))
        length = 1.0 / max(1.0, abs(T_step) / 0.3, abs(rho_step) / (0.3 if rho > fluid.pure.rhoc else 0.7))
        T, rho = T * (1.0 + length * T_step), rho * math.exp(length * rho_step)
        if size < _CONVERGED:
            curve = saturation(model, fluid, T)
            if (
                T >= fluid.pure.Tc
                or rho <= curve.vapour * (1.0 + 1e-11)
                or rho >= curve.liquid * (1.0 - 1e-11)
            ):
                return one_phase(fluid, T, P, rho)
            break
    return nowhere(T)
