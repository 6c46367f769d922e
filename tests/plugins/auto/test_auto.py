"""`eos = "auto"`."""

import json
import pickle
from pathlib import Path

import pytest

import eoskit

NEW = {"name": "X1", "Tc": 500.0, "Pc": 3e6, "omega": 0.3}


@pytest.mark.parametrize(
    ("components", "expected"),
    [
        ("R410A", "helmholtz"),
        ("water", "helmholtz"),
        ("styrene", "tc-pr"),
        (["methane", "ethane", "CO2", "water"], "cpa"),
        (["methane", "hexadecane"], "e-ppr78"),
        (["MEG", "water"], "cpa"),
        (["ethyl acetate", "ethanol"], "tc-pr-nrtl"),
        (["methane", NEW], "pr78"),
    ],
)
def test_the_choice(components, expected):
    pkg = eoskit.package(components, eos="auto")
    assert pkg.model.eos.name == pickle.loads(pickle.dumps(pkg)).model.eos.name == expected


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"components": ["methane", "metane"]}, "unknown component 'metane'"),
        (
            {"components": ["R32", "R125"], "interactions": [{"pair": ["R32", "R125"], "kij": 0.1}]},
            "name that",
        ),
    ],
)
def test_errors(keys, message):
    with pytest.raises(eoskit.ConfigError, match=message):
        eoskit.package(**keys, eos="auto")


def test_a_run_says_why_and_a_repeat_takes_the_same(run, cli):
    task = 'z = [0.5, 0.5]\nT = 300\nq = 0\nmodel = { components = ["methane", "hexadecane"] }'
    assert run(task, model='[model]\neos = "auto"\ncomponents = ["R32", "R134a"]\n').status == 0
    assert "auto took e-ppr78: it has parameters" in Path("out/report.html").read_text(encoding="utf-8")
    record = json.loads(Path("out/run.json").read_text(encoding="utf-8"))
    took = record["config"]["resolved"]["model"]["eos"]["took"]
    assert took["methane + hexadecane"] == "e-ppr78"
    took["methane + hexadecane"] = "srk"  # as if another release had chosen otherwise
    Path("out/run.json").write_text(json.dumps(record), encoding="utf-8")
    assert cli("run", "out/run.json", "--out", "again").status == 0
    assert (
        json.loads(Path("again/run.json").read_text(encoding="utf-8"))["tasks"][0]["models"][0]["eos"]["name"]
        == "srk"
    )


def test_a_fit_gives_a_model_that_loads(tmp_path):
    (tmp_path / "b.csv").write_text("T [K],x_methane,P [bar]\n300,0.2,45\n", encoding="utf-8")
    pair = ["methane", "hexadecane"]
    free = {"pair": pair, "name": "kij", "start": 0.0}
    fit = eoskit.package(pair, eos="auto").run(
        "fit", data="bubble", input=str(tmp_path / "b.csv"), parameters=free
    )
    assert eoskit.package(**fit.model).flash(T=300.0, q=0.0, z=[0.2, 0.8]).P == pytest.approx(45e5)


def test_a_run_with_a_defaulted_kij_names_a_better_model(run):
    assert (
        run(
            "z = [0.5, 0.5]\nT = 300\nq = 0", model='[model]\neos = "pr"\ncomponents = ["R32", "R134a"]\n'
        ).status
        == 0
    )
    assert "helmholtz&quot; has parameters for every pair" in Path("out/report.html").read_text(
        encoding="utf-8"
    )
