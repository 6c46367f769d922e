"""Cycles in TESPy, with its default engine as the reference."""

import copy
from itertools import pairwise

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from tespy import components as parts
from tespy.connections import Connection
from tespy.networks import Network

import eoskit
from eoskit.flowsheet.tespy import EoskitWrapper, use_eoskit
from samples import ROOT

BLEND = "R32[0.5]&R1234yf[0.5]|mass"


def loop(*stages):
    """A network, and the connection that leads into each stage."""
    network, closer = Network(iterinfo=False), parts.CycleCloser("closer")
    chain = [closer, *stages, closer]
    lines = [Connection(a, "out1", b, "in1", label=f"to {b.label}") for a, b in pairwise(chain)]
    network.add_conns(*lines)
    return network, lines


def fill(line, fluid, back_end, **keys):
    engine = {"fluid_engines": {fluid: EoskitWrapper}} if back_end else {}
    line.set_attr(fluid={f"{back_end}::{fluid}" if back_end else fluid: 1}, **engine, **keys)


def solved(network):
    network.solve("design")
    network.assert_convergence()
    return network


def cop(network):
    return -network.get_comp("condenser").Q.val_SI / network.get_comp("compressor").P.val_SI


def heat_pump(fluid, back_end, condenser=None):
    evaporator = parts.SimpleHeatExchanger("evaporator", pr=1)
    stages = [
        parts.Compressor("compressor", eta_s=0.75),
        condenser or parts.SimpleHeatExchanger("condenser", pr=1),
    ]
    network, (suction, _, liquid, *_) = loop(*stages, parts.Valve("valve"), evaporator)
    fill(suction, fluid, back_end, m=1, T=280.15, td_dew=5)
    liquid.set_attr(T=323.15, x=0)
    return network


def cycle_by_hand(package, z=None):
    suction = package.flash(T=280.15, P=package.flash(T=275.15, q=1, z=z).P, z=z)
    liquid = package.flash(T=323.15, q=0, z=z)
    work = (package.flash(P=liquid.P, s=suction.s, z=z).h - suction.h) / 0.75
    return (suction.h + work - liquid.h) / work


def test_the_r290_heat_pump():
    ours, theirs = (cop(solved(heat_pump("R290", back_end))) for back_end in ("helmholtz", None))
    assert ours == pytest.approx(4.1754, abs=5e-5)
    assert ours == pytest.approx(theirs, rel=1e-6)


def transcritical(back_end):
    stages = [parts.Compressor("compressor", eta_s=0.7), parts.SimpleHeatExchanger("condenser", pr=0.99)]
    network, (suction, hot, cooled, *_) = loop(
        *stages, parts.Valve("valve"), parts.SimpleHeatExchanger("cold", pr=1)
    )
    fill(suction, "CO2", back_end, m=1, T=273.15, td_dew=5)
    hot.set_attr(p=1e7)
    cooled.set_attr(T=308.15)
    return solved(network)


def rankine(back_end):
    stages = [parts.Turbine("turbine", eta_s=0.88), parts.SimpleHeatExchanger("condenser", pr=1)]
    network, (steam, exhaust, water, *_) = loop(
        *stages, parts.Pump("pump", eta_s=0.75), parts.SimpleHeatExchanger("boiler", pr=0.9)
    )
    fill(steam, "water", back_end, m=10, T=823.15, p=1.5e7)
    exhaust.set_attr(p=8e3)
    water.set_attr(x=0)
    return solved(network)


@pytest.mark.parametrize("cycle", [transcritical, rankine])
def test_other_cycles_match_the_default_engine(cycle):
    ours, theirs = (cycle(back_end).results["Connection"] for back_end in ("helmholtz", None))
    columns = ["p", "h", "T", "s", "v", "x"]
    assert ours[columns].to_numpy(float) == pytest.approx(
        theirs[columns].to_numpy(float), rel=1e-6, abs=1e-8, nan_ok=True
    )
    at_rest = ours["x"].round(8) != 0  # exactly on the bubble line, either label is right
    assert ours["phase"][at_rest].tolist() == theirs["phase"][at_rest].tolist()


def glide_heat_pump(back_end):
    condenser = parts.MovingBoundaryHeatExchanger("condenser", pr1=1, pr2=1)
    network = heat_pump(BLEND, back_end, condenser)
    cold, warm = (
        Connection(parts.Source("in"), "out1", condenser, "in2"),
        Connection(condenser, "out2", parts.Sink("out"), "in1"),
    )
    network.add_conns(cold, warm)
    fill(cold, "water", "helmholtz", T=308.15, p=3e5)
    warm.set_attr(T=323.15)
    return network


@pytest.mark.parametrize("back_end", ["helmholtz", "patel-teja"])
def test_a_blend_with_glide_and_a_moving_boundary(back_end, tmp_path):
    network, package = solved(glide_heat_pump(back_end)), eoskit.package(["R32", "R1234yf"], eos=back_end)
    moles = np.array([1 / c.M for c in package.components])
    z = moles / moles.sum()
    assert cop(network) == pytest.approx(cycle_by_hand(package, z), rel=1e-7)
    # The pinch is at the dew point, which only the moving boundary sees.
    hot, liquid = (network.get_conn(f"to {name}") for name in ("condenser", "valve"))
    dew = package.flash(P=hot.p.val_SI, q=1, z=z)
    assert dew.T > 323.15 + 2
    water = 308.15 + 15 * (dew.mass.h - liquid.h.val_SI) / (hot.h.val_SI - liquid.h.val_SI)
    assert network.get_comp("condenser").td_pinch.val_SI == pytest.approx(dew.T - water, abs=0.01)

    network.export(tmp_path / "network.json")
    again = solved(Network.from_json(tmp_path / "network.json"))
    assert again.get_conn("to valve").fluid.wrapper[BLEND].back_end == back_end
    assert cop(again) == pytest.approx(cop(network), rel=1e-9)


