"""eoskit as a property package of IDAES.

    m.fs.properties = EoskitParameterBlock(package=eoskit.package(["methane", "propane"], eos="pr"))

Its state blocks hold the model's own equations, and start from eoskit's flash.
"""

from collections.abc import Mapping
from typing import Any

import idaes.core as core
import numpy as np
import pyomo.environ as pyo
from idaes.core.initialization import InitializerBase
from idaes.core.util import scaling
from idaes.core.util.initialization import fix_state_vars, revert_state_vars
from pyomo.common.config import ConfigValue, In

import eoskit
from eoskit._package import system_of
from eoskit.flowsheet._flash import add_flash, move_flash
from eoskit.flowsheet._phase import add_expressions, set_free

__all__ = ["EoskitParameterBlock", "verify"]  # noqa: F822  IDAES declares the class

_units = pyo.units
_ENERGY, _FLOW = _units.J / _units.mol, _units.mol / _units.s
_PROPERTIES = (
    *(
        "flow_mol",
        "mole_frac_comp",
        "temperature",
        "pressure",
        "enth_mol",
        "entr_mol",
        "dens_mol",
        "dens_mass",
        "mw",
    ),
    *("flow_mol_phase", "flow_mol_comp", "flow_mol_phase_comp", "flow_mass", "flow_vol", "phase_frac"),
    *(
        "mole_frac_phase_comp",
        "enth_mol_phase",
        "entr_mol_phase",
        "dens_mol_phase",
        "dens_mass_phase",
        "mw_phase",
    ),
    *("flow_vol_phase", "compress_fact_phase"),
)
_SCALES = {
    "flow_mol": 1.0,
    "flow_mol_phase": 1.0,
    "temperature": 1e-2,
    "pressure": 1e-5,
    "enth_mol": 1e-4,
    "entr_mol": 1e-2,
}
_SCALES |= {
    "mole_frac_comp": 10.0,
    "mole_frac_phase_comp": 10.0,
    "enth_mol_phase": 1e-4,
    "entr_mol_phase": 1e-2,
}


def _flash(block: Any, by_enthalpy: bool) -> eoskit.State:
    z = np.maximum([each.value for each in block.mole_frac_comp.values()], 1e-30)
    second = {"h": pyo.value(block.enth_mol)} if by_enthalpy else {"T": block.temperature.value}
    state: eoskit.State = block.params.config.package.flash(P=block.pressure.value, **second, z=z / z.sum())
    return state


def _initialise(blocks: Any) -> None:
    for block in blocks.values():
        state = _flash(block, block.params.config.state_vars == "FPhx")
        for variable, value in ((block.temperature, state.T), (block.mole_frac_comp, state.z)):
            set_free(variable, value)
        move_flash(block.flash, system_of(block.params.config.package), state)
        if block.params.config.state_vars == "FTPx":
            set_free(block.enth_mol, state.h)


def verify(model: Any, tolerance: float = 1e-6) -> None:
    """Raise an error if a state block in it holds another state than eoskit's flash at its P and h.

    The equations alone also allow a state that would split further.
    """
    for block in model.block_data_objects(active=True):
        if isinstance(block, EoskitStateBlockData):
            state, q = _flash(block, True), pyo.value(block.flash.q)
            misses = [
                block.temperature.value / state.T - 1,
                min(q, 1 - q) if len(state.phases) == 1 else q - state.q,
            ]
            if max(map(abs, misses)) > tolerance or len(state.phases) > 2:
                raise eoskit.ConvergenceError(
                    f"{block.name} is not at the stable equilibrium, which is {state}"
                )


class _Initializer(InitializerBase):  # type: ignore[misc]
    """Starts each block from eoskit's flash."""

    def initialization_routine(self, model: Any) -> None:
        _initialise(model)


