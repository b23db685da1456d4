"""Runs on a Dask cluster on this machine, whose workers are not restarted."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from support import QUICK

import gafade

distributed = pytest.importorskip("distributed")
OPTIONS = QUICK | {"evaluations": 600, "features": "thesis", "outer": 2}
# A worker that leaves for good in the middle of its first task.
DYING = "import os, gafade.selection.scorers.pooled as s\ns.PooledScorer.__call__ = lambda *_: os._exit(1)\n"


@contextmanager
def cluster_of(*preludes, folder):
    """Gives the address of a scheduler, with one worker of one thread for each piece of code to run first."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=0, processes=True, **options) as cluster:
        start = "from distributed.cli.dask_worker import main\nmain()"
        flags = ["--no-nanny", "--nthreads=1", "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        workers = [
            subprocess.Popen(
                [sys.executable, "-c", prelude + start, cluster.scheduler_address, *flags],
                cwd=folder,
                stderr=subprocess.DEVNULL,
            )
            for prelude in preludes
        ]
        try:
            cluster.wait_for_workers(len(workers), timeout=120)
            yield cluster.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.mark.parametrize(
    ("preludes", "rate_hz"), [([""], "auto"), (["", DYING], None)], ids=["one thread, all rates", "one of two leaves"]
)
def test_a_cluster_gives_the_result_of_one_process(simulated, tmp_path, monkeypatch, preludes, rate_hz):
    monkeypatch.setattr("gafade.jobs.schedule._SLICE_S", 0.02)  # So that more rounds follow the loss.
    with cluster_of(*preludes, folder=tmp_path) as (address, workers):
        run = gafade.select(simulated, scheduler=address, rate_hz=rate_hz, **OPTIONS)
        assert [worker.poll() for worker in workers] == [1 if prelude else None for prelude in preludes]
    alone = gafade.select(simulated, rate_hz=rate_hz, **OPTIONS)
    assert run.front.equals(alone.front)
    assert run.summary == alone.summary


def test_when_every_worker_leaves_the_run_stops_and_can_be_resumed(simulated, tmp_path, monkeypatch):
    monkeypatch.setattr("gafade.workers.cluster._WAIT_FOR_WORKERS_S", 1)
    with (
        cluster_of(DYING, folder=tmp_path) as (address, _),
        pytest.raises(gafade.InputError, match=r"has no workers.*resume"),
    ):
        gafade.select(simulated, scheduler=address, out=tmp_path / "run", **OPTIONS)
    assert gafade.select(simulated, out=tmp_path / "run", resume=True, **OPTIONS).summary["complete"]


@pytest.mark.parametrize("difference", ["version", "code"])
def test_a_worker_with_another_gafade_is_refused(simulated, tmp_path, difference):
    prelude = "import gafade\ngafade.__version__ = '9.9'\n"
    if difference == "code":
        copy = tmp_path / "other" / "gafade"
        shutil.copytree(Path(gafade.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
        (copy / "errors.py").write_text((copy / "errors.py").read_text() + "\nCHANGED = True\n")
        prelude = f"import sys\nsys.path.insert(0, {os.fspath(copy.parent)!r})\nimport gafade\n"
    with (
        cluster_of(prelude, folder=tmp_path) as (address, _),
        pytest.raises(gafade.InputError, match=r"worker tcp://127\.0\.0\.1:\d+ has gafade .* same version"),
    ):
        gafade.select(simulated, scheduler=address, **OPTIONS)
