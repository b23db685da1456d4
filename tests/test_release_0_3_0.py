"""A program written against gafade 0.3.0. It uses only the public interface.

Never adapt this file to a later interface: if it fails, the promise to users is broken. The stored files hold
simulated data.
"""

import inspect
import json
import pickle
import shutil
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest
import typer
from test_release_0_1_0 import FIXTURES, QUICK, command, keys

import gafade
from gafade.cli import app

INTERFACE = json.loads((FIXTURES / "interface-v3.json").read_text())
TABLE = {"table": True, "label": "y", "subject": "who", **QUICK}


@pytest.fixture(scope="module")
def activities():
    return gafade.simulate_activities(3, ["thigh", "wrist"], repeats=1)


@pytest.fixture(scope="module")
def wide():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(60, 3))).add_prefix("f").assign(kind=list("abc") * 20)
    table = table.assign(y=table.f0 + 2 * (table.kind == "a") > 0.7, who=np.arange(60) // 20)
    return table.join(pd.DataFrame(rng.normal(size=(60, 30))).add_prefix("g"))


def stored(name):
    return json.loads((FIXTURES / name / "summary.json").read_text())


def test_every_flag_and_parameter_is_still_known():
    commands = typer.main.get_command(app).commands
    for name, flags in INTERFACE["flags"].items():
        assert set(flags.split()) <= {flag for parameter in commands[name].params for flag in parameter.opts}
    for name, parameters in INTERFACE["parameters"].items():
        assert set(parameters.split()) <= set(inspect.signature(attrgetter(name)(gafade)).parameters)


@pytest.mark.parametrize("name", ["activities-v3", "battery-v3", "table-v3"])
def test_a_stored_run_opens_whole(name, tmp_path):
    shutil.copytree(FIXTURES / name, tmp_path / "run")
    run, front = gafade.load_run(tmp_path / "run"), pd.read_csv(FIXTURES / name / "front.csv")
    assert {"format_version": 3, **run.summary} == stored(name)
    pd.testing.assert_frame_equal(run.front.assign(features=run.front.features.map(" ".join)), front, check_dtype=False)
    again = run.choose().summary
    assert again["chosen"]["features"] == stored(name)["chosen"]["features"]
    assert again["held_out"]["f_score"] == stored(name)["held_out"]["f_score"]
    assert command("choose", tmp_path / "run", "--row", 0) == 0
    assert gafade.load_run(tmp_path / "run").summary["chosen"]["features"] == front.features[0].split()


def test_a_new_run_on_activities_has_the_same_summary(activities):
    run = gafade.select(activities, window_s=4, overlap=0, max_features=3, smooth_s=1, **QUICK)
    assert keys(stored("activities-v3")) - {".format_version"} <= keys(run.summary)


def test_a_stored_detector_of_activities_predicts_and_exports(activities, tmp_path):
    folder = FIXTURES / "activities-v3"
    for detector in (gafade.ActivityDetector.load(folder / "detector.json"), gafade.load_run(folder).choose().detector):
        first = detector.detect(activities.recordings[0])[0]
        assert (first.start, first.stop, first.label) == (0, 500, "standing")
        assert first.probability == pytest.approx(0.4114, abs=1e-3)
    assert command("export", folder, "--out", tmp_path / "firmware") == 0
    assert "activity_detector_push" in (tmp_path / "firmware" / "activity_detector.h").read_text()


def test_a_stored_run_with_hardware_is_chosen_by_battery_life():
    run, lab = gafade.load_run(FIXTURES / "battery-v3"), gafade.simulate(3, ["waist"], repeats=1, rate_hz=25, seed=0)
    assert run.choose(min_battery_days=1969).summary["chosen"]["features"] == list(run.front.features[0])
    found = [alarm.probability for each in lab.recordings for alarm in run.detector.detect(each)]
    assert found[:3] == pytest.approx([0.99984, 0.99227, 0.96054], abs=1e-4)


def test_a_stored_table_gives_its_pipeline(wide):
    pipeline = gafade.load_run(FIXTURES / "table-v3").pipeline()
    assert pipeline.predict_proba(wide)[:3, 1] == pytest.approx([0.99351, 0.07780, 0.84699], abs=1e-3)


@pytest.mark.filterwarnings("ignore:.*starts again")
def test_a_stored_checkpoint_is_resumed(wide, tmp_path):
    shutil.copytree(FIXTURES / "unfinished-v3", tmp_path, dirs_exist_ok=True)
    run = gafade.select(wide, out=tmp_path, resume=True, time_limit_s=0.02, **TABLE | {"evaluations": 100_000})
    assert run.summary["held_out"]["folds"] == 3


@pytest.mark.filterwarnings("ignore:Trying to unpickle", "ignore:.*may be noise")
def test_a_pickled_selector(wide):
    """That release pickled the fixture, less its two DataFrames, which would tie the file to one version of pandas."""
    selector, X = pickle.loads((FIXTURES / "selector-v3.pickle").read_bytes()), wide[["f0", "f1", "f2"]]
    assert selector.transform(X).tolist() == X[["f0"]].to_numpy().tolist()
    assert "f0" in selector.fit(X, wide.y).get_feature_names_out()
