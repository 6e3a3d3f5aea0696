"""The parallel map gives the same answers wherever it runs."""

import os
import subprocess
import sys
from contextlib import ExitStack
from functools import partial

import numpy as np
import pytest
from distributed import Client

import tractwise
from support import ROOT, box, zones
from support.postgis import free_port
from support.tasks import die_once, refuse, seeded_draw
from tractwise import TractwiseError
from tractwise.common import cluster
from tractwise.common.parallel import parallel_map, use_scheduler
from tractwise.etl.crosswalk import partitions

EXPECTED = [np.random.default_rng(seed).random() for seed in range(12)]


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """A real scheduler and two worker processes, all on loopback."""
    port, folder = free_port(), tmp_path_factory.mktemp("dask")
    address = f"tcp://127.0.0.1:{port}"
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["dask_worker", address, "--no-nanny", "--nthreads", "1"]
    with ExitStack() as cleanup:
        for module, *arguments in (["dask_scheduler", "--port", str(port)], worker, worker):
            command = [sys.executable, "-m", f"distributed.cli.{module}", *arguments, *shared]
            environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests")}
            process = cleanup.enter_context(
                subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
            )
            cleanup.callback(process.kill)
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address


@pytest.mark.parametrize("threads", [True, False])
def test_local_workers_keep_the_order_and_pass_errors_on(monkeypatch, threads):
    monkeypatch.setenv("TRACTWISE_WORKERS", "2")
    assert parallel_map(seeded_draw, iter(range(12)), "Drawing", threads=threads) == EXPECTED
    with pytest.raises(TractwiseError, match="cannot take 0"):
        parallel_map(refuse, range(3), "Refusing", threads=threads)


def test_overlays_and_placebos_are_the_same_on_a_cluster(scheduler, tmp_path, monkeypatch):
    monkeypatch.setattr(partitions, "_MOST_VERTICES", 20)
    weights, studies = [], []
    for address in (None, scheduler):
        with tractwise.connect(tmp_path / f"{len(weights)}.duckdb", scheduler=address) as wh:
            wh.load_zones(zones({f"s{i}": box(i, 0, i + 1, 1) for i in range(12)}), "old")
            wh.load_zones(zones({f"t{i}": box(1.7 * i, 0, 1.7 * i + 1.7, 1) for i in range(7)}), "new")
            wh.crosswalk("old", "new")
            weights.append(wh.sql("select * from crosswalks order by source_geoid, target_geoid"))
        studies.append(
            tractwise.estimate(ROOT / "examples/synthetic-control/study.toml", scheduler=address).to_json()
        )
    assert weights[0].equals(weights[1])
    assert studies[0] == studies[1]
    with Client(scheduler, set_as_default=False) as client:
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 10


def test_a_worker_killed_mid_job_changes_nothing(scheduler, tmp_path):
    with use_scheduler(scheduler):
        assert parallel_map(partial(die_once, tmp_path / "died"), range(12), "Drawing") == EXPECTED
    with Client(scheduler, set_as_default=False) as client:
        assert ((tmp_path / "died").exists(), len(client.nthreads())) == (True, 1)


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    monkeypatch.setenv("TRACTWISE_SCHEDULER", f"tcp://127.0.0.1:{free_port()}")
    with pytest.raises(TractwiseError, match="no Dask scheduler answers at tcp://127"):
        parallel_map(seeded_draw, range(3), "Drawing")
