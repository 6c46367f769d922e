"""Cycles against TESPy on CoolProp, and steps against closed forms."""

import json
from pathlib import Path

import CoolProp.CoolProp as CP
import numpy as np
import pandas
import pytest
from scipy.integrate import solve_ivp
from tespy.components import Compressor, CycleCloser, Pump, SimpleHeatExchanger, Turbine, Valve
from tespy.connections import Connection
from tespy.networks import Network

import eoskit
from eoskit import ConfigError
from eoskit.flowsheet.tespy import use_eoskit

BACK = [{"kind": "throttle", "to": "start"}, {"kind": "heat", "to": "start"}]


def process(fluid, start, steps, eos="helmholtz", z=None, **keys):
    return eoskit.package(fluid, eos=eos, z=z).run(
        "process", start=start, steps=steps, **{"diagrams": False} | keys
    )


def loop(fluid, parts, specifications, on_eoskit=False):
    """TESPy's connections round the parts, from the start back to it."""
    closer, network = CycleCloser("closer"), Network(iterinfo=False)
    pipes = [Connection(a, "out1", b, "in1") for a, b in zip([closer, *parts], [*parts, closer], strict=True)]
    network.add_conns(*pipes)
    if on_eoskit:
        use_eoskit(network)
    pipes[0].set_attr(fluid={fluid: 1}, m=0.5)
    for pipe, given in zip(pipes, specifications, strict=False):
        pipe.set_attr(**given)
    network.solve("design")
    network.assert_convergence()
    return pipes


def assert_same_states(table, pipes):
    h = np.array([pipe.h.val_SI for pipe in pipes])
    assert table["T [K]"].tolist() == pytest.approx([pipe.T.val_SI for pipe in pipes], rel=1e-6)
    assert table["P [Pa]"].tolist() == pytest.approx([pipe.p.val_SI for pipe in pipes], rel=1e-6)
    assert (table["power [W]"] + table["duty [W]"])[1:].tolist() == pytest.approx(
        0.5 * np.diff(h), rel=1e-6, abs=1e-3
    )
    return h


@pytest.mark.parametrize(
    ("fluid", "P", "cooled"),
    [
        ("R134a", 12e5, {"subcooling": 4.0}),
        # CoolProp gives a mixture another ideal gas, by 1e-6 to 3e-5. So here TESPy runs on eoskit.
        ("R407C", 17e5, {"subcooling": 4.0}),
        ("CO2", 95e5, {"T": 308.0}),
    ],
)
def test_a_heat_pump_agrees_with_tespy(fluid, P, cooled):
    steps = [{"kind": "compress", "P": P, "efficiency": 0.72}, {"kind": "cool", "drop": 3e4, **cooled}]
    steps += [BACK[0], BACK[1] | {"drop": 1e4}]
    result = process(fluid, {"T_dew": 270.0, "superheat": 6.0}, steps, flow="0.5 kg/s")

    parts = [Compressor("a", eta_s=0.72), SimpleHeatExchanger("b", dp=3e4), Valve("c")]
    parts.append(SimpleHeatExchanger("d", dp=1e4))
    theirs = fluid + ".mix" * (is_blend := fluid == "R407C")
    low = CP.PropsSI("P", "T", 270.0, "Q", 1, theirs)
    T = cooled.get("T") or CP.PropsSI("T", "P", P - 3e4, "Q", 0, theirs) - 4
    h = assert_same_states(
        result.table, loop(fluid, parts, [{"p": low, "T": 276.0}, {"p": P}, {"T": T}], is_blend)
    )
    figures = result.summary.iloc[0]
    assert figures["COP cooling"] == pytest.approx((h[0] - h[3]) / (h[1] - h[0]), rel=1e-6)
    assert figures["COP heating"] == pytest.approx((h[1] - h[2]) / (h[1] - h[0]), rel=1e-6)
    density = CP.PropsSI("D", "P", low, "T", 276.0, theirs)
    assert figures["volumetric cooling [J/m3]"] == pytest.approx((h[0] - h[3]) * density, rel=1e-6)
    if "subcooling" in cooled:
        glide = CP.PropsSI("T", "P", P - 3e4, "Q", 1, theirs) - T - 4
        assert figures["condenser glide [K]"] == pytest.approx(glide, abs=1e-5)


