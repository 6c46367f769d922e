"""Runs other programs' own tests on eoskit, and with --peer on CoolProp too.

FOLDER holds their sources, and what is missing is downloaded: with git, and TESPy with pip. They also need
`pip install cerberus tqdm ht exerpy pyromat pytest-asyncio`.
Exits with 1 if a test fails that is not listed here with its reason.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree


class Client(NamedTuple):
    #: The repository and its commit.
    source: tuple[str, str] | None
    way: str
    tests: str
    #: Patterns of the tests that may fail, with the reason.
    exceptions: dict[str, str]


_TESPY = {
    "test_R601_converges": "its stored guesses have CoolProp's zero of enthalpy for air",
    "boundary_at_cold_side_inlet": "its iteration is chaotic, and fails on CoolProp too with T 1e-9 K higher",
}
_PYFLUIDS = {
    "test_update_various_fluids_matches_with_coolprop": "it wants CoolProp's last digits, and its errors"
}
CLIENTS = {
    "tespy-0.11.3": Client(None, "engine", "tests --ignore tests/test_tools", _TESPY),
    "thermostate": Client(("bryanwweber/thermostate", "d5ccbe9"), "install", "tests", {}),
    "HydDown": Client(("andr1976/HydDown", "1040d75"), "install", "src/hyddown/test_all.py", {}),
    "PyFluids": Client(("portyanikhin/PyFluids", "4c96c74"), "install, but for PropsSI", "tests", _PYFLUIDS),
}


def download(name: str, folder: Path) -> None:
    if source := CLIENTS[name].source:
        subprocess.run(["git", "clone", "-q", f"https://github.com/{source[0]}", folder / name], check=True)
        subprocess.run(["git", "checkout", "-q", source[1]], cwd=folder / name, check=True)
    else:
        command = [
            "download",
            "-q",
            "--no-deps",
            "--no-binary",
            "tespy",
            name.replace("-", "=="),
            "-d",
            folder,
        ]
        subprocess.run([sys.executable, "-m", "pip", *command], check=True)
        shutil.unpack_archive(folder / f"{name}.tar.gz", folder)


def outcomes(folder: Path, client: Client, way: str) -> tuple[dict[str, str], float]:
    """Each test's, and the seconds that they took."""
    paths = [str(Path(__file__).with_suffix("")), *(["src"] if client.source else [])]
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(paths),
        "EOSKIT_CLIENT": way,
        "MPLBACKEND": "agg",
    }
    with tempfile.TemporaryDirectory() as scratch:
        report, start = Path(scratch, "report.xml"), time.perf_counter()
        options = ["-q", "-o", "addopts=", "-p", "on_eoskit", "--tb=short", f"--junitxml={report}"]
        command = [sys.executable, "-m", "pytest", *options, *client.tests.split()]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        (folder / f"{'eoskit' if way else 'coolprop'}.log").write_text(
            done.stdout + done.stderr, encoding="utf-8"
        )
        cases = ElementTree.parse(report).iter("testcase")
    found = {
        f"{c.get('classname')}::{c.get('name')}": next((each.tag for each in c), "passed") for c in cases
    }
    return found, time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("words", nargs="*", default=[""], help="only the programs with one of these")
    parser.add_argument("--peer", action="store_true")
    arguments, unexplained = parser.parse_args(), 0
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name, client in CLIENTS.items():
        if not any(word in name for word in arguments.words):
            continue
        if not (arguments.folder / name).exists():
            download(name, arguments.folder)
        skips = []
        for way in [client.way, *[""] * arguments.peer]:
            found, seconds = outcomes(arguments.folder / name, client, way)
            skips.append({test for test, outcome in found.items() if outcome == "skipped"})
            failed = [test for test, outcome in found.items() if outcome in ("failure", "error")]
            engine, skipped = "eoskit" if way else "CoolProp", len(skips[-1])
            passed = list(found.values()).count("passed")
            print(
                f"{name} on {engine}: {passed} pass, {len(failed)} fail, {skipped} skip, in {seconds:.0f} s"
            )
            for test, count in Counter(test.partition("[")[0] for test in failed).items():
                reason = next(
                    (why for pattern, why in client.exceptions.items() if re.search(pattern, test)), ""
                )
                unexplained += bool(way and not reason)
                print(f"  {count} of {test}", *[reason or "UNEXPLAINED"] * bool(way), sep=": ", flush=True)
            unexplained += not passed
        # A test may skip itself on an error.
        for test in sorted(skips[0] - skips[-1]):
            print(f"  {test}: UNEXPLAINED, since it skips on eoskit alone")
            unexplained += 1
    return int(unexplained > 0)


if __name__ == "__main__":
    sys.exit(main())
