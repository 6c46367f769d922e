"""Forms, alpha functions, mixing rules and translations, against thermo, yaeos and thermopack."""

import mpmath as mp
import numpy as np
import pytest
import thermo
from thermopack.cubic import cubic

import eoskit
from eoskit_srk_pr import PengRobinson, SoaveRedlichKwong
from samples import CONSTANTS, R, constants, kij_matrix, make

NAMES = ["CO2", "ethane", "propane"]
Z = np.array([0.2, 0.3, 0.5])
STATES = [(250.0, 5e6), (340.0, 1e6), (420.0, 8e6)]


def tables(names, **each):
    return [
        dict(zip(("name", "Tc", "Pc", "omega"), (name, *CONSTANTS[name]), strict=True))
        | {key: values[i] for key, values in each.items()}
        for i, name in enumerate(names)
    ]


def check_against_thermo(package, peer, **keys):
    Tc, Pc, omega = (values.tolist() for values in constants(NAMES))
    for T, P in STATES:
        theirs = peer(Tcs=Tc, Pcs=Pc, omegas=omega, zs=Z.tolist(), T=T, P=P, **keys)
        side = "l" if hasattr(theirs, "V_l") else "g"
        ours = package.density_roots(T=T, P=P, z=Z)[-1]
        assert 1 / ours.rho == pytest.approx(getattr(theirs, f"V_{side}"), rel=1e-10)
        assert ours.residual.h == pytest.approx(getattr(theirs, f"H_dep_{side}"), rel=1e-9)
        assert ours.ln_phi == pytest.approx(getattr(theirs, f"lnphis_{side}"), rel=1e-9)


@pytest.mark.parametrize(("eos", "peer"), [("vdw", thermo.VDWMIX), ("rk", thermo.RKMIX)])
def test_the_early_forms(eos, peer):
    check_against_thermo(make(eos, NAMES), peer)


def test_prsv():
    kappa1 = [0.04, 0.03, -0.02]
    alphas = [{"name": "prsv", "kappa1": each} for each in kappa1]
    check_against_thermo(
        eoskit.package(tables(NAMES, alpha=alphas), eos="pr"), thermo.PRSVMIX, kappa1s=kappa1
    )


def test_twu_with_translation():
    twu, shifts = [(0.18, 0.86, 2.4), (0.3, 0.87, 1.33), (0.7, 0.9, 0.8)], [-1e-6, 2e-6, -4e-6]
    alphas = [dict(zip("LMN", each, strict=True), name="twu") for each in twu]
    package = eoskit.package(tables(NAMES, alpha=alphas, translation=shifts), eos="pr")
    check_against_thermo(package, thermo.PRMIXTranslatedConsistent, alpha_coeffs=twu, cs=shifts)


def test_soaves_function_with_the_forms_own_constant_is_that_form():
    omega = constants(NAMES)[2]
    alphas = [{"name": "soave", "m": m} for m in 0.480 + 1.574 * omega - 0.176 * omega**2]
    check_against_thermo(eoskit.package(tables(NAMES, alpha=alphas), eos="rk"), thermo.SRKMIX)


def test_a_translation_moves_volumes_and_no_equilibrium():
    plain, moved = (
        make({"name": "srk", "peneloux": each}, NAMES, 0.1).flash(T=270.0, q=0.4, z=Z)
        for each in (False, True)
    )
    assert moved.P == pytest.approx(plain.P, rel=1e-10)
    assert moved.phases[1].x == pytest.approx(plain.phases[1].x, rel=1e-10)
    # Peneloux's correlation is made to give the liquid's volume at 0.7 Tc.
    errors = [
        eoskit.package("hexane", eos=eos).flash(T=355.0, q=0).rho
        for eos in ("srk", {"name": "srk", "peneloux": True})
    ] / np.array(eoskit.package("hexane", eos="helmholtz").flash(T=355.0, q=0).rho)
    assert errors[0] < 0.9
    assert errors[1] == pytest.approx(1, abs=0.02)


