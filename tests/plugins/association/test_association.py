"""PCP-SAFT against FeOs, and CPA against teqp."""

import feos
import numpy as np
import pytest
import si_units as si
import teqp

import eoskit
import eoskit.testing
from polar_races import in_feos

R = 8.31446261815324


@pytest.mark.parametrize(
    ("fluids", "T"),
    [
        ("methane decane", 300.0),
        ("acetone R134a butanone hexane", 300.0),
        ("water", 240.0),
        ("water ethanol", 320.0),
        ("acetone methanol water benzene", 330.0),
        ("MEG water CO2", 280.0),
        ("64-19-7 water ammonia", 350.0),
    ],
)
@pytest.mark.parametrize(("phase", "P"), [("liquid", 3e7), ("vapour", 10.0)])
def test_pcp_saft_agrees_with_feos(fluids, T, phase, P):
    pkg = eoskit.package(fluids.split(), eos="pcp-saft")
    z = np.arange(1.0, len(pkg.components) + 1)
    ours = pkg.flash(T=T, P=P, z=z / z.sum(), phase=phase)
    theirs = feos.State(
        in_feos(pkg, tol_cross_assoc=1e-14, max_iter_cross_assoc=200),
        T * si.KELVIN,
        density=ours.rho * si.MOL / si.METER**3,
        composition=z / z.sum(),
    )
    assert ours.phases[0].ln_phi == pytest.approx(theirs.ln_phi(), abs=1e-8)
    cp = theirs.molar_isobaric_heat_capacity(feos.Contributions.Residual) / si.RGAS
    assert ours.residual.cp / R == pytest.approx(cp, abs=1e-7)


@pytest.mark.parametrize("fluids", ["water", "water methanol", "MEG water ethanol"])
@pytest.mark.parametrize(("T", "P", "phase"), [(250.0, 1e7, "liquid"), (450.0, 1e4, "vapour")])
def test_cpa_agrees_with_teqp(fluids, T, P, phase):
    pkg = eoskit.package(fluids.split(), eos="cpa")
    pures = [
        {"a0i / Pa m^6/mol^2": own["a0"], "bi / m^3/mol": own["b"], "c1": own["c1"], "Tc / K": each.Tc}
        | {"epsABi / J/mol": R * own["epsilon_ab"], "betaABi": own["beta_ab"]}
        | {"sites": ["e", "H"] * int(own["donors"])}
        for each in pkg.components
        for own in [each.parameters]
    ]
    kij = pkg.model.eos.mixing_rule.interactions.matrix("kij", T).tolist()
    keys = {"cubic": "SRK", "radial_dist": "KG", "pures": pures, "R_gas / J/mol/K": R, "kmat": kij}
    model = teqp.make_model({"kind": "CPA", "model": keys}, validate=False)
    z = np.full(len(pures), 1 / len(pures))
    ours = pkg.flash(T=T, P=P, z=z, phase=phase)
    expected = np.log(model.get_fugacity_coefficients(T, ours.rho * z))
    assert ours.phases[0].ln_phi == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("eos", ["pcp-saft", "cpa"])
def test_they_are_sound(eos):
    eoskit.testing.assert_sound(eos, ["methanol", "water"])


@pytest.mark.parametrize("eos", ["pcp-saft", "cpa"])
def test_absent_components_change_nothing(eos):
    whole = eoskit.package(["hexane", "acetone", "water"], eos=eos).flash(T=320.0, q=0.0, z=[1, 0, 0])
    assert whole.P == pytest.approx(eoskit.package("hexane", eos=eos).flash(T=320.0, q=0.0).P, rel=1e-10)
    assert np.isfinite(whole.K).all()


def test_cpa_has_the_gas_in_the_water():
    """In the compilation of Burgoyne and Nielsen, doi:10.1016/j.fluid.2026.114824."""
    state = eoskit.package(["methane", "water"], eos="cpa").flash(T=298.15, P=13.307e6, z=[0.5, 0.5])
    assert state.phases[1].x[0] == pytest.approx(0.002235, rel=0.12)


def test_a_cold_gas_is_not_bound_to_water():
    (pair,) = eoskit.package(["hydrogen", "water"], eos="cpa").model.eos.mixing_rule.interactions.pairs
    assert pair.at("kij", 30.0) == pytest.approx(pair.at("kij", 233.15), abs=0.3)


@pytest.mark.parametrize("T", [60.0, 150.0])
def test_a_cold_liquid_is_found_although_its_isotherm_falls_again(T):
    assert eoskit.package(["hexane", "decane"], eos="pcp-saft").flash(T=T, P=1e5, z=[0.9, 0.1]).q == 0
