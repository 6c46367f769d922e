"""Wet gases, real analyses and CO2 streams, against CoolProp's fugacities and against T,P flashes."""

import CoolProp.CoolProp as CP
import numpy as np
import pytest

import eoskit
from boundaries import Tally, critical_findings, stream_findings
from eoskit_equilibrium.solvers.flash import Flash
from scaling import oil
from streams import streams

STREAMS = {(eos, stream.name): stream for eos in ("helmholtz", "pr") for stream in streams(eos)}
WET = {"methane": 0.9597, "propane": 0.04, "water": 0.0003}


@pytest.fixture(scope="module")
def wet():
    return eoskit.package(list(WET), eos="helmholtz", z=WET)


def assert_coolprop_sees_an_equilibrium(package, state):
    present = np.flatnonzero(state.z)
    peer = CP.AbstractState("HEOS", "&".join(package.components[i].CAS for i in present))
    peer.specify_phase(CP.iphase_gas)
    fugacities = []
    for phase in state.phases:
        peer.set_mole_fractions(phase.x[present].tolist())
        peer.update(CP.DmolarT_INPUTS, phase.rho, state.T)
        fugacities.append([peer.fugacity(i) for i in range(len(present))])
    for other in fugacities[1:]:
        np.testing.assert_allclose(other, fugacities[0], rtol=1e-5)


@pytest.mark.parametrize(
    ("eos", "name"),
    [
        ("helmholtz", "methane and propane with 0.0003 of water"),
        ("helmholtz", "captured CO2 with 0.01 of water"),
        ("helmholtz", "air with 0.01 of water"),
        ("helmholtz", "mixed refrigerant 1"),
        ("helmholtz", "analysis 11"),
        ("pr", "rich gas with 0.002 of water"),
        ("pr", "rich gas with 0.2 of hydrogen"),
    ],
)
def test_a_stream_agrees_with_bisection(eos, name):
    assert list(stream_findings(STREAMS[eos, name], 1, Tally(), every=3)) == []


@pytest.mark.parametrize("T", [234.5, 236.0, 238.0, 241.0])
@pytest.mark.parametrize("pair", [("P", "h"), ("P", "s"), ("h", "s"), ("rho", "u")], ids=",".join)
def test_free_water_is_kept_next_to_the_end_of_its_liquid(wet, T, pair):
    source = wet.flash(T=T, P=3e5)
    back = wet.flash(**{key: getattr(source, key) for key in pair})
    assert (back.T, len(back.phases)) == (pytest.approx(T, rel=1e-8), 2)


@pytest.mark.parametrize("T", [140.0, 155.0, 170.0])
def test_cold_liquefied_gas_from_h_and_s(T):
    stream = STREAMS["helmholtz", "analysis 11"]
    source = stream.package.flash(T=T, P=5e6, z=stream.z)
    assert stream.package.flash(h=source.h, s=source.s, z=stream.z).P == pytest.approx(5e6, rel=1e-6)


def test_a_gas_that_keeps_its_water_for_want_of_a_liquid_is_flagged(wet):
    states = wet.flash(T=[215.0, 300.0], P=1e5)
    assert states.in_range.tolist() == [False, True]
    assert states[0].why_out_of_range.startswith("ice or another solid would form")
    assert states[1].why_out_of_range == ""


def test_a_frost_point_is_refused():
    package = eoskit.package(["nitrogen", "water"], eos="helmholtz", z=[1 - 1e-6, 1e-6])
    with pytest.raises(eoskit.NoSolutionError, match="ice or another solid would form"):
        package.flash(P=5e6, q=1.0)


@pytest.mark.parametrize("eos", ["helmholtz", "pr"])
def test_a_wet_gas_has_both_lines(eos):
    stream = STREAMS[eos, "rich gas with 0.002 of water"]
    envelope = stream.package.envelope(stream.z)
    assert not envelope.closed
    for kind, is_aqueous in (("water dew", True), ("hydrocarbon dew", False)):
        states = [state for branch in envelope.branches for state in branch.states[branch.kinds == kind]]
        assert max(state.P for state in states) > 7e6
        for state in states[1:-1:4]:
            forming = [phase for phase in state.phases if phase.fraction == 0]
            assert any((phase.x[-1] > 0.5) == is_aqueous for phase in forming)
            if eos == "helmholtz":
                assert_coolprop_sees_an_equilibrium(stream.package, state)


@pytest.mark.parametrize("eos", ["helmholtz", "pr"])
def test_a_trace_of_helium_leaves_the_cricondenbar(eos):
    package = eoskit.package(["methane", "ethane", "propane", "pentane", "helium"], eos=eos)
    z = np.array([0.88, 0.07, 0.04, 0.01, 0.0])
    without, top = (
        package.envelope(z + share * np.array([-1, 0, 0, 0, 1])).cricondenbar for share in (0.0, 2e-3)
    )
    assert top.P == pytest.approx(without.P, rel=0.03)
    z = top.z
    assert [len(package.flash(T=top.T, P=top.P * step, z=z).phases) for step in (0.999, 1.001)] == [2, 1]


@pytest.mark.parametrize("name", ["analysis 96", "analysis 98"])
def test_a_boundary_that_only_rises_has_no_cricondenbar(name):
    stream = STREAMS["helmholtz", name]
    envelope = stream.package.envelope(stream.z)
    states = envelope.branches[0].states
    assert envelope.cricondenbar is None and envelope.branches[0].cause == "highest pressure"
    assert (np.diff(states.P) >= 0).all()
    for state in states[states.P > 1.7e7][::4]:
        assert_coolprop_sees_an_equilibrium(stream.package, state)