def test_a_steam_cycle_agrees_with_tespy():
    steps = [{"kind": "pump", "P": 8e6, "efficiency": 0.8}, {"kind": "heat", "T": 780.0}]
    steps += [{"kind": "expand", "to": "start", "efficiency": 0.88}, {"kind": "cool", "q": 0}]
    result = process("water", {"P": 8e3, "q": 0}, steps, flow=0.5)
    parts = [Pump("a", eta_s=0.8), SimpleHeatExchanger("b", pr=1), Turbine("c", eta_s=0.88)]
    pipes = loop(
        "water", [*parts, SimpleHeatExchanger("d", pr=1)], [{"p": 8e3, "x": 0}, {"p": 8e6}, {"T": 780}]
    )
    h = assert_same_states(result.table, pipes)
    assert result.summary["efficiency"][0] == pytest.approx(1 - (h[3] - h[0]) / (h[2] - h[1]), rel=1e-6)


@pytest.mark.parametrize(("kind", "ratio", "factor"), [("compress", 4, 1 / 0.8), ("expand", 1 / 4, 0.8)])
def test_a_polytropic_path(kind, ratio, factor):
    steps = [{"kind": kind, "ratio": 4, "polytropic": 0.8}]
    thin = process("argon", {"T": 400.0, "P": 1.0}, steps).table
    assert thin["T [K]"][1] == pytest.approx(400 * ratio ** (0.4 * factor), rel=1e-6)

    dense, first = (
        process("methane", {"T": 350.0, "P": 5e6}, steps).table,
        CP.PropsSI("H", "T", 350, "P", 5e6, "methane"),
    )
    path = solve_ivp(
        lambda P, h: factor / CP.PropsSI("D", "P", P, "H", h, "methane"),
        (5e6, 5e6 * ratio),
        [first],
        rtol=1e-10,
    )
    assert dense["work [J/kg]"][1] == pytest.approx(path.y[0, -1] - first, rel=1e-6)


@pytest.mark.parametrize(
    ("start", "step", "column", "value"),
    [
        ({"T": 280.0, "q": 1}, {"kind": "compress", "T": 340.0, "efficiency": 0.7}, "T [K]", 340),
        ({"T": 320.0, "q": 0}, {"kind": "throttle", "q": 0.3}, "q", 0.3),
        ({"T": 390.0, "P": 6e6}, {"kind": "expand", "q": 0.8}, "q", 0.8),
        ({"T": 320.0, "q": 0}, {"kind": "throttle", "T_bubble": 260.0}, "T [K]", 260),
        ({"T": 300.0, "P": 1e5}, {"kind": "heat", "duty": "2 kW"}, "heat [J/kg]", 4000),
        ({"T": 300.0, "P": 1e5}, {"kind": "cool", "heat": "10 kJ/kg"}, "duty [W]", -5000),
    ],
)
def test_a_step_ends_where_it_is_told(start, step, column, value):
    assert process("R134a", start, [step], flow=0.5).table[column][1] == pytest.approx(value, rel=1e-8)


def test_superheat_is_a_difference_in_any_unit():
    table = process(
        "R134a", {"T_dew": "32 degF", "superheat": "9 degF"}, [{"kind": "heat", "superheat": "8 degC"}]
    ).table
    assert table["T [K]"].tolist() == pytest.approx([278.15, 281.15])