class _StateBlock(core.StateBlock):  # type: ignore[misc]
    default_initializer = _Initializer

    def fix_initialization_states(self) -> None:
        fix_state_vars(self)
        for block in self.values():
            if not block.config.defined_state:
                block.sum_mole_frac_out.deactivate()

    def initialize(
        self,
        state_args: Mapping[str, Any] | None = None,
        hold_state: bool = False,
        state_vars_fixed: bool = False,
        **others: Any,
    ) -> Any:
        """It needs no solver."""
        flags = None if state_vars_fixed else fix_state_vars(self, state_args)
        _initialise(self)
        if hold_state:
            return flags
        return self.release_state(flags)

    def release_state(self, flags: Any, outlvl: int = 0) -> None:
        if flags is not None:
            revert_state_vars(self, flags)


@core.declare_process_block_class("EoskitStateBlock", block_class=_StateBlock)
class EoskitStateBlockData(core.StateBlockData):  # type: ignore[misc]
    """A vapour, a liquid or both, always in equilibrium."""

    def build(self) -> None:
        super().build()
        start, names = self.params.start, self.component_list
        self.flow_mol = pyo.Var(initialize=1.0, bounds=(0, None), units=_FLOW)
        self.mole_frac_comp = pyo.Var(
            names, initialize=dict(zip(names, start.z.tolist(), strict=True)), bounds=(0, 1.001)
        )
        self.temperature = pyo.Var(initialize=start.T, bounds=(1e-3, None), units=_units.K)
        self.pressure = pyo.Var(initialize=start.P, bounds=(1e-6, None), units=_units.Pa)
        self.enth_mol = pyo.Var(initialize=start.h, units=_ENERGY)
        self.flash = flash = pyo.Block(concrete=True)
        given = self.temperature / _units.K, self.pressure / _units.Pa, self.mole_frac_comp
        add_flash(flash, system_of(self.params.config.package), given, start)
        self.enthalpy_equation = pyo.Constraint(
            expr=_SCALES["enth_mol"] * (self.enth_mol / _ENERGY - flash.h) == 0
        )
        if not self.config.defined_state:
            self.sum_mole_frac_out = pyo.Constraint(expr=sum(self.mole_frac_comp.values()) == 1)
        self._add_properties(flash, list(names))

    def _add_properties(self, flash: Any, names: list[str]) -> None:
        phases, x = {"Vap": flash.vapour, "Liq": flash.liquid}, {"Vap": flash.y, "Liq": flash.x}
        masses = {c.name: c.M * _units.kg / _units.mol for c in self.params.config.package.components}
        share, per_volume = {"Vap": flash.q, "Liq": 1 - flash.q}, _units.mol / _units.m**3
        flows = {p: self.flow_mol * share[p] for p in phases}
        weights = {p: sum(x[p][c] * masses[c] for c in names) for p in phases}
        densities = {p: own.rho * per_volume for p, own in phases.items()}
        indexed: dict[str, Mapping[Any, Any]] = {
            "phase_frac": share,
            "flow_mol_phase": flows,
            "flow_mol_comp": {c: self.flow_mol * self.mole_frac_comp[c] for c in names},
            "mole_frac_phase_comp": {(p, c): x[p][c] for p in phases for c in names},
            "flow_mol_phase_comp": {(p, c): flows[p] * x[p][c] for p in phases for c in names},
            "enth_mol_phase": {p: own.h * _ENERGY for p, own in phases.items()},
            "entr_mol_phase": {p: own.s * _ENERGY / _units.K for p, own in phases.items()},
            "compress_fact_phase": {p: own.Z for p, own in phases.items()},
            "dens_mol_phase": densities,
            "mw_phase": weights,
            "dens_mass_phase": {p: densities[p] * weights[p] for p in phases},
            "flow_vol_phase": {p: flows[p] / densities[p] for p in phases},
        }
        for name, values in indexed.items():
            add_expressions(self, name, values)
        self.entr_mol = pyo.Expression(expr=flash.s * _ENERGY / _units.K)
        self.dens_mol = pyo.Expression(expr=flash.rho * per_volume)
        self.mw = pyo.Expression(expr=sum(self.mole_frac_comp[c] * masses[c] for c in names))
        self.dens_mass = pyo.Expression(expr=self.dens_mol * self.mw)
        self.flow_mass = pyo.Expression(expr=self.flow_mol * self.mw)
        self.flow_vol = pyo.Expression(expr=self.flow_mol / self.dens_mol)
        add_expressions(self, "enthalpy_flow_terms", {p: flows[p] * self.enth_mol_phase[p] for p in phases})

    def define_state_vars(self) -> dict[str, Any]:
        third = "enth_mol" if self.params.config.state_vars == "FPhx" else "temperature"
        return {name: getattr(self, name) for name in ("flow_mol", "mole_frac_comp", third, "pressure")}

    def get_material_flow_terms(self, p: str, j: str) -> Any:
        return self.flow_mol_phase_comp[p, j]

    def get_enthalpy_flow_terms(self, p: str) -> Any:
        return self.enthalpy_flow_terms[p]

    def get_material_density_terms(self, p: str, j: str) -> Any:
        return self.dens_mol_phase[p] * self.mole_frac_phase_comp[p, j]

    def get_energy_density_terms(self, p: str) -> Any:
        return self.dens_mol_phase[p] * self.enth_mol_phase[p] - pyo.units.convert(
            self.pressure, _units.J / _units.m**3
        )

    def default_material_balance_type(self) -> Any:
        return core.MaterialBalanceType.componentTotal

    def default_energy_balance_type(self) -> Any:
        return core.EnergyBalanceType.enthalpyTotal

    def get_material_flow_basis(self) -> Any:
        return core.MaterialFlowBasis.molar

    def calculate_scaling_factors(self) -> None:
        """The equations and the inner variables are of the order of 1 as they stand."""
        super().calculate_scaling_factors()
        flow = scaling.get_scaling_factor(self.flow_mol, default=1.0)
        factors = ((self.flow_mol_phase_comp, flow), (self.enthalpy_flow_terms, flow * _SCALES["enth_mol"]))
        for terms, factor in (*factors, (self.flow_mol_phase, flow), (self.flow_mol_comp, flow)):
            for term in terms.values():
                scaling.set_scaling_factor(term, factor)


