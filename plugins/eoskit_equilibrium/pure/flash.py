"""The flash of a pure fluid for every pair of specifications."""

import math

from eoskit.native import Model, apart, jit
from eoskit_equilibrium.equations.specifications import Spec, is_within, molar, rank, specify
from eoskit_equilibrium.kinds import DENSITY, ENTHALPY, ENTROPY, LN_P, LN_T, VAPOUR_FRACTION
from eoskit_equilibrium.phases.density_roots import LIQUID, STABLE, VAPOUR
from eoskit_equilibrium.phases.phase import ABSENT
from eoskit_equilibrium.pure import isobar
from eoskit_equilibrium.pure.curve import Fluid, saturation, saturation_temperature
from eoskit_equilibrium.pure.paths import (
    Found,
    Path,
    along_isochore,
    direct_point,
    follow,
    keep,
    keep_all,
    nested_point,
    stored,
    temperature_limits,
)
from eoskit_equilibrium.pure.saturation import Saturation
from eoskit_equilibrium.pure.states import State, at_density, at_pressure, density_of, nowhere, two_phases
from eoskit_equilibrium.status import ABOVE_CRITICAL, NO_DENSITY, NO_SATURATION, NONE_IN_REACH, SOLVED

_ON_CURVE = 1e-11  # in q
_LN_THINNEST = math.log(ABSENT)
# Steps in ln T, and in ln rho for a gas and a dense fluid.
_T_STEP, _GAS_STEP, _DENSE_STEP = 0.02, 1.0, 0.02


@jit
def _lever(model: Model, fluid: Fluid, T: float, curve: Saturation, target: Spec) -> float:
    """The vapour fraction that gives the target; below 0 or above 1 for one phase."""
    liquid = molar(model, target.kind, T, curve.liquid, fluid.pure.x)
    vapour = molar(model, target.kind, T, curve.vapour, fluid.pure.x)
    q = ((1.0 / target.given if target.kind == DENSITY else target.given) - liquid) / (vapour - liquid)
    # A vapour's volume can exceed the liquid's by 1e20, so the liquid's own scale says what is round-off.
    below = _ON_CURVE * (liquid / (vapour - liquid) if target.kind == DENSITY else 1.0)
    return 0.0 if -below < q < 0.01 * below else 1.0 if abs(q - 1.0) < _ON_CURVE else q


@jit
def _ln_densest(model: Model, fluid: Fluid) -> float:
    return math.log(model.headroom[fluid.pure.index] * fluid.pure.rhoc)


@jit
def _one_phase_on_isobar(path: Path, T: float, rho: float, low: float, high: float) -> State:
    """From that start, with ln T between `low` and `high`."""
    model, fluid, P, target = path.model, path.fluid, path.fixed.given, path.target
    if target.kind != DENSITY:
        state = isobar.newton(model, fluid, P, target, T, rho)
        if state.P > 0.0 and fluid.T_min <= state.T <= fluid.T_max:
            return state
    state = follow(direct_point, path, math.log(T), 5.0 * _T_STEP, low, high)
    # Next to the critical point, T alone cannot resolve the state.
    if target.kind != DENSITY:
        polished = isobar.newton(model, fluid, P, target, state.T, state.liquid)
        state = polished if polished.P > 0.0 and abs(polished.T / state.T - 1.0) < 1e-6 else state
    else:
        exact = at_density(model, fluid, state.T, target.given)
        if abs(exact.P / P - 1.0) < 1e-11:
            state = State(exact.T, P, exact.q, exact.liquid, exact.vapour)
    return state if keep(path, state) else nowhere(T)


@apart
def on_isobar(model: Model, fluid: Fluid, fixed: Spec, target: Spec, found: Found, every: bool) -> State:
    P, Tc, (low, high) = fixed.given, fluid.pure.Tc, temperature_limits(fluid)
    if target.kind != DENSITY and P < fluid.P_min:
        state = isobar.newton(model, fluid, P, target, Tc, P / (model.R * Tc))
        if state.P > 0.0 and fluid.T_min <= state.T <= fluid.T_max:
            return state
    T, path = saturation_temperature(model, fluid, P), Path(model, fluid, fixed, target, STABLE, found)
    if math.isnan(T):
        # At a high pressure the equation may hold only where it is hot.
        for T in (min(0.95 * Tc, fluid.T_max), math.sqrt(Tc * fluid.T_max), fluid.T_max):
            state = _one_phase_on_isobar(path, T, at_pressure(model, fluid, T, P, STABLE).liquid, low, high)
            if state.P > 0.0:
                break
    else:
        curve = saturation(model, fluid, T)
        q = _lever(model, fluid, T, curve, target)
        if 0.0 <= q <= 1.0:
            state = State(T, P, q, curve.liquid, curve.vapour)
            if target.kind == DENSITY:
                keep(path, state)
        path = Path(model, fluid, fixed, target, VAPOUR if q > 1.0 else LIQUID, found)
        low, high = (math.log(T), high) if q > 1.0 else (low, math.log(T))
        if not 0.0 <= q <= 1.0:
            state = _one_phase_on_isobar(path, T, curve.vapour if q > 1.0 else curve.liquid, low, high)
    if target.kind == DENSITY and (every or not state.P > 0.0):
        keep_all(path, high, low, _T_STEP)  # cold water contracts on heating
    return state


