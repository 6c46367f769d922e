"""CoolProp's low-level interface."""

import functools
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

import eoskit
from eoskit._config.composition import mole_fractions
from eoskit.coolprop import _real, constants
from eoskit.coolprop._fluid import Fluid, Solve, fluid_of
from eoskit.coolprop._fluids import Changes, extract_fractions, is_foreign, package_of
from eoskit.coolprop._names import (
    KEYS,
    PAIR_NAMES,
    PAIRS,
    PHASES,
    get_fluid_param_string,
    is_trivial_parameter,
    own_name,
)
from eoskit.coolprop._outputs import (
    OUTPUTS,
    derivative_names,
    first_derivative,
    second_derivative,
)

_IMPOSED = {PHASES[name]: "liquid" for name in ("liquid", "supercritical_liquid")} | {
    PHASES[name]: "vapour" for name in ("gas", "supercritical_gas")
}
_PAIR_KEYS = {
    "betaT": "beta_T",
    "gammaT": "gamma_T",
    "betaV": "beta_v",
    "gammaV": "gamma_v",
    "Fij": "F",
    "k_ij": "kij",
}


class _NoState:
    def __getattr__(self, name: str) -> Any:
        raise (AttributeError if name[0] == "_" else ValueError)("there is no state: call update first")


_NONE = _NoState()


def _reads(name: str) -> Callable[["AbstractState"], float]:
    key, output = getattr(constants, f"i{name}"), OUTPUTS[name]
    if is_trivial_parameter(key):
        return lambda self: self.keyed_output(key)
    return lambda self: output(self._fluid, self._state)