def test_a_separator_goes_on_with_one_phase():
    names, z = ["methane", "propane", "pentane"], [0.8, 0.15, 0.05]
    steps = [
        {"kind": "cool", "T": 250.0},
        {"kind": "separate", "phase": "vapour"},
        {"kind": "heat", "T": 300.0},
    ]
    table = process(names, {"T": 330.0, "P": 4e6}, steps, "pr", z, basis="molar", flow=10).table
    package = eoskit.package(names, eos="pr", z=z)
    cold = package.flash(T=250.0, P=4e6)
    (vapour,) = (phase for phase in cold.phases if phase.kind == "vapour")
    assert table["z_propane"][3] == pytest.approx(vapour.x[1])
    heat = package.flash(T=300.0, P=4e6, z=vapour.x).h - vapour.h
    assert table["duty [W]"][3] == pytest.approx(10 * cold.q * heat)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ({"kind": "compress", "P": 1e4}, "cannot lower the pressure"),
        ({"kind": "expand", "P": 1e7}, "cannot raise the pressure"),
        ({"kind": "throttle", "drop": 1e7}, "drop is more than the pressure"),
        ({"kind": "throttle", "T": 400.0}, "no lower pressure gives that T"),
        ({"kind": "pump", "P": 1e6}, "inlet is not a liquid"),
        ({"kind": "heat", "q": 0.5}, "takes cooling"),
        ({"kind": "cool", "T": 400.0}, "takes heating"),
        ({"kind": "cool", "T": 280.0}, "boils at that temperature"),
        ({"kind": "separate", "phase": "liquid"}, "there is no liquid"),
        ({"kind": "compress", "T_dew": 400.0}, "critical"),
        ({"kind": "compress", "P": 1e6, "efficiency": 75}, "at most 1"),
        ({"kind": "compress", "P": 1e6, "T": 300}, "takes one of"),
        ({"kind": "compres", "P": 1e6}, "compress"),
    ],
)
def test_an_impossible_step_is_named_with_its_cause(step, words):
    with pytest.raises(ConfigError, match=rf"steps\[2\].*{words}"):
        process("R134a", {"T": 280.0, "q": 1}, [{"kind": "heat", "superheat": 5}, step])


def test_a_sweep_goes_on_past_a_failure():
    steps = [
        {"kind": "compress", "T_dew": [300.0, 320.0], "efficiency": 0.7},
        {"kind": "cool", "q": 0},
        *BACK,
    ]
    summary = process("R134a", {"T": 270.0, "q": 1}, steps, fluids=["CO2", "R290"]).summary
    assert [bool(error) for error in summary["error"]] == [False, True, False, False]
    steps[0]["T_dew"] = 320.0
    assert summary["COP cooling"][3] == process("R290", {"T": 270.0, "q": 1}, steps).summary["COP cooling"][0]


def test_an_open_loop_has_no_cop():
    steps = [
        {"kind": "compress", "P": 1e6},
        {"kind": "cool", "q": 0},
        BACK[0],
        {"kind": "heat", "superheat": 5},
    ]
    result = process("R134a", {"T": 270.0, "q": 1}, steps)
    assert "COP cooling" not in result.summary
    assert any("the loop is open" in note for note in result.notes)


def test_a_run_shows_the_cop_and_draws_the_cycle(cli):
    Path("c.toml").write_text("""
        model = { eos = "helmholtz", components = "R134a" }
        output = { units = "US", plots = "pdf" }
        [[tasks]]
        name = "cycle"
        kind = "process"
        start = { T = "0 degC", q = 1 }
        steps = [
          { kind = "compress", P = "12 bar", efficiency = 0.75, name = "<b>" },
          { kind = "cool", q = 0 },
          { kind = "throttle", T = "0 degC" },
          { kind = "heat", q = 1 },
        ]""")
    outcome = cli("run", "c.toml", "--out", "out")
    h, s = CP.PropsSI(["H", "S"], "T", 273.15, "Q", 1, "R134a")
    cop = (
        0.75
        * (h - CP.PropsSI("H", "P", 12e5, "Q", 0, "R134a"))
        / (CP.PropsSI("H", "P", 12e5, "S", s, "R134a") - h)
    )
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert f"{cop:.4f}" in outcome.out
    assert report.index(f"{cop:.4f}") < report.index("<img") < report.index("&lt;b&gt;")
    assert json.loads(Path("out/run.json").read_bytes())["tasks"][0]["summary"][0][
        "COP cooling"
    ] == pytest.approx(cop)
    table = pandas.read_csv("out/cycle.csv")
    assert table["T [degF]"][[0, 3, 4]].tolist() == pytest.approx([32] * 3)
    assert table["P [psia]"][1] == pytest.approx(12e5 / 6894.757293)
    assert all(Path(f"out/cycle~{k}.pdf").read_bytes().startswith(b"%PDF") for k in (1, 2))


def test_a_step_that_would_make_dry_ice_is_named():
    result = process("CO2", {"T": 293.15, "q": 0}, [{"kind": "throttle", "name": "vent", "P": 1e5}])
    assert result.table["in_range"].tolist() == [True, False]
    assert result.notes[0].startswith("vent ends out of range: T is below")
    assert f"{CP.PropsSI('Ttriple', 'CO2'):.2f} K" in result.notes[0]
