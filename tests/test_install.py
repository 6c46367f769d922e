"""The built distributions. The installs that download packages run only with `pytest -m install`."""

import json
import subprocess
import sys
import sysconfig
import zipfile

import pytest

from samples import ROOT

SCRIPTS = "Scripts" if sys.platform == "win32" else "bin"
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]


def call(*command, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def new_environment(folder):
    call(sys.executable, "-m", "venv", "--without-pip", folder / "env")
    (site,) = (folder / "env").glob("**/site-packages")
    (site / "borrowed.pth").write_text(f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})")
    return folder / "env" / SCRIPTS / "python"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_the_host_and_every_plugin(wheel):
    sources = {
        path.relative_to(folder.parent).as_posix()
        for folder in (ROOT / "eoskit", *ROOT.glob("plugins/eoskit_*"))
        for path in folder.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == sources


def test_the_pcsaft_package_installs_into_a_new_environment_and_runs_a_config(tmp_path):
    """The new environment borrows eoskit and its dependencies from this one, so nothing is downloaded."""
    python = new_environment(tmp_path)
    example = ROOT / "plugins/pcsaft/example.toml"
    refused = subprocess.run([python, "-m", "eoskit", "run", example], capture_output=True, cwd=tmp_path)
    assert b"the plugin 'eoskit-pcsaft' is not installed" in refused.stderr
    call(python, "-m", "pip", "install", *OFFLINE, ROOT / "plugins/pcsaft")
    assert "pcsaft (eoskit-pcsaft 0.1.0)" in call(python, "-m", "eoskit", "plugins", cwd=tmp_path)
    call(python, "-m", "eoskit", "run", example, "--out", "out", cwd=tmp_path)
    (task,) = json.loads((tmp_path / "out/run.json").read_text())["tasks"]
    (used,) = (plugin for plugin in task["models"][0]["plugins"] if plugin["name"] == "pcsaft")
    assert (used["version"], task["failed"]) == ("0.1.0", 0)
    assert "Sadowski" in used["citations"][0]


def test_a_new_plugin_installs_and_passes_its_own_tests(tmp_path):
    python = new_environment(tmp_path)
    call(python, "-m", "eoskit", "new-plugin", "my-model", cwd=tmp_path)
    call(python, "-m", "pip", "install", *OFFLINE, tmp_path / "eoskit-my-model")
    assert "2 passed" in call(python, "-m", "pytest", "eoskit-my-model", cwd=tmp_path)


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_environment_runs_the_main_config(wheel, tmp_path, source):
    call(sys.executable, "-m", "venv", tmp_path / "env")
    scripts = tmp_path / "env" / SCRIPTS
    call(scripts / "pip", "install", wheel if source == "wheel" else f"git+{ROOT.as_uri()}")
    printed = call(scripts / "eoskit", "run", ROOT / "configs/patel_teja_r32_r134a.toml", cwd=tmp_path)
    assert "table4: 42 rows" in printed
    assert (tmp_path / "results/patel_teja_r32_r134a/table4.csv").is_file()
