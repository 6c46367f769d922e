"""The disk cache of compiled code, each time in a new process."""

import functools
import os
import subprocess
import sys

import pytest

SOURCE = """
from eoskit.native import entry

@entry
def doubled(x):
    return 2 * x
"""
CODE = "import own; print(own.doubled(21.0), sum(own.doubled.stats.cache_hits.values()))"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "own.py").write_text(SOURCE)

    def start(**settings):
        environment = {
            key: value for key, value in os.environ.items() if key != "EOSKIT_CACHE_DIR"
        } | settings
        return subprocess.Popen(
            [sys.executable, "-B", "-c", CODE],
            cwd=tmp_path,
            env=environment,
            stdout=subprocess.PIPE,
            text=True,
        )

    return start


def printed(process):
    return process.communicate()[0].split()


def test_processes_at_once_leave_one_whole_file_and_a_damaged_one_is_replaced(start, tmp_path):
    assert {printed(process)[0] for process in [start() for _ in range(3)]} == {"42.0"}
    (file,) = (tmp_path / "__pycache__").iterdir()
    assert printed(start()) == ["42.0", "1"]
    whole = file.read_bytes()
    for damaged in (whole[:100], whole[:-2000] + bytes([whole[-2000] ^ 1]) + whole[-1999:]):
        file.write_bytes(damaged)
        assert printed(start()) == ["42.0", "0"]
    assert printed(start()) == ["42.0", "1"]


def test_an_install_that_cannot_be_written_to(start, tmp_path):
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops root too
    home = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"], str(tmp_path / "home"))
    assert [printed(start(**home))[1] for _ in range(2)] == ["0", "1"]
    assert printed(start(EOSKIT_CACHE_DIR=str(tmp_path / "own.py/nowhere"))) == ["42.0", "0"]


MODEL = """
import sys, eoskit
from eoskit._compiler import keeping, machine_code

class Own(eoskit.EquationOfState):
    name = "own"
    def residual_helmholtz(self, T, V, n):
        return float(sys.argv[1]) * n.sum() ** 2 / V
    def max_density(self, T, x):
        return 1e5

made, assemble = [], machine_code.assembled
machine_code.assembled = lambda writer: made.append(writer) or assemble(writer)
keeping._WORTH_KEEPING = 0.0
print(round(eoskit.package("argon", eos=Own).phase(T=300.0, rho=1000.0).Z, 9), bool(made))
"""


def words_of(folder, code, *arguments, **settings):
    """With the kernels in that folder. The solvers stay where they are."""
    code = f"from eoskit._base import disk; disk.shared_folder = lambda: disk.Path({str(folder)!r})\n{code}"
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.check_output(command, text=True, env=os.environ | settings).split()


def test_kernels_are_kept_by_their_numbers_and_within_a_bound(tmp_path):
    run = functools.partial(words_of, tmp_path, MODEL)
    assert [run("1e-4"), run("1e-4"), run("2e-4")] == [["1.1", "True"], ["1.1", "False"], ["1.2", "True"]]
    for file in tmp_path.glob("*.eoskit"):
        file.write_bytes(file.read_bytes()[:-1])
    assert run("1e-4") == ["1.1", "True"]
    assert run("3e-4", EOSKIT_CACHE_MB="0.003") == ["1.3", "True"]
    assert 0 < sum(file.stat().st_size for file in tmp_path.glob("*.eoskit")) <= 3000


CURVE = """
import sys, eoskit
from eoskit._compiler import keeping
from eoskit_equilibrium.solvers import pure_entries

keeping._WORTH_KEEPING = 0.0
package = eoskit.package([{"name": "argon", "Tc": 150.0, "Pc": float(sys.argv[1]), "omega": 0.0}], eos="vdw")
print(package.flash(T=135.0, q=0.0).P, bool(pure_entries.prepare_fluid.signatures))
"""


def test_a_saturation_curve_is_kept_by_its_models_numbers(tmp_path):
    def run(Pc):
        P, is_traced = words_of(tmp_path, CURVE, str(Pc))
        # At T / Tc = 0.9, by Maxwell's rule for van der Waals's equation.
        assert float(P) / Pc == pytest.approx(0.646998352, rel=1e-8)
        return is_traced

    assert [run(5e6), run(5e6), run(4e6)] == ["True", "False", "True"]
    for file in tmp_path.glob("*.eoskit"):
        file.write_bytes(file.read_bytes()[:-1])
    assert [run(5e6), run(5e6)] == ["True", "False"]


FIT = """
import sys, numpy as np, eoskit
from eoskit._compiler import keeping, machine_code
from eoskit.tasks import adjustable

class Own(eoskit.EquationOfState):
    name, options = "own", {"B": eoskit.Parameter(default=0.0)}
    def residual_helmholtz(self, T, V, n):
        return self.settings["B"] * n.sum() ** 2 / V
    def max_density(self, T, x):
        return 1e5

def table(values):
    return {"components": "argon", "eos": {"name": Own, "B": values[0]}}

keeping._WORTH_KEEPING = 0.0
made, assemble = [], machine_code.assembled
machine_code.assembled = lambda writer: made.append(writer) or assemble(writer)
twins = [adjustable(eoskit.package(**table([B])), table, np.array([B])) for B in (1e-4, 2e-4)]
before = [twin.phase(T=300.0, rho=1000.0).Z for twin, _ in twins]
twins[0][1](np.array([float(sys.argv[1])]))
print(bool(made), *before, *(twin.phase(T=300.0, rho=1000.0).Z for twin, _ in twins))
"""


def test_the_kernels_of_fits_are_kept_and_each_reads_its_own_parameters(tmp_path):
    for B, compiles in ((3e-4, "True"), (4e-4, "False")):
        has_compiled, *found = words_of(tmp_path, FIT, str(B))
        assert has_compiled == compiles
        assert list(map(float, found)) == pytest.approx([1.1, 1.2, 1 + 1000 * B, 1.2], rel=1e-12)


APART = """
from eoskit.native import Vector, apart, entry, vector

@apart
def rare(x: float, out: Vector) -> int:
    if x > 9:
        raise ValueError("too large")
    out[0] = 10 * x
    return 1

@entry
def chosen(x):
    out = vector(1)
    return x if x < 1 else rare(x, out) + out[0]
"""


def test_a_function_apart_is_compiled_when_it_is_reached(tmp_path):
    (tmp_path / "own.py").write_text(APART)

    def run(x):
        command = [sys.executable, "-B", "-c", f"import own; print(own.chosen({x}))"]
        environment = os.environ | {"EOSKIT_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=environment)
        return done.stdout.strip(), done.stderr, len(list(tmp_path.glob("rare*.eoskit")))

    assert run(0.5)[::2] == ("0.5", 0)
    result, told, files = run(2.0)
    assert (result, "compiling" in told, files) == ("21.0", True, 1)
    assert run(2.0) == ("21.0", "", 1)
    assert "ValueError: too large" in run(10.0)[1]


def test_after_warmup_a_run_compiles_nothing(cli):
    assert cli("warmup").status == cli("init").status == 0
    done = subprocess.run(
        [sys.executable, "-m", "eoskit", "run", "eoskit.toml"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