class AbstractState:
    """A fluid and its latest state. The back end is HEOS, PR, SRK, any `eos`, or a config's file."""

    _state: Any = _NONE
    _pair = constants.INPUT_PAIR_INVALID
    _imposed = constants.iphase_not_imposed
    _changes: Changes = ()
    _envelope: eoskit.Envelope | None = None
    _foreign: Any = None

    def __new__(cls, backend: str, fluids: str, *others: Any, **keys: Any) -> Self:
        # Subclasses count on being ready without a call of __init__.
        self = super().__new__(cls)
        self._backend, self._solves = backend, {}
        if is_foreign(backend):
            self._names = fluids
            self._forward(_real.module(f"the back end {backend}"))
            return self
        names, z = extract_fractions(fluids)
        self._names = "&".join(names)
        self._package = package_of(backend, self._names)
        if z or self._package.z is not None:
            self.set_mole_fractions(z or self._package.z)
        return self

    _backend: str
    _names: str
    _solves: dict[int, Solve]
    _package: eoskit.PropertyPackage
    _fluid: Fluid

    def __init__(self, backend: str, fluids: str) -> None:
        pass

    def _forward(self, real: Any) -> None:
        """Its methods become those of the real CoolProp's, whose release may number the keys otherwise."""
        self._foreign = foreign = real.AbstractState(self._backend, self._names)
        own: dict[str, Any] = {name: getattr(foreign, name) for name in dir(foreign) if name[0] != "_"}
        own["update"] = lambda pair, a, b: foreign.update(getattr(real, PAIR_NAMES[pair]), a, b)

        def renumbered(method: Any, *keys: int) -> Any:
            return method(*(getattr(real, f"i{KEYS[key]}") for key in keys))

        own |= {
            n: functools.partial(renumbered, m) for n, m in own.items() if n.endswith(("_output", "_deriv"))
        }
        kept = [n for n in own if getattr(type(self), n, None) is not getattr(AbstractState, n, None)]
        vars(self).update({name: method for name, method in own.items() if name not in kept})

    def __getattr__(self, name: str) -> Any:
        if name == "_fluid":
            raise ValueError("Mole fractions must be set")
        raise AttributeError(f"eoskit's AbstractState does not offer {name}")

    def __reduce__(self) -> tuple[object, ...]:
        raise TypeError("an AbstractState cannot be pickled, as CoolProp's cannot")

    def set_mole_fractions(self, z: Any) -> None:
        self._fluid, self._solves = fluid_of(self._package, tuple(map(float, z))), {}
        self._state, self._envelope = _NONE, None

    def set_mass_fractions(self, fractions: Sequence[float]) -> None:
        if len(fractions) != len(self._package.components):
            raise ValueError(f"expected {len(self._package.components)} mass fractions, not {len(fractions)}")
        self.set_mole_fractions(mole_fractions(np.array(fractions, dtype=float), self._package.components))

    def set_volu_fractions(self, fractions: Sequence[float]) -> None:
        raise ValueError("volume fractions are for the back end INCOMP only")

    def get_mole_fractions(self) -> list[float]:
        return list(self._fluid.z.tolist())

    def get_mass_fractions(self) -> list[float]:
        return list((self._fluid.z * self._fluid.system.masses / self._fluid.M).tolist())

    def _pair_key(self, first: int | str, second: int | str, key: str) -> tuple[int, int, str]:
        numbers = [each.CAS for each in self._package.components]
        i, j = (numbers.index(each) if isinstance(each, str) else each for each in (first, second))
        if not (0 <= min(i, j) < max(i, j) < len(numbers)):
            raise ValueError(f"the indices [{first}] and [{second}] are not those of two components")
        return i, j, _PAIR_KEYS.get(key, key)

    def set_binary_interaction_double(
        self, first: int | str, second: int | str, key: str, value: float
    ) -> None:
        changes = (*self._changes, (*self._pair_key(first, second, key), float(value)))
        self._package, self._changes = package_of(self._backend, self._names, changes), changes
        if "_fluid" in vars(self):
            self.set_mole_fractions(self._fluid.z)

    def get_binary_interaction_double(self, first: int | str, second: int | str, key: str) -> float:
        (i, j, own), rule = self._pair_key(first, second, key), self._package.model.eos.mixing_rule
        for pair in rule.interactions.pairs if rule else ():
            if {pair.i, pair.j} == {i, j} and isinstance(value := pair.values.get(own), int | float):
                return 1 / value if own.startswith("beta") and pair.i != i else float(value)
        raise ValueError(f"this pair has no constant parameter [{key}]")

    def specify_phase(self, phase: int) -> None:
        self._imposed, self._solves = int(phase), {}

    def unspecify_phase(self) -> None:
        self.specify_phase(constants.iphase_not_imposed)

    def update(self, pair: int, first: float, second: float) -> None:
        self._state = _NONE
        try:
            solve = self._solves[pair]
        except KeyError:
            solve = self._solves[pair] = self._fluid.solver(pair, _IMPOSED.get(self._imposed))
        self._state, self._pair = solve(float(first), float(second)), pair

    def update_with_guesses(self, pair: int, first: float, second: float, guesses: object) -> None:
        self.update(pair, first, second)

    def clear(self) -> None:
        self._state = _NONE

    def phase(self) -> int:
        if self._state is _NONE:
            return constants.iphase_unknown
        by_quality = self._state.q is not None and "q" in PAIRS[self._pair].keys
        if self._imposed not in (constants.iphase_not_imposed, constants.iphase_twophase) and not by_quality:
            return self._imposed
        return self._fluid.phase_of(self._state, by_quality)

    def Q(self) -> float:
        """Molar, and exactly -1 for one phase."""
        return float(self._state.q) if self.phase() == constants.iphase_twophase else -1.0

    def Qmass(self) -> float:
        return self.Q() if self._fluid.is_pure or self.Q() < 0 else float(self._state.mass.q)

    def _read(self, key: int, state: Any) -> float:
        if (output := OUTPUTS.get(KEYS.get(key, ""))) is None:
            raise ValueError(f"eoskit does not offer the output [{KEYS.get(key, key)}]")
        return output(self._fluid, None if is_trivial_parameter(key) else state)

    def keyed_output(self, key: int) -> float:
        if key in (constants.iQ, constants.iQmass, constants.iPhase):
            return float(getattr(self, "phase" if key == constants.iPhase else KEYS[key])())
        return self._read(key, self._state)

    def trivial_keyed_output(self, key: int) -> float:
        if not is_trivial_parameter(key):
            raise ValueError(f"This input [{KEYS.get(key, key)}] is not valid for trivial_keyed_output")
        return self._read(key, None)

    @property
    def _boiling(self) -> Any:
        return self._fluid.boiling(self._state) or self._state

    def _saturated(self, place: int) -> Any:
        if self.phase() != constants.iphase_twophase:
            raise ValueError("the state is not two-phase, so it has no saturated phases")
        return self._boiling.phases[place]

    def saturated_vapor_keyed_output(self, key: int) -> float:
        return 1.0 if key == constants.iQ else self._read(key, self._saturated(0))

    def saturated_liquid_keyed_output(self, key: int) -> float:
        return 0.0 if key == constants.iQ else self._read(key, self._saturated(1))

    def mole_fractions_vapor(self) -> list[float]:
        return [1.0] if self._fluid.glide else list(self._saturated(0).x.tolist())

    def mole_fractions_liquid(self) -> list[float]:
        return [1.0] if self._fluid.glide else list(self._saturated(1).x.tolist())

    def fugacity_coefficient(self, i: int) -> float:
        return float(np.exp(self._state.phases[0].ln_phi[i]))

    def fugacity(self, i: int) -> float:
        return float(self.fugacity_coefficient(i) * self._state.phases[0].x[i] * self._state.P)

    def chemical_potential(self, i: int) -> float:
        return float(self._state.phases[0].partial_molar("g")[i])

    def first_partial_deriv(self, of: int, by: int, at: int) -> float:
        return first_derivative(self._fluid, self._state, of, by, at)

    def second_partial_deriv(self, of: int, by: int, at: int, then_by: int, then_at: int) -> float:
        return second_derivative(self._fluid, self._state, of, by, at, then_by, then_at)

    def first_two_phase_deriv(self, of: int, by: int, at: int) -> float:
        if self.phase() != constants.iphase_twophase or self._fluid.glide:
            raise ValueError("this derivative needs two phases in equilibrium")
        return float(self._boiling.derivative(*derivative_names(of, by, at)))

    def first_saturation_deriv(self, of: int, by: int) -> float:
        return self.first_two_phase_deriv(of, by, constants.iQ)

    def has_melting_line(self) -> bool:
        return self._fluid.melting_line is not None

    def melting_line(self, of: int, given: int, value: float) -> float:
        line: Any = self._fluid.melting_line
        if line is None:
            raise ValueError("this fluid has no melting line")
        P, T = line.points
        if (
            own := {
                constants.iT_min: T[0],
                constants.iT_max: T[-1],
                constants.iP_min: P[0],
                constants.iP_max: P[-1],
            }
        ).get(of):
            return float(own[of])
        if (of, given) == (constants.iT, constants.iP) and P[0] <= value <= P[-1]:
            return float(line(np.array(value)))
        if (of, given) == (constants.iP, constants.iT):
            for piece in line.pieces:
                if min(piece.T_min, piece.T_max) <= value <= max(piece.T_min, piece.T_max):
                    return float(piece.pressure(np.array([value]))[0])
        raise ValueError(f"unable to calculate the melting line at {value:g}")

    def build_phase_envelope(self, level: str = "") -> None:
        self._envelope = self._package.envelope(self._fluid.z, P_min=100.0)

    def get_phase_envelope_data(self) -> SimpleNamespace:
        """As in CoolProp, "vap" and `y` are the feed, and "liq" and `x` the phase that forms."""
        if self._envelope is None:
            raise ValueError("call build_phase_envelope first")
        branch = self._envelope.branches[0]
        states = [state for state in branch.states if len(state.phases) > 1]
        ends = [sorted(state.phases, key=lambda phase: -phase.fraction) for state in states]
        data = {
            "T": [each.T for each in states],
            "p": [each.P for each in states],
            "Q": [each.q for each in states],
        }
        for k, side in enumerate(("vap", "liq")):
            data |= {
                f"{key}molar_{side}": [getattr(each[k], key) for each in ends] for key in ("rho", "h", "s")
            }
            data["yx"[k]] = np.transpose([each[k].x for each in ends]).tolist()
        return SimpleNamespace(**data)

    def all_critical_points(self) -> list[SimpleNamespace]:
        points = self._package.critical_points(self._fluid.z)
        return [SimpleNamespace(T=each.T, p=each.P, rhomolar=each.rho, stable=each.stable) for each in points]

    def fluid_names(self) -> list[str]:
        return [own_name(each.CAS or each.name) or each.name for each in self._package.components]

    def name(self) -> str:
        return "&".join(self.fluid_names())

    def backend_name(self) -> str:
        return f"eoskit {self._package.model.eos.name}"

    def fluid_param_string(self, key: str) -> str:
        return get_fluid_param_string(self.name(), key)

    def hmass(self) -> float:
        return self._state.h / self._fluid.M  # type: ignore[no-any-return]

    def smass(self) -> float:
        return self._state.s / self._fluid.M  # type: ignore[no-any-return]

    def rhomass(self) -> float:
        return self._state.rho * self._fluid.M  # type: ignore[no-any-return]

    def T(self) -> float:
        return self._state.T  # type: ignore[no-any-return]

    def p(self) -> float:
        return self._state.P  # type: ignore[no-any-return]

    rhomolar = _reads("Dmolar")
    hmolar = _reads("Hmolar")
    smolar = _reads("Smolar")
    umolar = _reads("Umolar")
    umass = _reads("Umass")
    gibbsmolar = _reads("Gmolar")
    gibbsmass = _reads("Gmass")
    helmholtzmolar = _reads("Helmholtzmolar")
    helmholtzmass = _reads("Helmholtzmass")
    cpmolar = _reads("Cpmolar")
    cpmass = _reads("Cpmass")
    cvmolar = _reads("Cvmolar")
    cvmass = _reads("Cvmass")
    cp0molar = _reads("Cp0molar")
    cp0mass = _reads("Cp0mass")
    hmolar_residual = _reads("Hmolar_residual")
    smolar_residual = _reads("Smolar_residual")
    gibbsmolar_residual = _reads("Gmolar_residual")
    compressibility_factor = _reads("Z")
    tau = _reads("Tau")
    delta = _reads("Delta")
    dalphar_dTau = _reads("dalphar_dtau_constdelta")
    dalphar_dDelta = _reads("dalphar_ddelta_consttau")
    p_critical = _reads("P_critical")
    Ttriple = _reads("T_triple")
    p_triple = _reads("P_triple")
    Tmin = _reads("T_min")
    Tmax = _reads("T_max")
    pmax = _reads("P_max")
    speed_sound = _reads("speed_sound")
    viscosity = _reads("viscosity")
    conductivity = _reads("conductivity")
    Prandtl = _reads("Prandtl")
    surface_tension = _reads("surface_tension")
    isothermal_compressibility = _reads("isothermal_compressibility")
    isobaric_expansion_coefficient = _reads("isobaric_expansion_coefficient")
    fundamental_derivative_of_gas_dynamics = _reads("fundamental_derivative_of_gas_dynamics")
    PIP = _reads("PIP")
    alphar = _reads("alphar")
    alpha0 = _reads("alpha0")
    Bvirial = _reads("Bvirial")
    Cvirial = _reads("Cvirial")
    dBvirial_dT = _reads("dBvirial_dT")
    molar_mass = _reads("molar_mass")
    gas_constant = _reads("gas_constant")
    acentric_factor = _reads("acentric_factor")
    T_critical = _reads("T_critical")
    rhomolar_critical = _reads("rhomolar_critical")
    rhomass_critical = _reads("rhomass_critical")
    T_reducing = _reads("T_reducing")
    rhomolar_reducing = _reads("rhomolar_reducing")
    rhomass_reducing = _reads("rhomass_reducing")
