"""Systems of units, ranges with a step, saturation tables, workbooks and the report."""

import re
from pathlib import Path

import CoolProp.CoolProp as CP
import openpyxl
import pytest

import eoskit
from eoskit._results.rounding import rounded
from runs import FROM_TABLE, MODEL, result

PSI, BTU_PER_LB = 6894.757293168, 2326.0


@pytest.mark.parametrize(
    ("units", "expected"),
    [
        ('"metric"', {"T [degC]": 26.85, "P [bar]": 1.0, "h [kJ/kg]": 1e-3}),
        ('"US"', {"T [degF]": 80.33, "P [psia]": 1e5 / PSI, "h [Btu/lb]": 1 / BTU_PER_LB}),
        ('{ system = "metric", P = "kPa" }', {"T [degC]": 26.85, "P [kPa]": 100.0, "h [kJ/kg]": 1e-3}),
    ],
)
def test_one_key_chooses_the_units(run, units, expected):
    model = f'output.units = {units}\n[model]\neos = "helmholtz"\ncomponents = "water"\n'
    assert run("T = 300\nP = 1e5", model=model).status == 0
    h = CP.PropsSI("H", "T", 300, "P", 1e5, "water")
    for column, value in expected.items():
        assert result()[column][0] == pytest.approx(value * (h if column[0] == "h" else 1))


def test_the_flash_command_follows_them(cli):
    out = cli("flash", "water", "--T", "100 degC", "--q", "0", "--units", "US").out
    assert re.search(r"°F.*\b212\b|\b212\b.*°F|degF.*\b212\b", out), out
    assert f"{CP.PropsSI('P', 'T', 373.15, 'Q', 0, 'water') / PSI:.2f}"[:-1] in out


@pytest.mark.parametrize(
    ("span", "kelvin"),
    [
        ('from = "0 degC", to = "25 degC", step = "10 degC"', [273.15, 283.15, 293.15]),
        ('from = "50 degF", to = "32 degF", step = "9 degF"', [283.15, 278.15, 273.15]),
        ("from = 300.1, to = 300.4, step = 0.1", [300.1, 300.2, 300.3, 300.4]),
    ],
)
def test_a_range_takes_a_step(run, span, kelvin):
    assert run(f"z = [0.5, 0.5]\nP = 1e5\nT = {{ {span} }}").status == 0
    assert result()["T [K]"].tolist() == pytest.approx(kelvin)


@pytest.mark.parametrize("rest", ["step = 0", "step = 1, points = 3", ""])
def test_a_range_needs_one_sound_spacing(run, rest):
    outcome = run(f"z = [0.5, 0.5]\nP = 1e5\nT = {{ from = 300, to = 310{', ' * bool(rest)}{rest} }}")
    assert outcome.status == 2
    assert "step" in outcome.err


def test_a_saturation_table_has_bubble_and_dew_side_by_side():
    table = (
        eoskit.package("R407C", eos="helmholtz")
        .run("saturation", T=["0 degC", "100 degC"], units="metric")
        .table
    )
    for q, (P, rho) in enumerate(
        [("P_bubble [bar]", "rho_liquid [kg/m3]"), ("P_dew [bar]", "rho_vapour [kg/m3]")]
    ):
        expected = CP.PropsSI(["P", "D"], "T", 273.15, "Q", q, "R407C.mix")
        assert [table[P][0] * 1e5, table[rho][0]] == pytest.approx(expected, rel=1e-6)
    assert [bool(error) for error in table["error"]] == [False, True]


@pytest.mark.parametrize(("units", "label"), [("metric", "T [degC]"), ("US", "T [degF]")])
def test_isotherms_are_round_in_the_units_shown(units, label):
    (plot,) = eoskit.package("R454B", eos="helmholtz").run("ph-diagram", units=units).plots
    levels = [float(curve.tag) for curve in plot.curves if curve.label == label and curve.tag]
    assert len(levels) > 5
    assert all(level % 10 == 0 for level in levels)
    assert plot.title.startswith("R454B")
    assert any(curve.label.startswith("rho") for curve in plot.curves)


def test_a_workbook_keeps_symbols_numbers_and_text(run):
    table = "sample,T [°C],P [bar]\n=1+1,20,1\nÅsgard,30,1\n"
    assert run(FROM_TABLE, table, 'output = { format = "xlsx", units = "metric" }\n' + MODEL).status == 0
    header, *rows = openpyxl.load_workbook("out/t.xlsx").active.iter_rows()
    columns = {name.value: [row[k] for row in rows] for k, name in enumerate(header)}
    assert [cell.value for cell in columns["T [°C]"]] == pytest.approx([20, 30])
    assert [(cell.value, cell.data_type) for cell in columns["sample"]] == [("=1+1", "s"), ("Åsgard", "s")]


def test_the_report_says_once_what_does_not_vary(run):
    assert run("z = [0.5, 0.5]\nP = 1e5\nT = [280, 290, 300]").status == 0
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "P [Pa] = 100000" in page
    assert page.index("<img") < page.index('href="t.csv"') < page.index('<details id="model0">')


@pytest.mark.parametrize(
    ("column", "shown"),
    [
        ([1.23456789, 12.3456789], ["1.235", "12.346"]),
        ([10.0, 20.000000000001, float("nan")], ["10", "20", ""]),
        ([1e-12, 3e-3], ["1e-12", "0.003"]),
    ],
)
def test_columns_are_rounded_alike(column, shown):
    assert rounded(column) == shown
