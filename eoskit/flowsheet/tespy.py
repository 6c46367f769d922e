"""eoskit as a fluid property engine of TESPy.

    connection.set_attr(fluid={"helmholtz::R290": 1}, fluid_engines={"R290": EoskitWrapper})

`use_eoskit(network)` does that for all. The prefix names an equation of state, or a config file whose
[model] is used. All is SI per kilogram.
"""

import functools
import json
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tespy.connections import Connection
from tespy.tools.fluid_properties.wrappers import CoolPropWrapper, FluidPropertyWrapper, wrapper_registry

import eoskit
from eoskit._base.arrays import Array
from eoskit._components import library
from eoskit._config.composition import as_fractions, mole_fractions, normalised
from eoskit.coolprop._fluid import Fluid, at_mass_quality
from eoskit.coolprop._fluids import is_foreign
from eoskit.tasks import variant

__all__ = ["EoskitWrapper", "use_eoskit"]

# For a model that states no range: T over the critical one, then K and Pa.
_COLDEST, _HOTTEST, _HIGHEST_PRESSURE = 0.35, 1500.0, 1e9
_COOLPROP = {"HEOS": "helmholtz", "PR": "pr", "SRK": "srk"}
_HEADROOM = 1.45  # above an equation's highest T, as TESPy allows its default engine


class _Fluid(NamedTuple):
    own: Fluid
    #: None for a gas that has none, as flue gas.
    critical: eoskit.State | None
    T_critical: float
    P_critical: float
    valid: eoskit.Range
    P_min: float


def _composition(
    package: eoskit.PropertyPackage, names: list[str], fractions: Array, basis: str | None
) -> Array:
    if len(fractions):
        if basis not in ("mass", "molar") or len(fractions) != len(names):
            raise eoskit.EoskitError("write a blend as R32[0.5]&R1234yf[0.5]|mass, or with |molar")
        z = normalised(as_fractions(dict(zip(names, fractions, strict=True)), package.components))
        return mole_fractions(z, package.components) if basis == "mass" else z
    if len(names) > 1:
        raise eoskit.EoskitError("give each fluid of a blend its fraction, as in R32[0.5]&R1234yf[0.5]|mass")
    blend = library.find_blend(names[0])
    try:
        return as_fractions({names[0]: 1.0}, package.components)
    except eoskit.EoskitError:
        if blend is not None:
            return normalised(as_fractions(blend, package.components))
        if package.z is None or library.find(names[0]) or (len(package.z) == 1 and package.components[0].CAS):
            raise
    return package.z  # the config's own composition, under a label that names no fluid


@functools.lru_cache(maxsize=64)
def _fluid(
    back_end: str, content: bytes, name: str, fractions: tuple[float, ...], basis: str | None, keys: str
) -> _Fluid:
    """Each connection has a wrapper, and they share this. A changed config has another `content`."""
    names, model = name.split("&"), json.loads(keys)
    if content:
        package = eoskit.load(back_end)
        package = variant(package, model) if model else package
    else:
        package = eoskit.package(names, **{"eos": _COOLPROP.get(back_end, back_end)} | model)
    own = Fluid(package, tuple(_composition(package, names, np.array(fractions), basis).tolist()))
    critical: eoskit.State | None = None
    try:
        critical = package.critical_point(own.z)
        Tc, Pc = critical.T, critical.P
    except eoskit.EoskitError:
        # TESPy only places its guesses by them, so the means will do.
        Tc, Pc = (float(own.z @ [getattr(each, key) for each in package.components]) for key in ("Tc", "Pc"))
    T_min, T_max, P_max = own.range
    valid = eoskit.Range(
        T_min or _COLDEST * Tc,
        _HEADROOM * T_max if T_max < math.inf else _HOTTEST,
        min(P_max, _HIGHEST_PRESSURE),
    )
    coldest = package.flash(T=valid.T_min, q=0.0, z=own.z, errors="mask") if critical else None
    return _Fluid(own, critical, Tc, Pc, valid, float(coldest.P) if coldest and coldest.ok else 1.0)


def use_eoskit(network: Any, eos: str | None = None) -> None:
    """Make eoskit the engine of each fluid on the network's connections, with that `eos` or config file.

    A fluid with an engine of its own, or a prefix such as INCOMP, keeps it. So does humid air. Call it once
    the connections are added; their fluids may be set before or after.
    """
    for connection in network.conns["object"]:
        if type(connection) is Connection:
            connection._create_fluid_wrapper = functools.partial(_create_wrappers, connection, eos)  # noqa: SLF001


def _create_wrappers(connection: Any, eos: str | None) -> None:
    fluids = connection.fluid
    for name in fluids.val:
        back_end = fluids.back_end.get(name)
        if fluids.engine.get(name, CoolPropWrapper) is CoolPropWrapper and not is_foreign(back_end or ""):
            fluids.engine[name], fluids.back_end[name] = EoskitWrapper, back_end or eos
            fluids.wrapper.pop(name, None)
    Connection._create_fluid_wrapper(connection)  # noqa: SLF001


