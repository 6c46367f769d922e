"""Kernels that run several states at once, against the plain ones and against closed forms."""

import itertools
import math

import numpy as np
import pytest

import eoskit
from eoskit._compiler.graph import Depends, Graph
from eoskit._compiler.lanes import compile_in_lanes
from eoskit._compiler.lower import lower
from eoskit._compiler.tracing import trace

KEYS = "h", "s", "cp", "w", "joule_thomson"
MANY = 16_001
GAS, WET = ["methane", "CO2", "propane"], ["methane", "water", "methanol"]


def compositions(kind):
    if kind == "fixed":
        return np.array([0.7, 0.0, 0.3])
    z = np.random.default_rng(0).dirichlet([1, 1, 1], MANY)
    z[:, 1] *= np.arange(MANY) % 2 * (kind == "any")
    return z / z.sum(axis=1, keepdims=True)


def compare(package, **given):
    many = package.flash(**given)
    # So few rows count for nothing, and a new package has no other kernels.
    plain = eoskit.package([each.name for each in package.components], eos=package.model.eos.name)
    few = plain.flash(**{key: value[-15:] if np.size(value) > 3 else value for key, value in given.items()})
    for key in KEYS:
        assert getattr(many, key)[-15:] == pytest.approx(getattr(few, key), rel=1e-11)


@pytest.mark.parametrize(
    ("eos", "names"),
    [(eos, GAS) for eos in ("helmholtz", "gerg-2008", "srk", "tochigi", "aga8-detail")]
    + [("pcp-saft", WET), ("cpa", WET)],
)
@pytest.mark.parametrize(
    ("kind", "folded"), [("fixed", (0.7, 0.0, 0.3)), ("two", (None, 0.0, None)), ("any", (None,) * 3)]
)
def test_they_give_the_properties_of_the_plain_ones(eos, names, kind, folded):
    package, T = eoskit.package(names, eos=eos), np.random.default_rng(0).uniform(500, 600, MANY)
    compare(package, T=T, P=2e6, z=compositions(kind), phase="vapour")
    assert package.model._folds[folded][0]


@pytest.mark.parametrize("eos", ["pcp-saft", "cpa"])
def test_an_inner_equation_whose_components_are_all_absent(eos):
    package = eoskit.package(WET, eos=eos)
    compare(package, T=np.linspace(300, 400, MANY), P=2e6, z=[1.0, 0.0, 0.0], phase="vapour")
    assert package.model._folds


def test_a_component_that_was_left_out_can_come_back():
    package = eoskit.package(GAS, eos="pr")
    given = {"T": np.full(MANY, 500.0), "P": 2e6, "phase": "vapour"}
    compare(package, **given, z=compositions("two"))
    compare(package, **given | {"T": np.full(200, 500.0)}, z=compositions("any")[:200])
    assert list(package.model._folds) == [(None, 0.0, None)]


def test_each_lane_has_its_own_loop_and_its_own_failure():
    """Newton's method needs more steps for a square root far from 1, and a negative number has none."""
    T = Graph().input(Depends.TEMPERATURE)
    kernel = compile_in_lanes(lower([trace(lambda T: eoskit.root(lambda y: y * y - T, 1.0), T)]))
    for squares in itertools.permutations([1.0, 1e-6, -2.0, 900.0]):
        expected = [math.sqrt(each) if each > 0 else math.nan for each in squares]
        assert kernel(0.0, 0.0, squares, 4) == pytest.approx(expected, rel=1e-12, nan_ok=True)