@jit
def _on_isotherm(model: Model, fluid: Fluid, fixed: Spec, target: Spec, found: Found, every: bool) -> None:
    T, path = fixed.given, Path(model, fluid, fixed, target, STABLE, found)
    curve, densest = saturation(model, fluid, T), _ln_densest(model, fluid)
    light, dense = math.log(0.1 * fluid.pure.rhoc), math.log(0.1 * fluid.pure.rhoc)
    q = math.nan
    if curve.P > 0.0:
        light, dense = math.log(curve.vapour) - 1e-14, math.log(curve.liquid) + 1e-14
        q = _lever(model, fluid, T, curve, target)
        if 0.0 <= q <= 1.0:
            keep(path, two_phases(T, curve, q))
    if target.kind == ENTROPY:
        if not 0.0 <= q <= 1.0 and not keep(
            path, follow(direct_point, path, light, -_GAS_STEP, _LN_THINNEST, light)
        ):
            keep(path, follow(direct_point, path, dense, -2.0 * _DENSE_STEP, dense, densest))
        if found.count and not every:
            return
    else:
        # Thinner than this, h and u are those of the ideal gas to round-off.
        keep_all(path, light, light - 25.0, _GAS_STEP)
    keep_all(path, dense, densest, _DENSE_STEP)


@jit
def _on_isentrope(model: Model, fluid: Fluid, fixed: Spec, target: Spec, found: Found) -> None:
    """h and u rise with the density. The start is where the isentrope meets an isotherm in the range."""
    path, densest = Path(model, fluid, fixed, target, STABLE, found), _ln_densest(model, fluid)
    for T in (min(fluid.pure.Tc, fluid.T_max), 0.5 * (fluid.T_min + fluid.pure.Tc), fluid.T_min, fluid.T_max):
        _on_isotherm(model, fluid, specify(LN_T, T), fixed, found, False)
        if found.count:
            start, found.count = math.log(density_of(stored(found, 0))), 0
            rise = _GAS_STEP if start < math.log(fluid.pure.rhoc) else 5.0 * _DENSE_STEP
            if keep(path, follow(nested_point, path, start, rise, _LN_THINNEST, densest)):
                return


@jit
def _direct(model: Model, fluid: Fluid, first: Spec, second: Spec) -> tuple[int, State]:
    pure = fluid.pure
    if second.kind == VAPOUR_FRACTION:
        if first.given >= (pure.Tc if first.kind == LN_T else pure.Pc):
            return ABOVE_CRITICAL, nowhere(pure.Tc if first.kind == LN_T else pure.Pc)
        T = first.given if first.kind == LN_T else saturation_temperature(model, fluid, first.given)
        curve = saturation(model, fluid, T)
        P = first.given if first.kind == LN_P and curve.P > 0.0 else curve.P
        return NO_SATURATION, State(T, P, second.given, curve.liquid, curve.vapour)
    if second.kind == LN_P:
        return NO_DENSITY, at_pressure(model, fluid, first.given, second.given, STABLE)
    return NO_DENSITY, at_density(model, fluid, first.given, second.given)


@apart
def search(model: Model, fluid: Fluid, first: Spec, second: Spec, found: Found, every: bool) -> State:
    """Returns the state if it is certain to be the only one, and else leaves the candidates in `found`."""
    if first.kind == LN_T:
        _on_isotherm(model, fluid, first, second, found, every)
    elif VAPOUR_FRACTION in (first.kind, second.kind):
        fixed, target = (first, second) if first.kind == VAPOUR_FRACTION else (second, first)
        path, top = Path(model, fluid, fixed, target, STABLE, found), math.log(fluid.pure.Tc)
        for decade in range(2, 13):  # properties go as a root of Tc - T
            keep_all(path, top - 0.05 * 0.1**decade, top - 0.1**decade, 0.2 * 0.1**decade)
        keep_all(path, top - 0.005, temperature_limits(fluid)[0], 0.5 * _T_STEP)
    elif first.kind == DENSITY:
        return along_isochore(model, fluid, first.given, second, found)
    elif ENTROPY in (first.kind, second.kind):
        fixed, target = (second, first) if first.kind == ENTHALPY else (first, second)
        _on_isentrope(model, fluid, fixed, target, found)
    else:
        path, middle = Path(model, fluid, first, second, STABLE, found), math.log(fluid.pure.rhoc)
        keep_all(path, middle, middle - 50.0, 0.3 * _GAS_STEP)
        keep_all(path, middle, _ln_densest(model, fluid), _DENSE_STEP)
    return nowhere(math.nan)


@jit
def flash_pure(
    model: Model, fluid: Fluid, first: Spec, second: Spec, found: Found, every: bool
) -> tuple[int, State]:
    """The status and the preferred state. Where there may be several, `found` holds them."""
    found.count = 0
    if first.kind >= 0 and (second.kind >= 0 or (first.kind == LN_T and second.kind == DENSITY)):
        status, state = _direct(model, fluid, first, second)
    else:
        status = NONE_IN_REACH
        if first.kind == LN_P:
            state = on_isobar(model, fluid, first, second, found, every)
        else:
            state = search(model, fluid, first, second, found, every)
        best = math.inf
        for k in range(found.count if found.count > 1 or not state.P > 0.0 else 0):
            each = stored(found, k)
            own = rank(each.T, density_of(each), is_within(each.T, fluid.T_min, fluid.T_max))
            if own < best:
                best, state = own, each
    return (SOLVED if state.P > 0.0 else status), state
