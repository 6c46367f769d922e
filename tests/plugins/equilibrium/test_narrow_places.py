"""States in narrow places, against searches that share nothing with the flash that they test."""

import numpy as np
import pytest

import eoskit
from brute_force import fault
from streams import streams
from systems import SYSTEMS


@pytest.mark.parametrize("name", ["negative deviations", "ethanol and water", "translated"])
@pytest.mark.parametrize("pair", ["P rho", "rho h", "rho s", "rho u", "T rho"])
def test_a_liquid_just_above_a_low_bubble_pressure_is_found_by_its_density(name, pair):
    package = SYSTEMS[name].package()
    T = 281.0 if name == "ethanol and water" else 235.0
    x, excess = (each.ravel() for each in np.meshgrid([0.04, 0.7, 0.97], np.geomspace(1e-7, 1e-2, 16)))
    z = np.column_stack([x, 1 - x])
    given = package.flash(T=T, P=package.flash(T=T, q=0.0, z=z).P * (1 + excess), z=z)
    found = package.flash(**{key: getattr(given, key) for key in pair.split()}, z=z)
    assert found.T == pytest.approx(T, rel=1e-9)
    assert found.P == pytest.approx(given.P, rel=1e-6)


@pytest.fixture(scope="module")
def two_loops():
    """From 445 to 448 K its isotherms have two loops, and the fluid between them is stable."""
    return eoskit.package("R514A", eos="helmholtz")


@pytest.mark.parametrize("T", [445.5, 447.0, 448.0])
def test_the_fluid_between_two_loops_has_the_lowest_energy(two_loops, T):
    """At equilibrium no density and composition lies below the tangent plane of A / V."""
    rho, x = (each.ravel() for each in np.meshgrid(np.arange(1800, 5600, 10.0), np.arange(0.61, 0.66, 5e-4)))
    x = np.column_stack([x, 1 - x])
    trials = two_loops.phase(T=T, rho=rho, z=x)
    ln_f = np.log(x * trials.P[:, None]) + trials.ln_phi
    RT, is_between = two_loops.model.eos.R * T, []
    for state in two_loops.flash(T=T, P=3.15e6 + 5.6e4 * (T - 445.2) + np.linspace(-2e4, 2e4, 41)):
        phase = state.phases[0]
        plane = np.log(phase.x * state.P) + phase.ln_phi
        assert ((x * (ln_f - plane)).sum(axis=1) + (state.P - trials.P) / (rho * RT)).min() > -1e-9
        is_between.append(3300 < state.rho < 4200)
    assert any(is_between)


def test_its_envelope_closes_over_both_critical_points(two_loops):
    envelope = two_loops.envelope()
    (branch,) = envelope.branches
    expected = sorted(point.T for point in two_loops.critical_points() if point.stable)
    assert envelope.closed
    assert sorted(branch.states.T[branch.kinds == "critical"]) == pytest.approx(expected, rel=1e-5)
    assert envelope.cricondentherm.T == pytest.approx(expected[-1], abs=0.01)


@pytest.mark.parametrize("T", [205.94, 205.9667751, 205.975])
def test_a_bubble_point_beside_a_second_liquid_next_to_its_critical_end(T):
    (gas,) = (each for each in streams("pr") if each.name == "analysis 31")
    state = gas.package.flash(T=T, q=0.0, z=gas.z)
    assert fault(gas.package, state) is None
    below, above = gas.package.flash(T=T, P=state.P * np.array([1 - 5e-5, 1 + 5e-5]), z=gas.z)
    assert (len(below.phases), len(state.phases), len(above.phases)) == (3, 3, 2)