@pytest.mark.parametrize("other", ["H2S", "propane", "methane", "nitrogen"])
def test_critical_points_of_co2_streams_are_the_envelopes(other):
    assert list(critical_findings("helmholtz", ("CO2", other), 15, Tally())) == []


@pytest.mark.parametrize(
    ("dry", "ppm"),
    [({"CO2": 0.96, "nitrogen": 0.03, "argon": 0.01}, ppm) for ppm in (20, 50)]
    + [({"CO2": 0.8, "methane": 0.2}, 3), ({"propane": 0.95, "ethane": 0.05}, 100)],
)
def test_frost_at_the_cold_end_leaves_the_dome_whole_and_open(dry, ppm):
    z = {name: x * (1 - 1e-6 * ppm) for name, x in dry.items()} | {"water": 1e-6 * ppm}
    envelope = eoskit.package(z, eos="helmholtz").envelope()
    peer = CP.AbstractState("HEOS", "&".join(dry))
    peer.set_mole_fractions(list(dry.values()))
    peer.build_phase_envelope("")
    T = np.array(peer.get_phase_envelope_data().T)
    dome = T[np.array(peer.get_phase_envelope_data().p) < 1e7]  # its trace can stray far above that
    assert envelope.cricondentherm.T == pytest.approx(dome.max(), abs=0.3)
    assert "critical" in envelope.branches[0].kinds
    assert not envelope.closed


def test_the_water_dew_line_of_dried_co2_is_labelled():
    branch = eoskit.package({"CO2": 0.9999, "water": 1e-4}, eos="helmholtz").envelope().branches[0]
    assert branch.kinds[0] == "water dew"
    assert branch.states[0].phases[1].x[1] > 0.9


def test_the_locus_of_co2_and_h2s_is_one_piece():
    (branch,) = eoskit.package(["CO2", "H2S"], eos="helmholtz").critical_locus()
    ends = sorted(branch.states.T[[0, -1]])
    assert ends == pytest.approx([CP.PropsSI("Tcrit", name) for name in ("CO2", "H2S")], rel=1e-5)


def test_a_critical_point_between_phases_that_stay_alike():
    package = eoskit.package(["CO2", "argon"], eos="helmholtz", z=[0.48235294117647054, 0.5176470588235295])
    branch = package.envelope().branches[0]
    assert branch.states.T[branch.kinds == "critical"][0] == pytest.approx(
        package.critical_point().T, rel=2e-3
    )


@pytest.mark.parametrize(
    ("name", "fixed", "q"),
    [("analysis 43", {"P": 101548.0}, 1.0), ("rich gas with 0.05 of water", {"T": 236.7}, 0.0)],
)
def test_saturation_points_beside_the_end_of_liquid_water(name, fixed, q):
    stream = STREAMS["helmholtz", name]
    state = stream.package.flash(**fixed, q=q, z=stream.z)
    sides = [stream.package.flash(T=state.T, P=state.P * step, z=stream.z) for step in (0.9999, 1.0001)]
    assert len(sides[0].phases) != len(sides[1].phases)


def test_a_bubble_point_that_is_a_second_liquid_says_so():
    package = eoskit.package(
        ["methane", "CO2", "hexadecane"],
        eos="pr",
        interactions=[{"pair": ["CO2", "hexadecane"], "kij": 0.1}],
        z=[0.0, 0.85, 0.15],
    )
    with pytest.raises(eoskit.NoSolutionError, match="second liquid"):
        package.flash(P=1.5e7, q=0.0)


def test_absent_components_change_nothing():
    stream = STREAMS["helmholtz", "analysis 11"]
    present = stream.z > 0
    small = eoskit.package(np.array(list(stream.amounts))[present].tolist(), eos="helmholtz")
    for specs in ({"T": 190.0, "P": 3e6}, {"P": 2e6, "q": 1.0}):
        own, other = stream.package.flash(**specs, z=stream.z), small.flash(**specs, z=stream.z[present])
        assert [own.T, own.rho, own.h] == pytest.approx([other.T, other.rho, other.h], rel=1e-9)
        assert not own.phases[1].x[~present].any()


def test_absent_cuts_of_a_large_cubic_change_nothing():
    z = np.zeros(49)
    z[::4] = 1 / 13
    large = oil(49)
    table = large.__reduce__()[1][0]
    names = {f"cut {k}" for k in range(0, 49, 4)}
    pairs = [each for each in table["interactions"] if {*each["pair"]} <= names]
    small = eoskit.package(table["components"][::4], eos="pr", interactions=pairs, z=z[::4])
    for specs in ({"T": 350.0, "P": 2e6}, {"P": 2e6, "q": 1.0}):
        own, other = large.flash(**specs, z=z), small.flash(**specs)
        assert [own.T, own.rho, *own.phases[1].x[::4]] == pytest.approx(
            [other.T, other.rho, *other.phases[1].x], rel=1e-9
        )


def test_a_refusal_is_solved_once(wet, monkeypatch):
    monkeypatch.setattr(Flash, "solve", lambda *_: pytest.fail("it was solved again"))
    with pytest.raises(eoskit.NoSolutionError):
        wet.flash(T=700.0, q=1.0)
