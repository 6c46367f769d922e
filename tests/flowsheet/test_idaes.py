"""IDAES flowsheets, with each stream held against eoskit's own flash."""

import pyomo.environ as pyo
import pyomo_pounce  # noqa: F401
import pytest
from idaes.core import FlowsheetBlock
from idaes.core.util.initialization import propagate_state
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.core.util.scaling import calculate_scaling_factors
from idaes.models import unit_models as units
from pyomo.network import Arc
from pyomo.util.check_units import assert_units_consistent

import eoskit
from eoskit.flowsheet.idaes import EoskitParameterBlock, verify


def flowsheet(pkg, **keys):
    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.properties = EoskitParameterBlock(package=pkg, **keys)
    return m, m.fs, {"property_package": m.fs.properties}


def feed(port, pkg, **values):
    for key, value in values.items():
        getattr(port, key).fix(value)
    for each, x in zip(pkg.components, pkg.z, strict=True):
        port.mole_frac_comp[0, each.name].fix(x)


def solve(m):
    assert degrees_of_freedom(m) == 0
    pyo.assert_optimal_termination(pyo.SolverFactory("pounce").solve(m))
    verify(m)


def assert_agrees(pkg, block):
    z = [each.value for each in block.mole_frac_comp.values()]
    state = pkg.flash(T=block.temperature.value, P=block.pressure.value, z=z)
    assert pyo.value(block.phase_frac["Vap"]) == pytest.approx(state.q, abs=1e-6)
    assert pyo.value(block.enth_mol) == pytest.approx(state.h, abs=1e-6 * 8.3 * state.T)
    assert pyo.value(block.entr_mol) == pytest.approx(state.s, rel=1e-6)


@pytest.mark.parametrize("eos", ["patel-teja", "helmholtz"])
def test_a_recycle_solves_on_both_sides_of_a_dew_point(eos):
    pkg = eoskit.package({"methane": 0.6, "propane": 0.25, "pentane": 0.15}, eos=eos)
    m, fs, own = flowsheet(pkg)
    fs.mixer = units.Mixer(
        **own, inlet_list=["feed", "recycle"], momentum_mixing_type=units.MomentumMixingType.none
    )
    fs.mixer.pressure = pyo.Constraint(expr=fs.mixer.outlet.pressure[0] == fs.mixer.feed.pressure[0])
    fs.compressor, fs.cooler, fs.drum = units.Compressor(**own), units.Heater(**own), units.Flash(**own)
    fs.splitter = units.Separator(**own, outlet_list=["product", "recycle"])
    fs.valve = units.PressureChanger(
        **own, thermodynamic_assumption=units.pressure_changer.ThermodynamicAssumption.adiabatic
    )
    ways = [
        (fs.mixer.outlet, fs.compressor, fs.compressor.inlet),
        (fs.compressor.outlet, fs.cooler, fs.cooler.inlet),
        (fs.cooler.outlet, fs.drum, fs.drum.inlet),
        (fs.drum.vap_outlet, fs.splitter, fs.splitter.inlet),
        (fs.splitter.recycle, fs.valve, fs.valve.inlet),
        (fs.valve.outlet, None, fs.mixer.recycle),
    ]
    for k, (source, _, target) in enumerate(ways):
        fs.add_component(f"s{k}", Arc(source=source, destination=target))
    pyo.TransformationFactory("network.expand_arcs").apply_to(m)
    feed(fs.mixer.feed, pkg, flow_mol=1.0, temperature=340.0, pressure=5e5)
    fs.compressor.outlet.pressure.fix(2e6)
    fs.compressor.efficiency_isentropic.fix(0.8)
    fs.cooler.outlet.temperature.fix(300.0)
    fs.drum.heat_duty.fix(0)
    fs.drum.deltaP.fix(0)
    fs.splitter.split_fraction[0, "recycle"].fix(0.3)
    fs.valve.outlet.pressure.fix(5e5)
    calculate_scaling_factors(m)
    propagate_state(fs.mixer.recycle, fs.mixer.feed)
    fs.mixer.recycle.flow_mol[0].set_value(0.3)
    fs.mixer.initialize(solver="pounce")
    for source, unit, target in ways:
        propagate_state(target, source)
        if unit is not None:
            unit.initialize(solver="pounce")
    liquid = []
    for T in (300.0, 380.0, 320.0):
        fs.cooler.outlet.temperature.fix(T)
        solve(m)
        liquid.append(pyo.value(fs.drum.liq_outlet.flow_mol[0]))
        assert pyo.value(fs.splitter.product.flow_mol[0]) + liquid[-1] == pytest.approx(1.0, abs=1e-7)
        volumes = [each.control_volume for each in (fs.compressor, fs.cooler, fs.drum, fs.valve)]
        for stream in (block[0] for each in volumes for block in (each.properties_in, each.properties_out)):
            assert_agrees(pkg, stream)
    assert liquid[0] > liquid[2] > 0.01 and liquid[1] == pytest.approx(0, abs=1e-8)


def test_a_pure_fluid_boils_by_its_enthalpy():
    pkg = eoskit.package("propane", eos="pr")
    m, fs, own = flowsheet(pkg, state_vars="FPhx")
    fs.heater, cold = units.Heater(**own), pkg.flash(T=280.0, P=1e6)
    feed(fs.heater.inlet, pkg, flow_mol=2.0, enth_mol=cold.h, pressure=1e6)
    fs.heater.heat_duty.fix(1e3)
    fs.heater.default_initializer(solver="pounce", writer_config={}, always_estimate_states=True).initialize(
        fs.heater
    )
    for duty in (2e4, 5e4):
        fs.heater.heat_duty.fix(duty)
        solve(m)
        outlet, state = fs.heater.control_volume.properties_out[0], pkg.flash(P=1e6, h=cold.h + duty / 2)
        assert (outlet.temperature.value, outlet.flash.q.value) == pytest.approx((state.T, state.q), rel=1e-6)


def test_a_gas_above_its_cricondenbar_and_a_model_with_an_inner_equation():
    for pkg, T, P in (
        (eoskit.package({"methane": 0.9, "ethane": 0.1}, eos="pr"), 280.0, 2e7),
        (eoskit.package({"methanol": 0.4, "water": 0.6}, eos="cpa"), 330.0, 1e5),
    ):
        m, fs, own = flowsheet(pkg)
        fs.heater = units.Heater(**own)
        feed(fs.heater.inlet, pkg, flow_mol=1.0, temperature=T, pressure=P)
        fs.heater.heat_duty.fix(1e4)
        fs.heater.initialize(solver="pounce")
        solve(m)
        assert_agrees(pkg, fs.heater.control_volume.properties_out[0])
    assert_units_consistent(m)
