"""Runs of many chunks on threads, as CSV and as Parquet."""

import codecs
import os
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas
import pytest

from runs import FROM_TABLE, GRID, MODEL, TASK, result
from shortcut_sweep import in_full


def test_chunks_on_threads_give_the_rows_of_one_call(run):
    assert run(GRID + 'output.format = "parquet"').status == 0
    T, P = np.meshgrid(np.linspace(250, 350, 300), np.linspace(1e5, 3e6, 300), indexing="ij")
    expected = in_full(["R32", "R134a"], eos="pr").flash(T=T, P=P, z=[0.5, 0.5]).to_frame()
    pandas.testing.assert_frame_equal(
        pandas.read_parquet("out/t.parquet"), expected, check_dtype=False, rtol=1e-13
    )


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_second_liquid_late_in_a_table_adds_its_columns(run, kind):
    model = '[model]\neos = "pr"\ncomponents = ["water", "octane"]\n'
    model += 'interactions = [{ pair = ["water", "octane"], kij = 0.48 }]\n'
    tags = ["=a", 'two\n"lines"', "", "007", *["x"] * 9000]
    table = pandas.DataFrame({"tag\nname": tags, "T [K]": [500] * (len(tags) - 1) + [300]}).to_csv(
        index=False
    )
    assert (
        run(f'z = [0.5, 0.5]\nP = 1e5\ninput = "in.csv"\noutput.format = "{kind}"', table, model).status == 0
    )
    found = (
        pandas.read_csv("out/t.csv", dtype={0: str})
        if kind == "csv"
        else pandas.read_parquet("out/t.parquet")
    )
    assert found.iloc[:, 0].fillna("").tolist() == ["'=a" if kind == "csv" else "=a", *tags[1:]]
    assert found["x2_water"].notna().tolist() == [False] * (len(tags) - 1) + [True]
    assert found["rho [mol/m3]"][:-1].nunique() == 1
    assert {path.name for path in Path("out").iterdir()} == {f"t.{kind}", "report.html", "run.json"}


def test_memory_does_not_grow_with_the_rows(run):
    peaks = []
    for points in (10, 100_000, 1_000_000):
        tracemalloc.start()
        task = f"T = {{ from = 250, to = 350, points = {points} }}\nP = 1e5\noutput.columns = ['h']"
        assert run(task, model=MODEL.replace(', "R134a"', "")).status == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


@pytest.mark.skipif(os.name == "nt", reason="it needs a pseudo-terminal")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_shows_progress_and_keeps_the_earlier_results(run, stop):
    run("z = [0.5, 0.5]\nT = 300\nP = 1e5")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    Path("c.toml").write_text(MODEL + TASK + GRID.replace("300", "10000"))
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "eoskit", "run", "c.toml", "--out", "out"]
    process = subprocess.Popen(
        command,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    try:
        shown, deadline = b"", time.monotonic() + 120
        while b"%" not in shown and time.monotonic() < deadline:
            shown += os.read(screen, 4096)
        process.send_signal(stop)
        assert process.wait(60) == 130
    finally:
        process.kill()
        os.close(screen)
    assert b"%" in shown
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


@pytest.mark.skipif(os.name != "nt", reason="only Windows locks a file that is open")
def test_a_result_that_is_held_open_is_named_at_once(run):
    assert run("z = [0.5, 0.5]\nT = 300\nP = 1e5").status == 0
    with Path("out/t.csv").open():
        outcome = run(GRID)
    assert outcome.status == 2
    assert "t.csv: " in outcome.err
    assert "Close it" in outcome.err


def test_a_closed_pipe_is_no_error():
    command = [sys.executable, "-m", "eoskit", "fluids"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize(("name", "is_marked"), [("Asgard", False), ("Åsgard", True)])
def test_a_table_beyond_ascii_is_marked_for_excel(run, name, is_marked):
    assert run(FROM_TABLE, f"field,T [K],P [bar]\n{name},300,1\n").status == 0
    assert Path("out/t.csv").read_bytes().startswith(codecs.BOM_UTF8) == is_marked
    assert result()["field"].tolist() == [name]