class RoundedPR(PengRobinson):
    """With the constants that yaeos has."""

    def omegas(self, component):
        return 0.45723553, 0.07779607, 0.0


class RoundedSRK(SoaveRedlichKwong):
    def omegas(self, component):
        return 0.427480, 0.086640, 0.0


def check_against_yaeos(package, peer, z=Z, states=STATES):
    for T, P in states:
        ours = package.density_roots(T=T, P=P, z=z)[-1]
        assert ours.ln_phi == pytest.approx(peer.lnphi_pt(z, P / 1e5, T, root="liquid"), abs=1e-6)


@pytest.mark.parametrize("rule", ["huron-vidal", "mhv1"])
def test_rules_with_nrtl(rule):
    a = np.array([[0, 0.3, -0.1], [0.6, 0, 0.2], [0.4, -0.15, 0]])
    b, alpha = 100 * a.T, kij_matrix(3, 0.1) + 0.3 * (1 - np.eye(3))
    pairs = [
        {
            "pair": [NAMES[i], NAMES[j]],
            "tau_12": {"a": a[i, j], "c": b[i, j]},
            "tau_21": {"a": a[j, i], "c": b[j, i]},
            "alpha": alpha[i, j],
        }
        for i, j in ((0, 1), (2, 0), (1, 2))
    ]
    package = eoskit.package(tables(NAMES), eos=RoundedPR, mixing_rule=rule, interactions=pairs)
    yaeos = pytest.importorskip("yaeos")  # it has no wheel for macOS
    nrtl, (Tc, Pc, omega) = yaeos.NRTL(a, b, alpha), constants(NAMES)
    mixing = yaeos.HV(nrtl) if rule == "huron-vidal" else yaeos.MHV(nrtl, q=-0.53)
    check_against_yaeos(package, yaeos.PengRobinson76(Tc, Pc / 1e5, omega, mixing))


def test_psrk_with_mathias_copeman():
    c = np.array([[0.83, 0.25, -1.7], [0.71, -0.45, 0.9], [0.76, -0.2, 0.6]])
    alphas = [dict(zip(("c1", "c2", "c3"), each, strict=True), name="mathias-copeman") for each in c.tolist()]
    package = eoskit.package(tables(NAMES, alpha=alphas), eos=RoundedSRK, mixing_rule="psrk")
    Tc, Pc, omega = constants(NAMES)
    yaeos = pytest.importorskip("yaeos")
    check_against_yaeos(package, yaeos.PSRK(Tc, Pc / 1e5, omega, [{117: 1}, {1: 2}, {1: 2, 2: 1}], *c.T))


def test_psrk_takes_the_users_own_groups():
    own = {
        "name": "psrk",
        "subgroups": {
            name: {"main": f"own {group.main_group}", "R": group.R, "Q": group.Q}
            for name, group in (("A", thermo.PSRKSG[117]), ("B", thermo.PSRKSG[1]))
        },
        "group_interactions": [
            dict(zip("abc", thermo.unifac.PSRKIP[m][k], strict=True), pair=pair)
            for m, k, pair in ((56, 1, ["own CO2", "own CH2"]), (1, 56, ["own CH2", "own CO2"]))
        ],
    }
    given = eoskit.package(tables(NAMES[:2], groups=[{"A": 1}, {"B": 2}]), eos="srk", mixing_rule=own)
    known = eoskit.package(tables(NAMES[:2]), eos="srk", mixing_rule="psrk")
    assert given.flash(T=250.0, q=0, z=[0.4, 0.6]).P == known.flash(T=250.0, q=0, z=[0.4, 0.6]).P


