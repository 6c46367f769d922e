"""Fits to data made from known parameters, and comparisons."""

from pathlib import Path

import numpy as np
import pandas
import pytest
import tomli

import eoskit
from eoskit._compiler import codegen, kernels

PAIR = ["CO2", "propane"]
X = np.tile([0.1, 0.3, 0.5, 0.7], 3)
T = np.repeat([240.0, 265.0, 290.0], 4)


def bubble_table(path, noise=0.0, components=PAIR, **model):
    states = eoskit.package(components, **model).flash(T=T, q=0, z=np.c_[X, 1 - X])
    P = states.P * (1 + noise * np.random.default_rng(0).standard_normal(len(T)))
    first = components[0]
    table = {"T [K]": T, f"x_{first}": X, "P [bar]": P / 1e5, f"y_{first}": states.phases[0].x[:, 0]}
    pandas.DataFrame(table).to_csv(path, index=False)
    return str(path)


def by_range(*values):
    return [{"from": 230 + 25 * k, "to": 255 + 25 * k, "value": value} for k, value in enumerate(values)]


NRTL = {"eos": "srk", "mixing_rule": "wong-sandler"}
CASES = {
    "constant": ({"eos": "pr"}, {"kij": 0.12}, {}, ["kij"], [0.12]),
    "function": ({"eos": "pr"}, {"kij": {"a": 0.05, "b": 3e-4}}, {}, ["kij.a", "kij.b"], [0.05, 3e-4]),
    "ranges": (
        {"eos": "tochigi"},
        {"kij": by_range(0.1, 0.12, 0.09)},
        {"kij": by_range(0, 0, 0)},
        ["kij"],
        [0.1, 0.12, 0.09],
    ),
    "nrtl": (
        NRTL,
        {"tau_12": 0.9, "tau_21": 0.3, "kij": 0.3},
        {"kij": 0.3},
        ["tau_12", "tau_21"],
        [0.9, 0.3],
    ),
    "helmholtz": (
        {"eos": "helmholtz"},
        {"beta_T": 1.02, "gamma_T": 0.92},
        {},
        ["beta_T", "gamma_T"],
        [1.02, 0.92],
    ),
}


@pytest.mark.parametrize(("model", "true", "start", "names", "expected"), CASES.values(), ids=CASES)
def test_pair_parameters_are_recovered(tmp_path, model, true, start, names, expected):
    data = bubble_table(tmp_path / "data.csv", **model, interactions={"pair": PAIR, **true})
    package = eoskit.package(PAIR, **model, interactions=[{"pair": PAIR, **start}] if start else [])
    result = package.run(
        "fit", data="bubble", input=data, parameters=[{"pair": PAIR, "name": n} for n in names]
    )
    assert result.parameters["value"].tolist() == pytest.approx(expected, rel=1e-6)
    fitted = eoskit.package(**tomli.loads(result.toml)["model"])
    measured = pandas.read_csv(data)["P [bar]"].to_numpy() * 1e5
    assert fitted.flash(T=T, q=0, z=np.c_[X, 1 - X]).P == pytest.approx(measured, rel=1e-7)


def test_tie_lines_and_critical_points_give_kij_too(tmp_path):
    true = {"eos": "pr", "interactions": {"pair": PAIR, "kij": 0.12}}
    points = [eoskit.package(PAIR, **true).critical_point([x, 1 - x]) for x in (0.2, 0.5, 0.8)]
    rows = [{"z_CO2": point.z[0], "T": point.T, "P": point.P} for point in points]
    pandas.DataFrame(rows).to_csv(tmp_path / "critical.csv", index=False)
    bubble_table(tmp_path / "tie-line.csv", **true)
    for data in ("critical", "tie-line"):
        result = eoskit.package(PAIR, eos="pr").run(
            "fit", data=data, input=str(tmp_path / f"{data}.csv"), parameters={"pair": PAIR, "name": "kij"}
        )
        assert result.parameters["value"][0] == pytest.approx(0.12, rel=1e-6)


@pytest.mark.parametrize(
    ("eos", "true", "starts"),
    [
        ("patel-teja", {"zeta_c": 0.3, "F": 0.7}, {"zeta_c": 0.32, "F": 0.6}),
        ("pr", {"translation": -3e-6}, {"translation": 0.0}),
        ("srk", {"alpha": {"name": "twu", "L": 0.4, "M": 0.87, "N": 1.5}}, {"alpha.L": 0.3, "alpha.N": 1.8}),
    ],
)
def test_pure_parameters_are_recovered_from_a_reference_model(eos, true, starts):
    table = {"name": "propane", **true}
    result = eoskit.package(table, eos=eos).run(
        "fit",
        data="saturation",
        reference={"components": table},
        Tr={"from": 0.5, "to": 0.9, "points": 6},
        parameters=[{"name": name, "start": start} for name, start in starts.items()],
    )
    expected = [true.get("alpha", true)[name.rpartition(".")[2]] for name in starts]
    assert result.parameters["value"].tolist() == pytest.approx(expected, rel=1e-6)