@wrapper_registry
class EoskitWrapper(CoolPropWrapper):  # type: ignore[misc]
    """Any model, for a pure fluid or a blend with glide. Q is the vapour's share of the mass.

    Keyword arguments are keys of [model]. It uses nothing of its base class, by which TESPy knows that
    a fuel may go by an alias.
    """

    def __init__(self, fluid: str, back_end: str | None = None, **model: Any) -> None:
        FluidPropertyWrapper.__init__(self, fluid, back_end or "helmholtz")
        self._arguments = fluid, back_end, model
        self._identify_mixture()
        content = b""
        if self.back_end.lower().endswith(".toml"):
            path = Path(self.back_end)
            content = path.read_bytes() if path.is_file() else b"missing"  # `load` then says why
        shared = _fluid(
            self.back_end, content, self.fluid, tuple(self.fractions), self.mixture_type, json.dumps(model)
        )
        self._own, self._critical, self._z = shared.own, shared.critical, shared.own.z.tolist()
        (self._T_min, self._T_max, self._p_max), self._p_min = shared.valid, shared.P_min
        self._T_crit, self._p_crit, self._molar_mass = shared.T_critical, shared.P_critical, shared.own.M
        self._last: tuple[dict[str, float], Any] = ({}, None)

    def __reduce__(self) -> tuple[object, ...]:
        return functools.partial(type(self), **self._arguments[2]), self._arguments[:2]

    def _flash(self, **specs: Any) -> eoskit.State:
        # TESPy asks for several properties of one state in turn.
        last, state = self._last
        if specs != last:
            state = self._own.package.flash(**specs, z=self._z, basis="mass")
            self._last = specs, state
        return state  # type: ignore[no-any-return]

    def _at(self, p: float, T: float) -> eoskit.State:
        """TESPy counts on an error where a pure fluid boils."""
        if self._own.is_pure and T > 0:
            self._own.check_unsaturated(T, p)
        return self._flash(P=p, T=T)

    def _at_quality(self, Q: float, **fixed: float) -> eoskit.State:
        if self._critical and (fixed.get("P") == self._p_crit or fixed.get("T") == self._T_crit):
            return self._critical
        return at_mass_quality(lambda q: self._flash(**fixed, q=q), Q)

    def _transported(self, state: eoskit.State, name: str) -> float:
        if math.isnan(value := getattr(state, name)):
            raise eoskit.NoSolutionError(f"two phases have no one {name}, at {state}")
        return float(value)

    def get_T_max(self, p: float) -> float:
        return self._T_max

    def viscosity_ph(self, p: float, h: float) -> float:
        return self._transported(self._flash(P=p, h=h), "viscosity")

    def viscosity_pT(self, p: float, T: float) -> float:
        return self._transported(self._at(p, T), "viscosity")

    def viscosity_pQ(self, p: float, Q: float) -> float:
        return self._transported(self._at_quality(Q, P=p), "viscosity")

    def conductivity_ph(self, p: float, h: float) -> float:
        return self._transported(self._flash(P=p, h=h), "conductivity")

    def conductivity_pT(self, p: float, T: float) -> float:
        return self._transported(self._at(p, T), "conductivity")

    def isentropic(self, p_1: float, h_1: float, p_2: float) -> float:
        return self.h_ps(p_2, self.s_ph(p_1, h_1))

    def _is_below_T_critical(self, T: float) -> bool:
        return T < self._T_crit

    def T_ph(self, p: float, h: float) -> float:
        return self._flash(P=p, h=h).T

    def T_ps(self, p: float, s: float) -> float:
        return self._flash(P=p, s=s).T

    def h_pT(self, p: float, T: float) -> float:
        return self._at(p, T).mass.h

    def h_ps(self, p: float, s: float) -> float:
        return self._flash(P=p, s=s).mass.h

    def h_pQ(self, p: float, Q: float) -> float:
        return self._at_quality(Q, P=p).mass.h

    def h_QT(self, Q: float, T: float) -> float:
        return self._at_quality(Q, T=T).mass.h

    def s_ph(self, p: float, h: float) -> float:
        return self._flash(P=p, h=h).mass.s

    def s_pT(self, p: float, T: float) -> float:
        return self._at(p, T).mass.s

    def s_QT(self, Q: float, T: float) -> float:
        return self._at_quality(Q, T=T).mass.s

    def d_ph(self, p: float, h: float) -> float:
        return self._flash(P=p, h=h).mass.rho

    def d_pT(self, p: float, T: float) -> float:
        return self._at(p, T).mass.rho

    def d_QT(self, Q: float, T: float) -> float:
        return self._at_quality(Q, T=T).mass.rho

    def T_sat(self, p: float) -> float:
        return self.T_bubble(p)

    def T_bubble(self, p: float) -> float:
        return self._at_quality(0.0, P=p).T

    def T_dew(self, p: float) -> float:
        return self._at_quality(1.0, P=p).T

    def p_sat(self, T: float) -> float:
        return self.p_sat_TQ(T, 0.5)

    def p_bubble(self, T: float) -> float:
        return self._at_quality(0.0, T=T).P

    def p_dew(self, T: float) -> float:
        return self._at_quality(1.0, T=T).P

    def p_sat_TQ(self, T: float, Q: float) -> float:
        return self._at_quality(Q, T=T).P

    def Q_ph(self, p: float, h: float) -> float:
        """-1 for one phase above the critical T or P, as the default engine has it."""
        state = self._flash(P=p, h=h)
        beyond = len(state.phases) == 1 and (p >= self._p_crit or state.T >= self._T_crit)
        return -1 if beyond else state.mass.q

    def phase_ph(self, p: float, h: float) -> str:
        state = self._flash(P=p, h=h)
        if len(state.phases) > 1 and state.phases[0].kind == "vapour":
            return "tp"
        if p >= self._p_crit:
            return "sc" if state.T >= self._T_crit else "l"
        return "g" if state.q else "l"
