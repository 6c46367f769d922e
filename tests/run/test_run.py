"""`eoskit run`: tasks, tables of states and the files that it writes."""

import hashlib
import json
import os
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import eoskit
from runs import FROM_TABLE, MODEL, TASK, result


@pytest.fixture(scope="module")
def package():
    return eoskit.package(["R32", "R134a"], eos="pr", z=[0.5, 0.5])


def test_a_grid_is_every_combination(run, package):
    grid = """
        z = [[0.5, 0.5], { R32 = 1 }]
        T = { from = "0 degC", to = "104 degF", points = 3 }
        P = ["1 bar", 2e6]
    """
    assert run(grid).status == 0
    found = result()
    np.testing.assert_allclose(found["T [K]"], [273.15, 273.15, 293.15, 293.15, 313.15, 313.15] * 2)
    assert found["P [Pa]"].tolist() == [1e5, 2e6] * 6
    assert found["z_R32"].tolist() == [0.5] * 6 + [1] * 6
    expected = package.flash(T=found["T [K]"], P=found["P [Pa]"], z=found[["z_R32", "z_R134a"]])
    np.testing.assert_allclose(found["rho [mol/m3]"], expected.rho, rtol=1e-14)


@pytest.mark.parametrize("basis", ["molar", "mass"])
def test_an_enthalpy_has_the_basis_of_its_unit(run, package, basis):
    state = package.flash(P=1e6, q=0.25)
    for h in (
        f'"{state.mass.h / 1000} kJ/kg"',
        f'"{state.h} J/mol"',
        state.mass.h if basis == "mass" else state.h,
    ):
        assert run(f'z = [0.5, 0.5]\nP = "1 MPa"\nh = {h}\nbasis = "{basis}"').status == 0
        assert result()["q"][0] == pytest.approx(0.25)
    assert ("h [J/kg]" in result()) == (basis == "mass")


CLEAN = "tag,T [°C],P [bar]\nA,25,2\nB,-10.5,15\n"


def test_a_bad_row_spoils_no_other(run, package):
    outcome = run(
        'input = "in.csv"\nq = 0',
        "T,z_R32 [%],z_r134a\n280,50,.5\nn/a,50,.5\n600,50,.5\n280,50,.4\n290,50,.5",
    )
    assert outcome.status == 1
    assert "3 of 5 rows have no result" in outcome.out
    found = result()
    np.testing.assert_allclose(found["P [Pa]"][[0, 4]], package.flash(T=[280.0, 290.0], q=0).P, rtol=1e-14)
    assert found["T [K]"][2] == 600
    for row, reason in enumerate(
        ["line 3: column 'T': 'n/a' is not a number", "line 4: there is no state", "sum to 0.9"], start=1
    ):
        assert reason in found["error"][row]