def test_a_config_or_an_outside_model_is_a_back_end(tmp_path, install):
    config = tmp_path / "blend.toml"
    config.write_text(
        '[model]\neos = "pr"\ncomponents = ["R32", "R134a"]\nz = [0.4, 0.6]\n'
        'interactions = [{ pair = ["R32", "R134a"], kij = 0.01 }]'
    )
    assert cop(solved(heat_pump("mine", config))) == pytest.approx(
        cycle_by_hand(eoskit.load(config)), rel=1e-7
    )
    install("outside", (ROOT / "tests/support/outside_models.py").read_text())
    for name in ("redlich-kwong", "hard-spheres"):
        expected = cycle_by_hand(eoskit.package("R290", eos=name))
        assert cop(solved(heat_pump("R290", name))) == pytest.approx(expected, rel=1e-7)


def test_the_quality_is_by_mass_and_t_is_smooth():
    wrapper = copy.deepcopy(EoskitWrapper(BLEND, "helmholtz"))
    h = wrapper.h_pQ(8e5, 0.3)
    assert wrapper.Q_ph(8e5, h) == pytest.approx(0.3, abs=1e-10)
    assert wrapper.h_QT(0.3, wrapper.T_ph(8e5, h)) == pytest.approx(h, rel=1e-9)
    assert wrapper.T_bubble(8e5) + 3 < wrapper.T_dew(8e5)
    for middle in (h - 1e5, h, h + 3e5):
        assert abs(np.diff([wrapper.T_ph(8e5, middle + 0.1 * k) for k in range(9)], 2)).max() < 1e-8
    with pytest.raises(ValueError, match="there is no state"):
        wrapper.T_dew(9e6)


@pytest.mark.parametrize(
    ("fluid", "back_end", "message"),
    [
        ("R290", "helmholz", "Did you mean 'helmholtz'?"),
        ("R290", "absent.toml", "cannot be read"),
        ("R32&R125", "pr", "give each fluid of a blend its fraction"),
        ("R32[0.5]&R125[0.4]|mass", "pr", "must sum to 1"),
        ("R32[0.5]&R125[0.5]|volume", "pr", "or with |molar"),
    ],
)
def test_a_wrong_fluid_is_refused(fluid, back_end, message):
    with pytest.raises(eoskit.EoskitError, match=message):
        EoskitWrapper(fluid, back_end)


def test_a_known_name_is_never_taken_for_the_configs_own_blend(tmp_path):
    config = tmp_path / "blend.toml"
    config.write_text('[model]\neos = "pr"\ncomponents = ["R32", "R125"]\nz = [0.2, 0.8]')
    assert EoskitWrapper("R410A", str(config)).p_bubble(280.0) == pytest.approx(
        eoskit.package("R410A", eos="pr").flash(T=280.0, q=0).P, rel=1e-10
    )
    for name in ("R290", "R407C"):
        with pytest.raises(eoskit.EoskitError, match="not one of the components"):
            EoskitWrapper(name, str(config))


def test_one_call_makes_it_the_engine_of_a_network():
    network = heat_pump("R134a", None)
    expected = cop(solved(heat_pump("R134a", None)))
    use_eoskit(network)
    assert cop(solved(network)) == pytest.approx(expected, rel=1e-7)
    assert all(type(line.fluid.wrapper["R134a"]) is EoskitWrapper for line in network.conns["object"])
    use_eoskit(network := heat_pump("R134a", None), "pr")
    assert cop(solved(network)) == pytest.approx(cycle_by_hand(eoskit.package("R134a", eos="pr")), rel=1e-7)


def test_a_pipes_friction_needs_the_viscosity():
    drops = []
    for change in (use_eoskit, lambda network: None):
        network, pipe = Network(iterinfo=False), parts.Pipe("pipe", Q=0, L=100, D=0.05, ks=1e-5)
        inlet = Connection(parts.Source("in"), "out1", pipe, "in1")
        network.add_conns(inlet, Connection(pipe, "out1", parts.Sink("out"), "in1"))
        inlet.set_attr(fluid={"water": 1}, m=2, T=300, p=5e5)
        change(network)
        solved(network)
        drops.append(pipe.dp.val_SI)
    assert drops[0] == pytest.approx(drops[1], rel=1e-6)


@pytest.mark.parametrize(
    "gas",
    [
        "Methane[0.95]&Nitrogen[0.03]&Hexane[0.02]",
        "N2[0.72]&CO2[0.1]&Water[0.15]&O2[0.03]",
        "H2[0.8]&CO2[0.2]",
    ],
)
def test_a_gas_needs_no_critical_point(gas):
    wrapper, expected = EoskitWrapper(f"{gas}|molar"), PropsSI("D", "T|gas", 450, "P", 2e5, gas)
    assert wrapper.d_ph(2e5, wrapper.h_pT(2e5, 450)) == pytest.approx(expected, rel=1e-4)
