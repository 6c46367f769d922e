"""eoskit.coolprop, with the real CoolProp as the reference."""

import subprocess
import sys

import CoolProp.CoolProp as real
import numpy as np
import pytest

import eoskit
import eoskit.coolprop as ours


def both(*arguments, rel=1e-7):
    expected = real.PropsSI(*arguments)
    assert ours.PropsSI(*arguments) == pytest.approx(expected, rel=rel), arguments
    return expected


@pytest.mark.parametrize("fluid", ["Water", "R134a", "CO2", "Air", "R410A"])
def test_outputs_and_pairs_of_inputs(fluid):
    Tc, Pc = both("Tcrit", fluid, rel=1e-4), both("pcrit", fluid, rel=1e-3)
    for given in (("T", 1.2 * Tc, "P", Pc / 2), ("T", 0.8 * Tc, "P", 1.5 * Pc), ("P", 0.3 * Pc, "Q", 0.4)):
        values = {
            key: both(key, *given, fluid, rel=2e-6) for key in ("T", "P", "D", "H", "S", "U", "Q", "Phase")
        }
        for a, b in ("PH", "PS", "PU"):
            both("T", a, values[a], b, values[b], fluid, rel=2e-6)
        assert ours.PhaseSI(*given, fluid) == real.PhaseSI(*given, fluid)
    for key in (
        "C",
        "O",
        "A",
        "Z",
        "Hmolar",
        "d(Hmass)/d(T)|P",
        "d(P)/d(Dmolar)|Smass",
        "d(d(H)/d(T)|P)/d(P)|T",
    ):
        both(key, "T", 1.2 * Tc, "P", Pc / 2, fluid, rel=2e-6)


def test_a_pseudo_pure_fluid_has_its_own_lines_and_the_mixture_others():
    bubble, dew = (both("P", "T", 280, "Q", q, "R407C") for q in (0, 1))
    assert bubble > 1.2 * dew
    assert both("P", "T", 280, "Q", 0, "R407C.mix", rel=1e-6) != pytest.approx(bubble, rel=1e-6)
    both("D", "T", 300, "P", 5e6, "HEOS::Methane[0.9]&Ethane[0.1]", rel=1e-5)


def test_arrays_and_imposed_phases():
    both("H", "T", np.array([300.0, 400.0]), "P", 1e5, "Water")
    assert ours.PropsSI("D", "T", [300.0, -1.0], "P", 1e5, "Water")[1] == np.inf
    assert both("D", "T|liquid", 375, "P", 1e5, "Water") > 900
    both("V", "T", 300, "P", 1e5, "Water", rel=1e-6)


@pytest.mark.parametrize(
    "arguments",
    [
        ("D", "T", 300, "P", -1, "Water"),
        ("D", "T", 300, "Q", 2, "Water"),
        ("D", "T", 700, "Q", 0, "Water"),
        ("D", "T", 300, "P", 1e5, "Waterr"),
        ("Dense", "T", 300, "P", 1e5, "Water"),
        ("D", "T", 300, "T", 300, "Water"),
        ("P", "T", 300, "D", float("nan"), "Water"),
    ],
)
def test_errors_are_value_errors(arguments):
    for module in (real, ours):
        with pytest.raises(ValueError):
            module.PropsSI(*arguments)


def test_the_low_level_interface():
    def use(module):
        class Own(module.AbstractState):
            def __init__(self, *arguments):
                self.note = "the base is not called"

        state = Own("HEOS", "R32&R125")
        state.set_mass_fractions([0.5, 0.5])
        state.update(module.QT_INPUTS, 0.3, 280.0)
        found = [state.p(), state.Q(), *state.mole_fractions_liquid(), state.phase(), state.molar_mass()]
        pure = module.AbstractState("HEOS", "Propane")
        found.append(pure.phase())
        pure.update(*module.generate_update_pair(module.iP, 1e6, module.iHmass, 4e5))
        slope = pure.first_two_phase_deriv(module.iDmass, module.iHmass, module.iP)
        return [*found, pure.T(), slope, pure.saturated_vapor_keyed_output(module.iDmass)]

    assert use(ours) == pytest.approx(use(real), rel=1e-6)


def test_any_model_is_a_back_end():
    state = eoskit.package("propane", eos="patel-teja").flash(T=300.0, q=0.0)
    assert ours.PropsSI("P", "T", 300, "Q", 0, "patel-teja::Propane") == pytest.approx(state.P)
    both("P", "T", 300, "Q", 0, "PR::Propane", rel=2e-3)


def test_install_and_what_is_left_to_coolprop():
    program = """
import sys, eoskit.coolprop
eoskit.coolprop.install()
import CoolProp
from CoolProp.CoolProp import PropsSI
from CoolProp.HumidAirProp import HAPropsSI
assert PropsSI is eoskit.coolprop.PropsSI
state = CoolProp.AbstractState("IF97", "Water")
state.update(CoolProp.PT_INPUTS, 1e5, 300)
print(PropsSI("D", "T", 300, "P", 1e5, "INCOMP::MEG-20%"))
print(HAPropsSI("W", "T", 300, "P", 1e5, "R", 0.5), state.hmass())
assert sys.modules["CoolProp"] is eoskit.coolprop
"""
    found = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert list(map(float, found.split())) == [
        real.PropsSI("D", "T", 300, "P", 1e5, "INCOMP::MEG-20%"),
        real.HAPropsSI("W", "T", 300, "P", 1e5, "R", 0.5),
        real.PropsSI("H", "T", 300, "P", 1e5, "IF97::Water"),
    ]


def test_without_coolprop_its_back_ends_say_so(monkeypatch):
    monkeypatch.setattr("eoskit.coolprop._real._real", [])
    monkeypatch.setitem(sys.modules, "CoolProp.CoolProp", None)
    with pytest.raises(ValueError, match="INCOMP to CoolProp itself, which is not installed"):
        ours.PropsSI("D", "T", 300, "P", 1e5, "INCOMP::MEG-20%")


@pytest.mark.parametrize("fluid", ["propane", "Water", "R410A"])
@pytest.mark.parametrize("Q", [0, 1])
def test_a_saturated_state_keeps_its_quality_by_other_inputs(fluid, Q):
    for T in np.linspace(280, 330, 6):
        values = {key: ours.PropsSI(key, "T", T, "Q", Q, fluid) for key in "TPDHSU"}
        for a, b in ("PH", "PS", "PD", "TS", "DU", "DH"):
            assert ours.PropsSI("Q", a, values[a], b, values[b], fluid) == pytest.approx(Q, abs=1e-9)
        state = ours.AbstractState("HEOS", fluid)
        state.update(ours.DmassUmass_INPUTS, values["D"], values["U"])
        vapour = real.PropsSI("H", "P", values["P"], "Q", 1, fluid)
        assert state.saturated_vapor_keyed_output(ours.iHmass) == pytest.approx(vapour, rel=1e-6)
        assert both("Q", "P", values["P"], "H", values["H"] + (1 if Q else -1), fluid) == -1


@pytest.mark.parametrize("suffix", ["-SRK", "-PengRobinson"])
def test_a_cubic_by_the_suffix_of_a_name(suffix):
    both("D", "T", 250, "P", 1e7, f"Methane{suffix}", rel=1e-4)
    both("D", "T", 250, "P", 1e7, f"Methane{suffix}[0.9]&Ethane{suffix}[0.1]", rel=0.01)
    with pytest.raises(ValueError, match="give all fluids the same"):
        ours.AbstractState("HEOS", f"Methane{suffix}&Ethane")
