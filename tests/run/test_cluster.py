"""Runs on a Dask cluster whose workers come and go."""

import os
import signal
from pathlib import Path

import pytest

import eoskit
from eoskit._run import runner
from eoskit._run.plan import read_plan
from runs import GRID, MODEL, TASK

LocalCluster = pytest.importorskip("distributed").LocalCluster
LOCAL = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}


def test_a_dask_cluster_that_loses_a_worker_gives_identical_results(run):
    assert run(GRID).status == 0
    with LocalCluster(n_workers=2, **LOCAL) as cluster:
        victim, killed = next(iter(cluster.workers.values())).pid, []

        def kill_one(_, done, total):
            if total and total / 4 < done < total / 2 and not killed:
                killed.append(os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM)))

        Path("c.toml").write_text(
            f'[workers]\nscheduler = "{cluster.scheduler_address}"\n' + MODEL + TASK + GRID
        )
        runner.run(read_plan(Path("c.toml")), Path("remote"), kill_one)
        assert killed
        assert len(cluster.scheduler.transition_log) > 20
    assert Path("remote/t.csv").read_bytes() == Path("out/t.csv").read_bytes()


def test_a_scheduler_that_is_no_address_is_named(run):
    outcome = run(GRID, model='[workers]\nscheduler = "nonsense://"\n' + MODEL)
    assert "c.toml: workers.scheduler: cannot reach the scheduler" in outcome.err


def on(cluster, progress, settings=""):
    Path("c.toml").write_text(
        f'[workers]\nscheduler = "{cluster.scheduler_address}"\n{settings}\n{MODEL}{TASK}{GRID}'
    )
    return runner.run(read_plan(Path("c.toml")), Path("remote"), progress)


def test_workers_that_join_later_get_work(cli):
    with LocalCluster(n_workers=1, processes=False, protocol="tcp://", **LOCAL) as cluster:

        def grow(_, done, total):
            if done and len(cluster.workers) == 1:
                cluster.scale(4)
                cluster.wait_for_workers(4)

        assert on(cluster, grow)["tasks"][0]["rows"] == 90_000
        assert sum(worker.state.executed_count > 0 for worker in cluster.workers.values()) > 2


def test_a_run_stops_when_no_worker_is_left(cli):
    with (
        LocalCluster(n_workers=1, processes=False, protocol="tcp://", **LOCAL) as cluster,
        pytest.raises(eoskit.EoskitError, match="has had no worker for 2 s"),
    ):
        on(cluster, lambda _, done, total: done and cluster.scale(0), "patience = 2")
    assert not Path("remote/t.csv").exists()