@core.declare_process_block_class("EoskitParameterBlock")
class EoskitParameterData(core.PhysicalParameterBlock):  # type: ignore[misc]
    """Any eoskit model, with the phases Vap and Liq, in SI."""

    CONFIG = core.PhysicalParameterBlock.CONFIG()
    CONFIG.declare("package", ConfigValue(description="From eoskit.package or eoskit.load."))
    CONFIG.declare(
        "state_vars",
        ConfigValue(
            "FTPx", In(["FTPx", "FPhx"]), description="A pure fluid that boils needs FPhx, with enth_mol."
        ),
    )

    def build(self) -> None:
        super().build()
        package = self.config.package
        if not isinstance(package, eoskit.PropertyPackage):
            raise eoskit.ConfigError(
                f"expected one from eoskit.package or eoskit.load, not {package!r}", "package"
            )
        self._state_block_class = globals()["EoskitStateBlock"]
        self.Vap, self.Liq = core.VaporPhase(), core.LiquidPhase()
        for each in package.components:
            self.add_component(each.name, core.Component())
        size = len(package.components)
        z = np.full(size, 1 / size) if package.z is None else package.z
        #: What a new state block holds.
        self.start = package.flash(
            T=1.2 * max(package.model.pure_critical_point(i)[0] for i in range(size)), P=1e6, z=z
        )
        for name, factor in _SCALES.items():
            self.set_default_scaling(name, factor)

    @classmethod
    def define_metadata(cls, obj: Any) -> None:
        obj.add_properties({name: {"method": None} for name in _PROPERTIES})
        obj.add_default_units(
            {
                "time": _units.s,
                "length": _units.m,
                "mass": _units.kg,
                "amount": _units.mol,
                "temperature": _units.K,
            }
        )
