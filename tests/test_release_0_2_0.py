"""A program written against gafade 0.2.0. It uses only the public interface, and passes on that release too.

Never adapt this file to a later interface: if it fails, the promise to users is broken. The stored files hold
simulated data.
"""

import inspect
import json
import pickle
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import typer
from matplotlib.figure import Figure
from test_release_0_1_0 import FIXTURES, QUICK, command, keys

import gafade
from gafade.cli import app

FLAGS = json.loads((FIXTURES / "interface-v2.json").read_text())["flags"]
PARAMETERS = json.loads((FIXTURES / "interface-v2.json").read_text())["parameters"]


@pytest.fixture(scope="module")
def lab():
    return gafade.simulate(3, ["waist", "wrist"], repeats=1, rate_hz=25, seed=0)


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    values = pd.DataFrame(rng.normal(size=(60, 30))).add_prefix("f")
    return values.assign(y=values.f0 + values.f1 + rng.normal(0, 1.5, 60) > 0, who=np.arange(60) % 3)


def stored(name):
    return json.loads((FIXTURES / name / "summary.json").read_text())


def test_every_flag_and_parameter_is_still_known():
    for name, flags in FLAGS.items():
        known = {flag for parameter in typer.main.get_command(app).commands[name].params for flag in parameter.opts}
        assert set(flags.split()) <= known
    for name, parameters in PARAMETERS.items():
        owner, _, member = name.partition(".")
        found = getattr(getattr(gafade, owner), member) if member else getattr(gafade, owner)
        assert set(parameters.split()) <= set(inspect.signature(found).parameters)


def test_rates_a_limit_on_false_alarms_and_a_row(lab, tmp_path):
    run = gafade.select(lab, features="thesis", rate_hz=[25, 12.5], max_false_alarms=500, max_features=5, **QUICK)
    assert list(run.front.columns) == ["search_f_score", "cost", "sensors", "features", "rate_hz", "threshold_g"]
    chosen = run.choose(0)
    unnamed = {key for key in keys(stored("row-v2")) if not key.startswith((".format_version", ".chosen.rule.sensors"))}
    assert unnamed | {".chosen.rule.sensors"} <= keys(chosen.summary)
    assert 0 < chosen.detector.decision_threshold < 1
    assert chosen.choose(max_false_alarms=np.inf).detector.decision_threshold == 0.5
    assert gafade.plot_false_alarms(chosen, ax=Figure().subplots()).has_data()
    chosen.save(tmp_path / "run")
    assert 0 <= gafade.score(tmp_path / "run", lab, progress=False)["f_score"] <= 1


def test_daily_life_any_mounting_and_neighbours_with_a_limit(lab):
    home = replace(lab, recordings=tuple(each for each in lab.recordings if not each.falls), source="home")
    options = {"daily": home, "mounting": "any", "cost_per": "hour", "classifier": "knn", "max_false_alarms": 900}
    assert gafade.select(lab, **options, **QUICK).summary["held_out"]["daily_life"]["subjects"] == 3


@pytest.mark.parametrize(("job", "name"), [("select", "table-v2"), ("compare", "compared-v2")])
def test_tables(table, job, name):
    run = getattr(gafade, job)(table[["f0", "f1", "f2", "y", "who"]], table=True, label="y", subject="who", **QUICK)
    assert keys(stored(name)) - {".format_version"} <= keys(run.summary)


@pytest.mark.parametrize("name", ["row-v2", "table-v2", "compared-v2"])
def test_a_stored_run_opens_whole(name, tmp_path):
    shutil.copytree(FIXTURES / name, tmp_path / "run")
    run, front = gafade.load_run(tmp_path / "run"), pd.read_csv(FIXTURES / name / "front.csv")
    assert {"format_version": 2, **run.summary} == stored(name)
    pd.testing.assert_frame_equal(run.front.assign(features=run.front.features.map(" ".join)), front, check_dtype=False)
    if name != "row-v2":
        assert run.choose().summary["chosen"]["features"] == stored(name)["chosen"]["features"]
        assert run.choose().summary["held_out"]["f_score"] == stored(name)["held_out"]["f_score"]
    assert [command("report", tmp_path / "run"), command("choose", tmp_path / "run", "--row", 0)] == [0, 0]
    again = gafade.load_run(tmp_path / "run").summary
    assert again["chosen"]["features"] == front.features[0].split()
    assert bool(again["stress_tests"]) == (name == "row-v2")


def test_a_stored_run_trains_its_detectors_as_it_did(lab):
    run = gafade.load_run(FIXTURES / "row-v2")
    assert run.choose(0).detector.decision_threshold == pytest.approx(run.detector.decision_threshold)
    again = run.choose(len(run.front) - 1, max_false_alarms=np.inf).detector
    found = [alarm.probability for each in lab.recordings for alarm in again.detect(each)]
    assert found[:3] == pytest.approx([0.99613, 0.97771, 0.64985], abs=1e-4)


@pytest.mark.filterwarnings("ignore:.*starts again")
def test_a_stored_checkpoint_is_resumed(table, tmp_path):
    shutil.copytree(FIXTURES / "unfinished-v2", tmp_path, dirs_exist_ok=True)
    options = {"table": True, "label": "y", "subject": "who", **QUICK, "evaluations": 100_000, "time_limit_s": 0.02}
    assert gafade.select(table, out=tmp_path, resume=True, **options).summary["held_out"]["folds"] == 3


@pytest.mark.filterwarnings("ignore:Trying to unpickle")
def test_a_pickled_selector(table):
    """That release pickled the fixture, less its two DataFrames, which would tie the file to one version of pandas."""
    selector, X = pickle.loads((FIXTURES / "selector-v2.pickle").read_bytes()), table[["f0", "f1", "f2"]]
    assert selector.transform(X).tolist() == X[["f0"]].to_numpy().tolist()
    assert "f0" in selector.fit(X, table.y, groups=table.who).get_feature_names_out()