def test_users_text_stays_text(run):
    model = '[model]\neos = "pr"\ncomponents = [{ name = "<b>x", CAS = "74-98-6" }]\n'
    assert run('input = "in.csv"', "=head,T,P,Z\n=1+1,300,1e5,-5\n<script>,300,1e5,@x\n", model).status == 0
    found = result()
    assert found["'=head"].tolist() == ["'=1+1", "<script>"]
    assert found["Z (input)"].tolist() == ["-5", "'@x"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert "<b>" not in page


def test_the_record_says_what_each_name_became_and_which_pairs_are_zero(run):
    model = """[model]
        eos = "srk"
        components = ["r-32", { name = "R125", omega = 0.3 }, "R134a"]
        interactions = [{ pair = ["R125", "R32"], kij = 0.01 }]
    """
    outcome = run("z = [0.2, 0.3, 0.5]\nT = 300\nP = 1e5", model=model)
    assert "kij is 0 where it is not given: r-32 + R134a, R125 + R134a" in outcome.out
    record = json.loads(Path("out/run.json").read_text())["tasks"][0]["models"][0]
    assert [component["CAS"] for component in record["components"]] == ["75-10-5", "354-33-6", "811-97-2"]
    assert record["components"][1]["constants"]["omega"] == {"value": 0.3, "unit": "", "source": "given"}
    assert [(pair["value"], pair["source"]) for pair in record["interactions"]] == [
        (0.01, "given"),
        (0, "default"),
        (0, "default"),
    ]
    assert record["eos"]["plugin"] == {
        "name": "srk-pr",
        "distribution": "eoskit",
        "version": eoskit.__version__,
    }


def test_a_task_can_change_the_model(run):
    assert run('model = { eos = "srk", components = ["propane"] }\nT = 300\nq = 0').status == 0
    assert result()["P [Pa]"][0] == pytest.approx(
        eoskit.package(["propane"], eos="srk").flash(T=300, q=0).P, 1e-14
    )


def test_a_state_without_a_tie_line_keeps_its_row(cli):
    Path("c.toml").write_text(MODEL + TASK.replace("flash", "tie-line") + 'T = 280\nP = ["1 bar", "6 bar"]')
    assert cli("run", "c.toml", "--out", "out").status == 1
    found = result()
    assert found["P [Pa]"].tolist() == [1e5, 6e5]
    assert "no two phases" in found["error"][0]
    assert 0 < found["x_R32"][1] < found["y_R32"][1] < 1


def test_no_input_is_overwritten(run):
    Path("t.csv").write_text(CLEAN, encoding="utf-8")
    outcome = run('z = [0.5, 0.5]\ninput = "t.csv"', out=".")
    assert outcome.status == 2
    assert "is an input of this run" in outcome.err
    assert Path("t.csv").read_text(encoding="utf-8") == CLEAN


def test_a_failed_write_keeps_the_earlier_results(run, monkeypatch):
    run(FROM_TABLE, CLEAN)
    before = {path: path.read_bytes() for path in Path("out").iterdir()}

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("eoskit._run.output.write_text", full_disk)
    assert "No space left" in run(FROM_TABLE, CLEAN.replace("25", "30")).err
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_move_that_fails_halfway_is_undone(run, monkeypatch):
    run(FROM_TABLE, CLEAN)
    before, replace = {path: path.read_bytes() for path in Path("out").iterdir()}, os.replace

    def locked(source, target):
        if Path(source) == Path("out/t.csv"):
            raise PermissionError(13, "It is open in another program")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    assert "open in another program" in run(FROM_TABLE, CLEAN.replace("25", "30")).err
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


@pytest.mark.parametrize(
    "z",
    ['["30 mass %", "70 wt%"]', '{ R134a = "0.7 kg/kg", R32 = "30 mass%" }', "{ mass = [0.3, 0.7] }"],
)
def test_a_composition_by_mass(run, z):
    assert run(f"z = {z}\nT = 300\nP = 1e5").status == 0
    assert result()["z_R32"][0] == pytest.approx(0.3 / 52.024 / (0.3 / 52.024 + 0.7 / 102.032))


def test_output_units_and_columns_can_be_chosen(run, package):
    task = """
        z = [0.5, 0.5]
        T = "5 degC"
        q = [0.5, 1]
        output.columns = ["P", "T", "h", "s", "y_*", "rho_liquid"]
        output.units = { P = "barg", h = "kJ/kg", z = "mass %", rho = "g/cm3" }
    """
    assert run(task, model='[output]\nunits = { T = "°F", P = "MPa" }\n' + MODEL).status == 0
    state = package.flash(T=278.15, q=0.5)
    y = 100 * state.phases[0].mass.x
    expected = {
        "P [barg]": state.P / 1e5 - 1.01325,
        "T [°F]": 41,
        "h [kJ/kg]": state.mass.h / 1e3,
        "s [J/(mol K)]": state.s,
        "y_R32 [mass %]": y[0],
        "y_R134a [mass %]": y[1],
        "rho_liquid [g/cm3]": state.phases[1].mass.rho / 1e3,
    }
    assert list(result()) == [*expected, "error"]
    assert result().iloc[0, :-1].tolist() == pytest.approx(list(expected.values()), rel=1e-12)
    assert "Did you mean 'rho_liquid'?" in run(task.replace("rho_liquid", "rho_liq")).err
    assert "not a unit of pressure" in run(task.replace("barg", "kg")).err


def test_plots_take_the_output_units_and_keep_users_text(cli):
    model = MODEL.replace('"R32"', '{ name = "$x$<i>", CAS = "75-10-5" }')
    task = TASK.replace("flash", "pxy") + "T = 280\n"
    Path("c.toml").write_text(
        model
        + '[output]\nunits = { P = "psia" }\n'
        + task
        + task.replace('"t"', '"u"')
        + 'output.plots = "png"'
    )
    assert cli("run", "c.toml", "--out", "out").status == 0
    texts = [text.text for text in ElementTree.parse("out/t.svg").iterfind(".//{*}text")]
    assert "Pressure P [psia]" in texts
    assert any("$x$<i>" in text for text in texts)
    assert 50 < result()["P [psia]"].min() < 60  # R134a boils at 3.75 bar
    assert Path("out/u.png").read_bytes().startswith(b"\x89PNG")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 2
    assert "kij is 0 where it is not given" in page
    assert "Ind. Eng. Chem. Fundam. 15 (1976) 59" in page.partition("Citations")[2]


def test_a_record_repeats_its_run(run, cli):
    run(FROM_TABLE, CLEAN)
    Path("c.toml").unlink()
    record = json.loads(Path("out/run.json").read_text())
    assert record["inputs"] == {"in.csv": hashlib.sha256(CLEAN.encode()).hexdigest()}
    assert (record["format"], record["versions"]["numpy"]) == (1, np.__version__)
    assert cli("run", "out/run.json", "--out", "again").status == 0
    assert Path("again/t.csv").read_bytes() == Path("out/t.csv").read_bytes()
    Path("in.csv").write_text(CLEAN.replace("25", "26"), encoding="utf-8")
    assert "in.csv has changed since" in cli("run", "out/run.json", "--out", "again").err
    assert "is an input of this run" in cli("run", "out/run.json", "--out", "out").err


@pytest.mark.parametrize(("name", "file"), [("Ka\u0308lte", "K\u00e4lte"), ("ठंडा", "ठंडा")])
def test_a_tasks_name_may_have_combining_marks(cli, name, file):
    task = TASK.replace('"t"', f'"{name}"')
    Path("run.toml").write_text(f"{MODEL}{task}T = 300\nP = 1e5\nz = [0.5, 0.5]", encoding="utf-8")
    assert cli("run", "run.toml", "--out", "out").status == 0
    assert Path("out", f"{file}.csv").exists()


def test_interactions_carry_over_only_with_their_rule(run):
    model = MODEL + 'interactions = [{ pair = ["R32", "R134a"], kij = 0.05 }]\n'
    for changes, kept in (
        ('eos = "srk"', True),
        ('eos = "helmholtz"', False),
        ('mixing_rule = "wong-sandler"', False),
    ):
        assert run(f"model = {{ {changes} }}\nT = 280\nq = 0\nz = [0.5, 0.5]", model=model).status == 0
        (record,) = json.loads(Path("out/run.json").read_text())["tasks"][0]["models"]
        assert any(entry["source"] == "given" for entry in record["interactions"]) == kept


def test_output_units_reach_the_labels_of_isolines(cli):
    Path("c.toml").write_text(
        MODEL
        + 'z = [0.5, 0.5]\n[output]\nunits = { T = "degC", z = "mass %" }\n'
        + '[[tasks]]\nname = "ph"\nkind = "ph-diagram"\nT = ["37 degC", "37.1 degC"]\n'
        + '[[tasks]]\nname = "pxy"\nkind = "pxy"\nT = "0 degC"\n'
    )
    assert "compositions are by mole" in cli("run", "c.toml", "--out", "out").out
    ph, pxy = (
        {text.strip() for text in ElementTree.parse(f"out/{name}.svg").getroot().itertext()}
        for name in ("ph", "pxy")
    )
    assert {"T [°C]", "37", "37.1"} <= ph
    assert "0 °C" in pxy
