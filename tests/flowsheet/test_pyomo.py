"""Pyomo blocks, solved with POUNCE."""

import pickle

import numpy as np
import pyomo.environ as pyo
import pyomo_pounce  # noqa: F401
import pytest
from scipy.optimize import minimize_scalar

import eoskit
from eoskit.flowsheet.pyomo import equilibrium_block, flash_block, initialise, state_block, verify
from eoskit_pcsaft import PCSAFT, LorentzBerthelot
from outside_models import HardSpheres, RedlichKwong

NAMES, FEED = ["methane", "propane", "hexane"], np.array([0.4, 0.25, 0.35])
FEED_T, HIGH_P, COOLED_T = 320.0, 5e6, 290.0


def solve(model):
    result = pyo.SolverFactory("pounce").solve(model, options={"tol": 1e-10, "bound_relax_factor": 0})
    pyo.assert_optimal_termination(result)


def values(variable):
    return np.array([pyo.value(each) for each in variable.values()])


MODELS = [
    {"eos": "pr", "reference": {"T": 300, "P": 1e5, "h": 500}},
    {"eos": "patel-teja"},
    {"eos": "helmholtz"},
    {"eos": "srk", "mixing_rule": "psrk"},
    {"eos": RedlichKwong},
    {"eos": HardSpheres},
    {"eos": PCSAFT, "mixing_rule": LorentzBerthelot},
]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: getattr(model["eos"], "name", model["eos"]))
def test_both_blocks_reach_another_state_with_any_model(model):
    package, m, z = eoskit.package(NAMES, **model), pyo.ConcreteModel(), [0.5, 0.2, 0.3]
    m.drum = equilibrium_block(package.flash(T=300.0, P=3e6, z=FEED))
    m.gas = state_block(package.flash(T=500.0, P=1e6, z=FEED))
    wanted = {m.drum: package.flash(T=315.0, P=2e6, z=z), m.gas: package.flash(T=530.0, P=3e6, z=z)}
    m.enthalpies = pyo.ConstraintList()
    for block, state in wanted.items():
        block.P.fix(state.P)
        block.z.set_values(dict(zip(NAMES, z, strict=True)))
        block.z.fix()
        m.enthalpies.add((block.h - state.h) / 1e3 == 0)
    m.nothing = pyo.Objective(expr=0)
    solve(m)
    for block, state in wanted.items():
        found = [pyo.value(each) for each in (block.T, block.rho, block.s)]
        assert found == pytest.approx([state.T, state.rho, state.s], rel=1e-7)
        assert verify(block).T == pytest.approx(state.T)
    assert values(m.drum.K) == pytest.approx(wanted[m.drum].K, rel=1e-7)
    assert values(m.gas.ln_phi) == pytest.approx(wanted[m.gas].phases[0].ln_phi, abs=1e-7)


def by_substitution(package, P, share=0.5):
    """The same train from eoskit's flashes alone. Returns both drums and the flow into the first."""
    recycle = np.zeros(3)
    for _ in range(200):
        n = FEED + recycle
        high = package.flash(T=COOLED_T, P=HIGH_P, z=n / n.sum())
        low = package.flash(P=P, h=high.phases[1].h, z=high.phases[1].x)
        last, recycle = recycle, share * n.sum() * (1 - high.q) * low.q * low.phases[0].x
        if abs(recycle - last).max() < 1e-13:
            return high, low, n.sum()
    raise AssertionError("the recycle did not converge")


def train(package):
    """The feed is cooled into a drum, whose liquid is throttled into a second. Half of that gas returns."""
    m = pyo.ConcreteModel()
    feed, high = package.flash(T=FEED_T, P=HIGH_P, z=FEED), package.flash(T=COOLED_T, P=HIGH_P, z=FEED)
    m.high = equilibrium_block(high)
    m.low = equilibrium_block(package.flash(P=1e6, h=high.phases[1].h, z=high.phases[1].x))
    m.flow, m.duty = pyo.Var(initialize=1.0), pyo.Var(initialize=0.0)  # mol/s and kW
    m.liquid = pyo.Expression(expr=m.flow * (1 - m.high.q))
    m.recycle = pyo.Expression(expr=0.5 * m.liquid * m.low.q)
    m.oil = pyo.Expression(expr=m.liquid * (1 - m.low.q))
    m.mixer = pyo.Constraint(
        NAMES, rule=lambda m, c: m.flow * m.high.z[c] == FEED[NAMES.index(c)] + m.recycle * m.low.y[c]
    )
    m.total = pyo.Constraint(expr=m.flow == 1 + m.recycle)
    m.cooler = pyo.Constraint(expr=(m.flow * m.high.h - feed.h - m.recycle * m.low.vapour.h) / 1e3 == m.duty)
    m.pipe = pyo.Constraint(NAMES, rule=lambda m, c: m.low.z[c] == m.high.x[c])
    m.valve = pyo.Constraint(expr=(m.low.h - m.high.liquid.h) / 1e3 == 0)
    for variable in (m.high.T, m.high.P, m.low.P):
        variable.fix()
    # Oil is worth 1, less a penalty for the methane that it holds.
    m.worth = pyo.Objective(expr=1e6 * m.oil * (1 - 30 * m.low.x["methane"] ** 2), sense=pyo.maximize)
    return m, feed


