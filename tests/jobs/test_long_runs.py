import json
import os
import random
import shutil
import signal
import subprocess
import time

import pytest
from support import COMMAND, FIXTURES, QUICK, gafade_process

import gafade
from gafade.jobs import schedule
from gafade.runs.folder import locked

LONG = 1500


@pytest.fixture(scope="module")
def alone(simulated_file, tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    gafade.select(simulated_file, out=folder, **QUICK | {"evaluations": LONG})
    return folder


def assert_same_result(folder, alone):
    assert (folder / "front.csv").read_bytes() == (alone / "front.csv").read_bytes()
    assert gafade.load_run(folder).summary["held_out"] == gafade.load_run(alone).summary["held_out"]
    assert not (folder / "checkpoint").exists()


def started(arguments, until):
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits it ignored.
    )
    deadline = time.monotonic() + 120
    while not until() and process.poll() is None and time.monotonic() < deadline:
        time.sleep(0.01)
    return process


@pytest.mark.slow
def test_a_run_killed_at_random_moments_ends_the_same(simulated_file, alone, tmp_path):
    arguments, rng = ["select", simulated_file, "--out", tmp_path, "--evaluations", LONG, "--resume"], random.Random(0)
    for tasks, jobs in ((0, 1), (1, 2), (3, 1)):
        process = started(
            [*arguments, "--jobs", jobs], lambda n=tasks: len(list(tmp_path.glob("checkpoint/[!.]*"))) >= n + 2
        )
        time.sleep(rng.uniform(0, 0.3))
        process.kill()
        process.communicate(timeout=60)  # Returns only once the workers, which share the pipe, have gone too.
    assert gafade_process(*arguments).returncode == 0
    assert_same_result(tmp_path, alone)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_ctrl_c_keeps_the_front_so_far(simulated_file, tmp_path, jobs):
    arguments = ["select", simulated_file, "--out", tmp_path, "--evaluations", 10**6, "--jobs", jobs]
    process = started(arguments, (tmp_path / "checkpoint" / "gafade.fold0.json").exists)
    time.sleep(0.5)
    os.killpg(process.pid, signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert (process.returncode, "Traceback" in errors, "--resume" in errors) == (130, False, True)
    run = gafade.load_run(tmp_path)
    assert (run.summary["complete"], run.summary["held_out"], len(run.front) > 0) == (False, None, True)


@pytest.mark.slow
def test_a_time_limit_gives_held_out_scores_and_can_be_resumed_in_slices(simulated_file, alone, tmp_path, monkeypatch):
    options = QUICK | {"evaluations": LONG, "out": tmp_path}
    cut = gafade.select(simulated_file, time_limit_s=0.05, **options).summary
    assert (cut["complete"], cut["held_out"]["folds"]) == (False, 5)
    with pytest.raises(gafade.InputError, match="seed was 0 and is now 1"):
        gafade.select(simulated_file, resume=True, seed=1, **options)
    with pytest.raises(gafade.InputError, match=r"the data.* changed"):
        gafade.select(simulated_file, resume=True, subjects="sim0[1-4]", **options)
    monkeypatch.setattr(schedule, "_SLICE_S", 0.2)
    for _ in range(2):  # Resuming a finished run changes nothing.
        gafade.select(simulated_file, resume=True, **options)
        assert_same_result(tmp_path, alone)


def test_two_runs_cannot_write_one_folder(simulated_file, tmp_path):
    with locked(tmp_path):
        done = gafade_process("select", simulated_file, "--out", tmp_path, "--overwrite")
    assert (done.returncode, "another gafade is writing there" in done.stderr) == (2, True)


@pytest.mark.slow
def test_a_write_that_fails_leaves_the_last_good_run(simulated_file, alone, tmp_path):
    import resource

    gafade.load_run(alone).save(tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    arguments = ["select", simulated_file, "--out", tmp_path, "--overwrite", "--evaluations", 50, "--jobs", 1]
    done = gafade_process(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000)))
    assert (done.returncode, "cannot be written" in done.stderr, "Traceback" in done.stderr) == (2, True, False)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()} == before


def test_a_checkpoint_of_format_version_1_is_redone_and_says_so(tmp_path):
    """The fixture is an unfinished run of gafade 0.1.0 on these simulated recordings."""
    data = gafade.simulate(3, ["waist", "wrist"], repeats=1, rate_hz=20)
    options = QUICK | {"features": "thesis", "evaluations": 600}
    shutil.copytree(FIXTURES / "unfinished-v1", tmp_path, dirs_exist_ok=True)
    with pytest.raises(gafade.InputError, match="seed was 0 and is now 1"):
        gafade.select(data, out=tmp_path, resume=True, seed=1, **options)
    with pytest.warns(UserWarning, match=r"written by gafade 0\.1\.0.*starts again"):
        resumed = gafade.select(data, out=tmp_path, resume=True, **options)
    fresh = gafade.select(data, **options)
    assert (resumed.summary, resumed.front.equals(fresh.front)) == (fresh.summary, True)


@pytest.mark.slow
def test_scores_that_another_build_wrote_are_never_used(simulated_file, alone, tmp_path, cli):
    gafade.select(simulated_file, time_limit_s=0.05, out=tmp_path, **QUICK | {"evaluations": LONG})
    for path in tmp_path.glob("checkpoint/*"):
        content = json.loads(path.read_text())
        for point in content.get("archive", ()):
            point[1:3] = 1.0, 1.0
        path.write_text(json.dumps(content | ({"build": "7.0 (other)"} if path.name == "plan.json" else {})))
    code, _, errors = cli("select", simulated_file, "--out", tmp_path, "--evaluations", LONG, "--jobs", 1, "--resume")
    assert (code, "Warning: " in errors, "gafade 7.0 (other)" in errors) == (0, True, True)
    assert_same_result(tmp_path, alone)
