"""What an editor and a type checker make of the public calls."""

import subprocess
import sys

import jedi
import pytest

from samples import ROOT

START = 'import eoskit\npkg = eoskit.package("propane", eos="pr")\n'


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("pkg.flash(T=300.0, P=1e5).", {"h", "mass", "phases"}),
        ("pkg.flash(T=300.0, P=1e5).mass.", {"h", "rho", "x"}),
        ("pkg.flash(T=[300.0], P=1e5).", {"ok", "to_frame"}),
        ("pkg.envelope().branches[0].states.", {"T", "to_frame"}),
    ],
)
def test_an_editor_completes(typed, offered):
    script = jedi.Script(START + typed, project=jedi.Project(ROOT), environment=jedi.InterpreterEnvironment())
    assert offered <= {each.name for each in script.complete()}


def test_numbers_give_floats_and_arrays_give_arrays(tmp_path):
    (tmp_path / "user.py").write_text(
        START
        + """
from typing import assert_type

one, many = pkg.flash(T=300.0, P=1e5), pkg.flash(T=[300.0, 310.0], P=1e5)
assert_type(one, eoskit.State)
assert_type(one.mass.h, float)
assert_type(one.in_range, bool)
assert_type(one.phases[0].residual.s, float)
assert_type(one.phases[0].x, eoskit.Array)
assert_type(many.mass.h, eoskit.Array)
assert_type(many[0].h, float)
assert_type(many[many.ok], eoskit.States)
assert_type(pkg.flash(T=300.0, P=1e5, errors="mask"), eoskit.States)
phase: eoskit.Phase = one.phases[0]
"""
    )
    # As for an installed package, whose own lines a user's mypy does not judge.
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "user.py"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
