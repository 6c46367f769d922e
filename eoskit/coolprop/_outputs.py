"""Each of CoolProp's properties, from a fluid and its state."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import eoskit
from eoskit.coolprop._fluid import Fluid
from eoskit.coolprop._names import FLUIDS, KEYS, own_name

#: The state is eoskit's, one of its phases, or a pseudo-pure fluid that boils.
Output = Callable[[Fluid, Any], float]
_THIN = 1e-8  # of the critical density
_STEP = 1e-5


def homogeneous(fluid: Fluid, state: Any) -> Any:
    """Where two phases share the state, CoolProp takes its equation at their mean density."""
    if isinstance(state, eoskit.Phase):
        return state
    return fluid.package.phase(
        T=state.T, rho=state.rho, z=state.z if isinstance(state, eoskit.State) else fluid.z
    )


def _of_one_phase(name: str) -> Output:
    def read(fluid: Fluid, state: Any) -> float:
        value = getattr(state, name)
        return float(value if value == value else getattr(homogeneous(fluid, state), name))

    return read


def _not_of_two(name: str, what: str) -> Output:
    def read(fluid: Fluid, state: Any) -> float:
        if math.isnan(value := getattr(state, name)):
            raise ValueError(
                f"{what} is not defined for two-phase states; take the saturated liquid or vapor"
            )
        return float(value)

    return read


def _surface_tension(fluid: Fluid, state: Any) -> float:
    if fluid.glide and len(getattr(state, "phases", ())) > 1:
        state = fluid.package.flash(T=state.T, q=0.0)
    if math.isnan(value := getattr(state, "surface_tension", math.nan)):
        raise ValueError("surface tension is only defined within the two-phase region; Try PQ or QT inputs")
    return value


def residual(fluid: Fluid, state: Any, rho: float | None = None) -> Any:
    """The derivatives of alphar."""
    z = state.x if isinstance(state, eoskit.Phase) else fluid.z
    return fluid.package.model.derivatives(state.T, 1 / (rho or state.rho), z)


def _virials(fluid: Fluid, state: Any) -> tuple[float, float, float]:
    """B, C and dB/dT, from a very thin gas."""
    V = 1 / (rho := _THIN * fluid.reducing[1])
    F = residual(fluid, state, rho)
    C = V**3 * (V * F.VV + 2 * F.V)
    return -(V**2) * F.V - C * rho, C, -(V**2) * F.TV


_NAMES = {"T": "T", "P": "P", "Q": "q", "Z": "Z", "speed_sound": "w"}
for _own, _ours in {"D": "rho", "H": "h", "S": "s", "U": "u", "G": "g", "Cp": "cp", "Cv": "cv"}.items():
    _NAMES |= {f"{_own}molar": _ours, f"{_own}mass": f"mass.{_ours}"}


def derivative_names(*keys: int) -> list[str]:
    for key in (key for key in keys if KEYS.get(key) not in _NAMES):
        raise ValueError(f"input [{KEYS.get(key, key)}] is invalid in a derivative")
    return [_NAMES[KEYS[key]] for key in keys]


def first_derivative(fluid: Fluid, state: Any, of: int, by: int, at: int) -> float:
    return float(homogeneous(fluid, state).derivative(*derivative_names(of, by, at)))


def second_derivative(
    fluid: Fluid, state: Any, of: int, by: int, at: int, then_by: int, then_at: int
) -> float:
    """A central difference of the exact first one."""
    own, names = homogeneous(fluid, state), derivative_names(then_by, then_at)
    place = np.array([own.T, own.rho])
    way = np.array([own.derivative(key, *names) for key in ("T", "rho")])
    step = _STEP / abs(way / place).max()
    ends = (fluid.package.phase(T=T, rho=rho, z=own.x) for T, rho in (place + step * way, place - step * way))
    ahead, behind = (first_derivative(fluid, end, of, by, at) for end in ends)
    return float((ahead - behind) / (2 * step))


def _listed(key: str) -> Output:
    def read(fluid: Fluid, state: Any) -> float:
        value = FLUIDS.get(own_name(fluid.main.CAS or "") or "", {}).get(key) if fluid.is_pure else None
        if value is None:
            raise ValueError(f"{key} value is not specified for this fluid")
        return float(value)

    return read


def _R(fluid: Fluid) -> float:
    return fluid.system.eos.R


def _tau(fluid: Fluid, state: Any) -> float:
    return float(fluid.reducing[0] / state.T)


def _ideal(name: str) -> Output:
    """At the same T and density."""

    def read(fluid: Fluid, state: Any) -> float:
        own = homogeneous(fluid, state)
        thin = fluid.package.phase(T=own.T, rho=1e-20 * own.rho, z=own.x)
        return float(getattr(thin, name) + (name == "s") * _R(fluid) * math.log(1e-20))

    return read


def _fundamental(fluid: Fluid, state: Any) -> float:
    own = homogeneous(fluid, state)
    return float(1 + own.rho / own.w * own.derivative("w", "rho", "s"))


def _phase_identification(fluid: Fluid, state: Any) -> float:
    own = homogeneous(fluid, state)
    step = _STEP * own.rho
    ends = [fluid.package.phase(T=own.T, rho=own.rho + k * step, z=own.x) for k in (1, -1)]
    ratios = [end.derivative("P", "T", "rho") / end.derivative("P", "rho", "T") for end in ends]
    return float(2 - own.rho * (ratios[0] - ratios[1]) / (step * sum(ratios)))


OUTPUTS: dict[str, Output] = {
    "gas_constant": lambda f, s: _R(f),
    "molar_mass": lambda f, s: f.M if s is None else s.M,
    "acentric_factor": lambda f, s: float(f.z @ [each.omega for each in f.package.components]),
    "T_reducing": lambda f, s: f.reducing[0],
    "rhomolar_reducing": lambda f, s: f.reducing[1],
    "rhomass_reducing": lambda f, s: f.reducing[1] * f.M,
    "P_reducing": lambda f, s: f.package.phase(T=f.reducing[0], rho=f.reducing[1], z=f.z).P,
    "T_critical": lambda f, s: f.critical[0],
    "P_critical": lambda f, s: f.critical[1],
    "rhomolar_critical": lambda f, s: f.critical[2],
    "rhomass_critical": lambda f, s: f.critical[2] * f.M,
    **dict.fromkeys(("T_triple", "T_min"), lambda f, s: f.range.T_min),
    **dict.fromkeys(("P_triple", "P_min"), lambda f, s: f.triple_pressure),
    "T_max": lambda f, s: f.range.T_max,
    "P_max": lambda f, s: f.range.P_max,
    **{key: _listed(key) for key in ("GWP20", "GWP100", "GWP500", "ODP")},
    "T": lambda f, s: s.T,
    "P": lambda f, s: s.P,
    "Z": lambda f, s: s.Z,
    "Tau": _tau,
    "Delta": lambda f, s: s.rho / f.reducing[1],
    "Dmolar": lambda f, s: s.rho,
    "Dmass": lambda f, s: s.rho * s.M,
    "Hmolar": lambda f, s: s.h,
    "Smolar": lambda f, s: s.s,
    "Umolar": lambda f, s: s.u,
    "Gmolar": lambda f, s: s.g,
    "Helmholtzmolar": lambda f, s: s.u - s.T * s.s,
    "Cpmolar": _of_one_phase("cp"),
    "Cvmolar": _of_one_phase("cv"),
    "Cp0molar": _ideal("cp"),
    **{f"{key}molar_idealgas": _ideal(key.lower()) for key in "HSU"},
    "Hmolar_residual": lambda f, s: homogeneous(f, s).residual.h,
    "Smolar_residual": lambda f, s: -_R(f) * ((F := residual(f, s)).F + s.T * F.T),
    "Gmolar_residual": lambda f, s: _R(f) * s.T * ((F := residual(f, s)).F - F.V / s.rho),
    "viscosity": _not_of_two("viscosity", "Viscosity"),
    "conductivity": _not_of_two("conductivity", "Thermal conductivity"),
    "Prandtl": _not_of_two("prandtl", "The Prandtl number"),
    "speed_sound": _not_of_two("w", "Speed of sound"),
    "surface_tension": _surface_tension,
    "isothermal_compressibility": _of_one_phase("isothermal_compressibility"),
    "isobaric_expansion_coefficient": _of_one_phase("expansivity"),
    "isentropic_expansion_coefficient": _of_one_phase("isentropic_exponent"),
    "fundamental_derivative_of_gas_dynamics": _fundamental,
    "PIP": _phase_identification,
    "alphar": lambda f, s: residual(f, s).F,
    "dalphar_dtau_constdelta": lambda f, s: -s.T * residual(f, s).T / _tau(f, s),
    "dalphar_ddelta_consttau": lambda f, s: -residual(f, s).V * f.reducing[1] / s.rho**2,
    "alpha0": lambda f, s: (_ideal("u")(f, s) / s.T - _ideal("s")(f, s)) / _R(f),
    "dalpha0_dtau_constdelta": lambda f, s: _ideal("u")(f, s) / (_R(f) * f.reducing[0]),
    "dalpha0_ddelta_consttau": lambda f, s: f.reducing[1] / s.rho,
    "Bvirial": lambda f, s: _virials(f, s)[0],
    "Cvirial": lambda f, s: _virials(f, s)[1],
    "dBvirial_dT": lambda f, s: _virials(f, s)[2],
}


def _per_kilogram(molar: Output) -> Output:
    return lambda f, s: molar(f, s) / s.M


OUTPUTS |= {
    name: _per_kilogram(OUTPUTS[name.replace("mass", "molar")])
    for name in KEYS.values()
    if name not in OUTPUTS and name.replace("mass", "molar") in OUTPUTS
}