def test_wong_sandler():
    peer, tau, kij = cubic("CO2,C3", "PR", mixing="WongSandler"), (0.9, 0.35), 0.25
    peer.set_ws_param(1, 2, 0.3, 0.3, kij, kij, *tau)
    own = [
        {"name": name, "Tc": peer.critical_temperature(i), "Pc": peer.critical_pressure(i)}
        | {"omega": peer.acentric_factor(i)}
        for i, name in enumerate(["CO2", "propane"], start=1)
    ]
    pair = {"pair": ["CO2", "propane"], "tau_12": tau[0], "tau_21": tau[1], "kij": kij}
    package = eoskit.package(
        own, eos="pr", mixing_rule="wong-sandler", interactions=pair, gas_constant=peer.Rgas
    )
    for T, P in STATES:
        (theirs,) = peer.thermo(T, P, [0.4, 0.6], peer.LIQPH)
        assert package.density_roots(T=T, P=P, z=[0.4, 0.6])[-1].ln_phi == pytest.approx(theirs, abs=1e-6)


def test_icl_and_ccor_have_the_pressures_of_the_papers_eqs_9_and_10():
    Tc, Pc, _ = CONSTANTS["propane"]
    a, b, v = (R * Tc) ** 2 / Pc, R * Tc / Pc, 3e-4
    icl = eoskit.package(tables(["propane"]), eos="icl")
    A, B = 0.4671231051 * a, 0.1087623255 * b
    assert icl.flash(T=Tc, rho=1 / v, phase="vapour").P == pytest.approx(
        R * Tc / v * (v + B / 2) / (v - B / 2) - A / (v * (v + B)), rel=1e-8
    )
    Zc, omega_b, cR = 0.3, 0.11, 4.0
    ccor = eoskit.package(tables(["propane"], Zc=[Zc], Omega_b=[omega_b], cR=[cR]), eos="ccor")

    def P(v, A, C, D, B=omega_b):
        repulsion = (v + 0.77 * B) / (v - 0.42 * B) + cR / 2 * 0.11 * B / (v - 0.42 * B)
        return repulsion / v - A / (v * (v + C)) - B * D / (v * (v + C) * (v - 0.42 * B))

    def conditions(*unknowns):
        return [mp.diff(lambda v: P(v, *unknowns), Zc, k) - (k == 0) for k in range(3)]

    unknowns = mp.findroot(conditions, (0.5, 0.15, 0.1))
    assert ccor.flash(T=Tc, rho=1 / v, phase="vapour").P == pytest.approx(float(P(v / b, *unknowns)) * Pc)


@pytest.mark.parametrize(("q", "twin"), [(0.0, "srk"), (2.0, "icl")])
def test_tochigis_q_spans_the_other_repulsions(q, twin):
    own = tables(["propane"], alpha=[{"name": "soave", "m": 0.7}])
    other = tables(
        ["propane"], alpha=[{"name": "soave", "m": 0.7}], **({"b1": [0.0]} if twin == "icl" else {})
    )
    first, second = eoskit.package(own, eos={"name": "tochigi", "q": q}), eoskit.package(other, eos=twin)
    assert first.flash(T=280.0, q=0).rho == pytest.approx(second.flash(T=280.0, q=0).rho, rel=1e-11)


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (
            {"eos": "patel-teja", "mixing_rule": "huron-vidal"},
            "does not fit .* needs van der Waals' repulsion",
        ),
        ({"eos": "helmholtz", "mixing_rule": "van-der-waals"}, "does not fit .* needs a cubic"),
        ({"eos": {"name": "srk", "alpha": "prsv"}}, "does not fit 'srk': it needs Peng and Robinson's form"),
        ({"eos": "pr", "mixing_rule": "psrk"}, "its tables are fitted with srk"),
        ({"eos": {"name": "pr", "alpha": "twu"}}, "eos.alpha.L: this key is required"),
        ({"eos": {"name": "tochigi", "q": 1.0}}, "holds for q = 1.5 only"),
        ({"eos": "icl", "components": ["R32"]}, "m: this key is required"),
    ],
)
def test_parts_that_do_not_fit_are_refused_with_the_reason(model, reason):
    with pytest.raises(eoskit.ConfigError, match=reason):
        eoskit.package(**{"components": NAMES, **model})