def test_the_standard_error_is_that_of_linear_regression(tmp_path):
    data = bubble_table(tmp_path / "data.csv", 0.01, eos="pr", interactions={"pair": PAIR, "kij": 0.12})
    result = eoskit.package(PAIR, eos="pr").run(
        "fit", data="bubble", input=data, quantities=["P"], parameters={"pair": PAIR, "name": "kij"}
    )
    kij, measured = result.parameters["value"][0], pandas.read_csv(data)["P [bar]"].to_numpy() * 1e5
    below, at, above = (
        eoskit.package(PAIR, eos="pr", interactions={"pair": PAIR, "kij": k})
        .flash(T=T, q=0, z=np.c_[X, 1 - X])
        .P
        / measured
        for k in (kij - 1e-4, kij, kij + 1e-4)
    )
    expected = np.sqrt(((at - 1) ** 2).sum() / (len(T) - 1)) / np.linalg.norm((above - below) / 2e-4)
    assert result.parameters["standard error"][0] == pytest.approx(expected, rel=1e-4)
    assert abs(kij - 0.12) < 3 * expected


def test_a_fit_compiles_each_kernel_once(tmp_path, monkeypatch):
    data = bubble_table(tmp_path / "data.csv", eos="pr", interactions={"pair": PAIR, "kij": 0.12})
    texts, text = [], codegen.Writer.text
    monkeypatch.setattr(kernels, "kept", lambda key, make: make())
    monkeypatch.setattr(codegen.Writer, "text", lambda self: texts.append(text(self)) or texts[-1])
    eoskit.package(PAIR, eos="pr").run(
        "fit", data="bubble", input=data, parameters={"pair": PAIR, "name": "kij"}
    )
    assert 0 < len(texts) < 10


FIT = """
[model]
eos = "pr"
components = ["CO2", "propane"]

[[tasks]]
name = "kij"
kind = "fit"
data = "bubble"
input = "data.csv"
parameters = [{ pair = ["CO2", "propane"], name = "kij" }]
"""


def test_a_point_without_a_result_is_counted_and_shown(cli):
    bubble_table("data.csv", eos="pr", interactions={"pair": PAIR, "kij": 0.12})
    Path("data.csv").write_text(Path("data.csv").read_text() + "400,0.5,60,0.6\n")
    Path("c.toml").write_text(FIT)
    outcome = cli("run", "c.toml", "--out", "out")
    assert outcome.status == 1
    assert "1 of 13 rows have no result" in outcome.out
    assert "there is no state" in pandas.read_csv("out/kij.csv")["error"].iloc[-1]
    assert pandas.read_csv("out/kij~summary.csv")["failed"].tolist() == [1] * 4
    (pair,) = eoskit.load("out/kij.toml").model.eos.mixing_rule.interactions.pairs
    assert pair.values["kij"] == pytest.approx(0.12, rel=1e-6)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('name = "kij" }', 'name = "kji" }', "Did you mean 'kij'?"),
        ('"bubble"', '"saturation"', "is of 1 component"),
        ('input = "data.csv"', "", "give one of input, reference and correlation"),
        ("parameters =", "weights = { p = 2 }\nparameters =", "Did you mean 'P'?"),
    ],
)
def test_a_wrong_fit_is_refused(cli, right, wrong, message):
    bubble_table("data.csv", eos="pr")
    Path("c.toml").write_text(FIT.replace(right, wrong))
    outcome = cli("run", "c.toml")
    assert outcome.status == 2
    assert message in outcome.err


def test_compare_gives_the_mean_the_bias_and_the_largest(tmp_path):
    data = bubble_table(tmp_path / "data.csv", 0.02, eos="pr")
    noise = 100 * (1 / (1 + 0.02 * np.random.default_rng(0).standard_normal(len(T))) - 1)
    result = eoskit.package(PAIR, eos="pr").run(
        "compare", data="bubble", input=data, quantities=["P"], models={"own": {}, "other": {"eos": "vdw"}}
    )
    own, other = result.summary.iloc[:, -3:].to_numpy()
    assert own == pytest.approx([abs(noise).mean(), noise.mean(), abs(noise).max()])
    assert other[0] > 10
    assert [curve.label for curve in result.plots[0].curves] == ["own", "other"]


def test_a_blend_keeps_its_composition_when_a_component_is_fitted(tmp_path):
    (tmp_path / "d.csv").write_text("T [K],P [Pa],z_R32,rho [mol/m3]\n280,3e6,0.7,15900\n290,3e6,0.7,15400\n")
    package = eoskit.package("R410A", eos="pr")
    free = {"component": "R32", "name": "translation", "start": 0.0}
    fit = package.run("fit", data="density", input=tmp_path / "d.csv", parameters=free)
    assert eoskit.package(**fit.model).z == pytest.approx(package.z)
