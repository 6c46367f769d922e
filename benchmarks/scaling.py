"""Start-up, threads, and growth with the states and the components."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import eoskit
from eoskit._components import library
from race import figure, medians

HEADER = "| Measure | Result | Goal |\n|---|---|---|"
ROOT = Path(__file__).parents[1]
GERG = (
    "methane nitrogen CO2 ethane propane butane isobutane pentane isopentane hexane heptane octane "
    "nonane decane hydrogen oxygen CO water H2S helium argon"
)
_WITH_BYTECODE = {"PYTHONDONTWRITEBYTECODE": ""}  # as pip leaves it for an installed package
_IN_FULL = {"solvers": {"flash": {"name": "michelsen", "shortcuts": False}}}
_RUN = """
[model]
eos = "helmholtz"
components = "CO2"

[[tasks]]
name = "table"
kind = "flash"
T = {{ from = 230, to = 500, points = {points} }}
P = {{ from = 6e5, to = 2e7, points = 1000 }}
output.format = "parquet"
"""

#: What was measured, the result, the goal, and whether it is met.
Line = tuple[str, str, str, bool]


def _process(*arguments: object, **environment: str) -> tuple[float, float]:
    """Its seconds and its peak memory in MB."""
    start = time.perf_counter()
    command, quiet = [sys.executable, *map(str, arguments)], subprocess.DEVNULL
    process = subprocess.Popen(
        command, stdout=quiet, stderr=quiet, env=os.environ | _WITH_BYTECODE | environment
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def _until_done(code: str, folder: str) -> float:
    """The seconds from the start of Python to the end of that code, with that cache."""
    command, start = [sys.executable, "-c", f"{code}; import time; print(time.time())"], time.time()
    environment = os.environ | _WITH_BYTECODE | {"EOSKIT_CACHE_DIR": folder}
    return float(subprocess.run(command, capture_output=True, check=True, env=environment).stdout) - start


def oil(size: int, **model: object) -> eoskit.PropertyPackage:
    """Invented cuts from a gas to a heavy oil, with a kij for every pair."""
    cuts = np.linspace(0, 1, size)
    components = [
        {
            "name": f"cut {k}",
            "CAS": False,
            "Tc": 190 + 450 * c,
            "Pc": 4.6e6 - 2.8e6 * c,
            "omega": 0.01 + 0.5 * c,
        }
        for k, c in enumerate(cuts.tolist())
    ]
    pairs = [
        {"pair": [f"cut {i}", f"cut {j}"], "kij": 0.04 * (i - j) / size}
        for i in range(size)
        for j in range(i)
    ]
    return eoskit.package(components, eos="pr", interactions=pairs, z=np.full(size, 1 / size), **model)


def reference_fluids(size: int) -> eoskit.PropertyPackage:
    """Equal parts of the first fluids whose equations hold at 330 K, with estimates for their pairs."""
    from eoskit_helmholtz.library import find_equation

    names = [
        CAS
        for CAS in sorted({each.CAS for each in library.fluids() if each.CAS and each.CAS[-1].isdigit()})
        if (own := find_equation(CAS, {})) and own.range.T_min < 270 and 180 < own.T_reducing < 620
    ]
    rule = {"name": "kunz-wagner", "estimate": "linear"}
    return eoskit.package(names[:size], eos="helmholtz", mixing_rule=rule, z=np.full(size, 1 / size))


def start_up() -> Iterator[Line]:
    ours = "import eoskit; eoskit.package('CO2', eos='helmholtz').flash(T=300.0, P=1e6).h"
    theirs = (
        "import CoolProp.CoolProp as CP; CP.AbstractState('HEOS', 'CO2').update(CP.PT_INPUTS, 1e6, 300.0)"
    )
    _process("-c", ours)
    own, peer = medians([lambda code=code: _process("-c", code) for code in (ours, theirs)], 0)
    yield (
        "A new process, CO2 and one flash",
        f"{own:.2f} s; CoolProp {peer:.2f} s",
        "under half",
        own < peer / 2,
    )


def first_calls() -> Iterator[Line]:
    blend = "eoskit.package('R407C', eos='helmholtz')"
    wet = "eoskit.package(['methane', 'propane', 'decane', 'water'], eos='pr', z=[0.7, 0.1, 0.1, 0.1])"
    for name, call in {
        "A blend's T, P flash": f"{blend}.flash(T=278.0, P=6e5)",
        "A blend's T, q flash": f"{blend}.flash(T=278.0, q=0.0)",
        "A blend's P, h flash": f"{blend}.flash(P=6e5, h=4e4)",
        "A blend's envelope": f"{blend}.envelope()",
        "A wet gas's rho, u flash into three phases": f"{wet}.flash(rho=2000.0, u=-8e3)",
        "Its envelope": f"{wet}.envelope()",
        "A dew point that every fall-back misses": f"{blend}.flash(T=400.0, q=1.0, errors='mask')",
    }.items():
        with tempfile.TemporaryDirectory() as empty:
            seconds = _until_done(f"import eoskit; {call}", empty)
        yield f"{name}, with nothing compiled", f"{seconds:.1f} s", "15 s", seconds <= 15


def second_process() -> Iterator[Line]:
    gas = f"import eoskit; p = eoskit.package({GERG.split()}, eos='helmholtz', z=[0.8] + [0.01] * 20)"
    gas += "; p.flash(T=350.0, P=2e6)"
    with tempfile.TemporaryDirectory() as folder:
        run = "-m", "eoskit", "run", ROOT / "configs/patel_teja_r32_r134a.toml", "--out", folder
        for name, timed, goal in (
            ("The README's run", lambda: _process(*run, EOSKIT_CACHE_DIR=folder)[0], 3),
            ("The first flash of a 21-component Helmholtz gas", lambda: _until_done(gas, folder), 1.5),
        ):
            first, *later = (timed() for _ in range(10))
            seconds = statistics.median(later)
            yield (
                f"{name}, from the start of Python",
                f"{seconds:.1f} s ({min(later):.1f} to {max(later):.1f}); {first:.0f} s at first",
                f"{goal} s",
                seconds < goal,
            )


def threads() -> Iterator[Line]:
    package, random = oil(7, **_IN_FULL), np.random.default_rng(0)
    T, P = random.uniform(300, 500, (2, 5000)), random.uniform(1e6, 8e6, (2, 5000))

    def half(k: int) -> None:
        package.flash(T=T[k], P=P[k])

    with ThreadPoolExecutor(2) as pool:
        one, two = medians([lambda: [half(0), half(1)], lambda: list(pool.map(half, (0, 1)))], 2)
        whole, inside = medians(
            [lambda: package.flash(T=T, P=P), lambda: package.flash(T=T, P=P, threads=2)], 2
        )
    yield "Two threads, each with an array call", f"{one / two:.2f} times one", "1.7", one / two >= 1.7
    yield "One array call with `threads=2`", f"{whole / inside:.2f} times one", "1.7", whole / inside >= 1.7


def components() -> Iterator[Line]:
    T, packages = np.linspace(300, 450, 100), [oil(5, **_IN_FULL), oil(50, **_IN_FULL)]
    few, many = medians([lambda own=own: own.flash(T=T, P=2e6) for own in packages], 1)
    result = f"{figure(1e4 * few)} and {figure(1e4 * many)} µs: N^{np.log10(many / few):.1f}"
    yield "A T, P flash of 5 and of 50 components", result, "N^3", many / few <= 1000


def rows() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        config, found = Path(folder, "table.toml"), []
        for points in (2, 2, 1000, 10000):
            config.write_text(_RUN.format(points=points))
            found.append(_process("-m", "eoskit", "run", config, "--out", folder))
    _, (start, _), (short, small), (long, large) = found
    ratio = (long - start) / (short - start)
    result = f"{short:.1f} and {long:.1f} s, of which {start:.1f} s are start-up: {ratio:.1f} times"
    yield "A run of 1e6 and of 1e7 states of CO2, to Parquet", result, "ten times", ratio < 12
    yield "Their peak memory", f"{small:.0f} and {large:.0f} MB", "about the same", large < 1.2 * small


MEASURES = {
    each.__name__: each for each in (start_up, first_calls, second_process, threads, components, rows)
}