@pytest.mark.parametrize("eos", ["pr", RedlichKwong])
def test_a_separator_train_with_a_recycle(eos):
    package = eoskit.package(NAMES, eos=eos)
    m, feed = train(package)
    solve(m)
    high, low, flow = by_substitution(package, 1e6)
    assert m.flow.value == pytest.approx(flow, rel=1e-7)
    for block, state in ((m.high, high), (m.low, low)):
        assert [block.T.value, block.q.value] == pytest.approx([state.T, state.q], rel=1e-7)
        assert values(block.x) == pytest.approx(state.phases[1].x, rel=1e-7)
        assert values(block.y) == pytest.approx(state.phases[0].x, rel=1e-7)

    flows = np.array([pyo.value(each) for each in (m.flow * m.high.q, m.recycle, m.oil)])
    products = [high.phases[0], *low.phases]
    assert flows @ [phase.x for phase in products] == pytest.approx(FEED, abs=1e-9)
    assert flows @ [phase.h for phase in products] == pytest.approx(feed.h + 1e3 * m.duty.value, abs=1e-4)

    def loss(P):
        high, low, flow = by_substitution(package, P)
        return -flow * (1 - high.q) * (1 - low.q) * (1 - 30 * low.phases[1].x[0] ** 2)

    m.low.P.unfix()
    m.low.P.bounds = (1e5, 3e6)
    solve(m)
    best = minimize_scalar(loss, bounds=(1e5, 3e6), options={"xatol": 1.0})
    assert 1.5e5 < best.x < 2.5e6
    assert m.low.P.value == pytest.approx(best.x, rel=1e-4)
    assert verify(m.low).q == pytest.approx(m.low.q.value, rel=1e-7)


def test_initialise_solves_a_blocks_equations():
    package, m = eoskit.package(NAMES, eos="helmholtz"), pyo.ConcreteModel()
    m.drum = equilibrium_block(package.flash(T=300.0, P=3e6, z=FEED))
    initialise(m.drum, package.flash(T=340.0, P=1e6, z=[0.1, 0.3, 0.6]))
    assert max(abs(each.lslack()) for each in m.component_data_objects(pyo.Constraint)) < 1e-9
    assert m.drum.T.value == 340


def test_a_state_that_is_not_the_stable_one_is_found_out():
    package, m = eoskit.package(NAMES, eos="pr"), pyo.ConcreteModel()
    m.subcooled = state_block(package.phase("vapour", T=350.0, P=6e5, z=FEED))
    with pytest.raises(eoskit.ConvergenceError, match="subcooled"):
        verify(m.subcooled)
    with pytest.raises(eoskit.EoskitError, match="needs a vapour and a liquid"):
        equilibrium_block(package.flash(T=500.0, P=1e5, z=FEED))


@pytest.mark.parametrize(
    ("eos", "fluids", "P", "temperatures"),
    [
        ("pr", "propane pentane", 1e6, (345.0, 420.0, 350.0, 290.0)),
        ("helmholtz", "R32 R134a", 1e6, (270.0, 294.0, 340.0)),
        ("pcp-saft", "ethanol water", 1e5, (380.0, 355.0, 330.0)),
        ("cpa", "methanol water", 1e5, (330.0, 352.0, 390.0)),
    ],
)
def test_phases_appear_and_vanish_in_a_pickled_block(eos, fluids, P, temperatures):
    pkg = eoskit.package(fluids.split(), eos=eos, z=[0.5, 0.5])
    m = pyo.ConcreteModel()
    m.drum = flash_block(pkg.flash(T=temperatures[0], P=P))
    m = pickle.loads(pickle.dumps(m))
    m.drum.z.fix()
    m.drum.P.fix()
    shares = set()
    for T in temperatures:
        m.drum.T.fix(T)
        pyo.assert_optimal_termination(pyo.SolverFactory("pounce").solve(m))
        state = verify(m.drum)
        assert (m.drum.q.value, pyo.value(m.drum.h)) == pytest.approx((state.q, state.h), rel=1e-6, abs=1e-6)
        shares.add(state.q if state.q in (0, 1) else 0.5)
    assert shares == {0, 0.5, 1}
