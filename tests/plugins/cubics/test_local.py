"""tc-PR with local compositions."""

import numpy as np
import pytest

import eoskit
from brute_force import fault


@pytest.mark.parametrize(
    "names", [("acetone", "chloroform"), ("toluene", "1-butanol"), ("2-butanone", "heptane")]
)
def test_it_gives_the_bubble_points_of_pcp_saft(names):
    x = np.linspace(0.05, 0.95, 7)
    ours, teacher = (
        eoskit.package(names, eos=eos).flash(T=340.0, q=0.0, z=np.c_[x, 1 - x])
        for eos in ("tc-pr-nrtl", "pcp-saft")
    )
    assert ours.P == pytest.approx(teacher.P, rel=0.02)
    turned = eoskit.package(names[::-1], eos="tc-pr-nrtl").flash(T=340.0, q=0.0, z=np.c_[1 - x, x])
    assert turned.P == pytest.approx(ours.P, rel=1e-10)


def test_without_tau_it_is_van_der_waals_rule():
    pair = {"pair": ["methane", "CO2"], "kij": 0.1, "tau_12": 0, "tau_21": 0}
    ours = eoskit.package(pair["pair"], eos="tc-pr-nrtl", interactions=[pair])
    plain = eoskit.package(pair["pair"], eos="tc-pr", interactions=[{"pair": pair["pair"], "kij": 0.1}])
    assert ours.flash(T=250.0, q=0.0, z=[0.1, 0.9]).P == pytest.approx(
        plain.flash(T=250.0, q=0.0, z=[0.1, 0.9]).P
    )


def test_a_third_liquid_between_two_is_found():
    pkg = eoskit.package({"acetone": 0.0457, "ethanol": 0.4389, "heptane": 0.5154}, eos="tc-pr-nrtl")
    states = pkg.flash(T=np.linspace(259, 265, 25), P=1.58e5)
    assert not any(fault(pkg, state) for state in states)
    assert pkg.flash(P=1.58e5, h=states.h).T == pytest.approx(states.T)


@pytest.mark.parametrize(
    ("z", "T", "P"), [(0.3, 480.24, 12.249e6), (0.6006, 408.98, 16.388e6), (0.7695, 346.18, 12.964e6)]
)
def test_no_second_liquid_breaks_the_critical_line_of_CO2_and_methanol(z, T, P):
    """Measured by Gil et al., doi:10.1016/j.supflu.2012.07.008."""
    point = eoskit.package(["CO2", "methanol"], eos="auto").critical_point([z, 1 - z])
    assert (point.T, point.P) == (pytest.approx(T, rel=0.05), pytest.approx(P, rel=0.2))
