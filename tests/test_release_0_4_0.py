"""A program written against gafade 0.4.0. It uses only the public interface.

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

INTERFACE = json.loads((FIXTURES / "interface-v4.json").read_text())
OUTPUTS = json.loads((FIXTURES / "outputs-v4.json").read_text())
TABLE = {"table": True, "subject": "who", "max_features": 2, **QUICK}
WINDOWS = {"window_s": 2, "overlap": 0, "max_features": 3, "outer": "none", **QUICK}


def rows():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(90, 3))).add_prefix("f").assign(ward=pd.Categorical([1, 2, 3] * 30))
    return table.assign(y=table.f0.abs() + (table.ward == 2), who=np.arange(90) // 30)


def shaking():
    """Acceleration without gravity, in m/s²."""
    time_s, is_fast = np.arange(1500) / 25, np.arange(1500) // 125 % 2
    xyz = np.sin(2 * np.pi * (1 + 2 * is_fast) * time_s)[:, None] * [2, 3, 1]
    xyz += np.random.default_rng(0).normal(0, 0.3, xyz.shape)
    table = pd.DataFrame(xyz, columns=list("xyz")).assign(time=time_s, subject=np.arange(1500) // 500)
    return table.assign(label=np.where(is_fast, "fast", "slow"))


def selections():
    """The data and the options of each stored run."""
    classes = rows().assign(y=rows().y > 1.2)
    battery = {"hardware": "lis2dw12,nrf52840,225mAh", "rate_hz": 25, "max_ram_bytes": 2000, "max_features": 2}
    return {
        "table-v4": (classes, TABLE | {"label": "y", "classifier": "trees"}),
        "quantity-v4": (rows(), TABLE | {"label": "y", "predict": "quantity", "classifier": "lr"}),
        "events-v4": (gafade.simulate_gestures(2, repeats=1), WINDOWS | {"background": "unlabelled", "unknown": 0.05}),
        "linear-v4": (gafade.load(shaking(), window_s=2), WINDOWS | {"smooth_s": "order", "classifier": "trees"}),
        "battery-v4": (gafade.simulate(3, ["waist"], repeats=1, rate_hz=25), battery | QUICK),
    }


def long_search(**options):
    wide = rows().join(pd.DataFrame(np.random.default_rng(1).normal(size=(90, 30))).add_prefix("g"))
    endless = TABLE | {"max_features": 10, "evaluations": 100_000, "time_limit_s": 0.02}
    return gafade.select(wide.assign(y=wide.y > 1.2), label="y", classifier="trees", **endless, **options)


def outputs(run, data):
    """Some of the numbers that its model gives."""
    if isinstance(data, pd.DataFrame):
        pipeline = run.pipeline()
        return getattr(pipeline, "predict_proba", pipeline.predict)(data[:3]).ravel().tolist()
    return [found.probability for recording in data.recordings for found in run.detector.detect(recording)][:4]


def stored(name):
    return json.loads((FIXTURES / name / "summary.json").read_text())


def test_every_flag_and_parameter_is_still_known():
    commands = typer.main.get_command(app).commands
    for name, flags in INTERFACE["flags"].items():
        assert set(flags.split()) <= {flag for parameter in commands[name].params for flag in parameter.opts}
    for name, parameters in INTERFACE["parameters"].items():
        assert set(parameters.split()) <= set(inspect.signature(attrgetter(name)(gafade)).parameters)


@pytest.mark.parametrize("name", OUTPUTS)
def test_a_stored_run_opens_whole_predicts_and_exports(name, tmp_path):
    shutil.copytree(FIXTURES / name, tmp_path / "run")
    run, data = gafade.load_run(tmp_path / "run"), selections()[name][0]
    assert {"format_version": 4, **run.summary} == stored(name)
    for same in (run, run.choose(default=True)):
        assert outputs(same, data) == pytest.approx(OUTPUTS[name], abs=1e-3)
    assert command("export", tmp_path / "run", "--out", tmp_path / "code") == 0
    assert command("choose", tmp_path / "run", "--row", 0) == 0
    first = pd.read_csv(FIXTURES / name / "front.csv").features[0]
    assert gafade.load_run(tmp_path / "run").summary["chosen"]["features"] == first.split()


@pytest.mark.parametrize("name", ["quantity-v4", "events-v4", "battery-v4"])
def test_a_new_run_has_the_same_summary_and_front(name):
    data, options = selections()[name]
    run = gafade.select(data, **options)
    assert keys(stored(name)) - {".format_version"} <= keys(run.summary)
    assert list(run.front.columns) == INTERFACE["fronts"][name].split()


@pytest.mark.filterwarnings("ignore:.*starts again")
def test_a_stored_checkpoint_is_resumed(tmp_path):
    shutil.copytree(FIXTURES / "unfinished-v4", tmp_path, dirs_exist_ok=True)
    assert long_search(out=tmp_path, resume=True).summary["held_out"]["folds"] == 3


@pytest.mark.filterwarnings("ignore:Trying to unpickle")
def test_pickles():
    """The selector was pickled less its two DataFrames, which would tie the file to one version of pandas."""
    selector, pipeline, dataset, run = pickle.loads((FIXTURES / "objects-v4.pickle").read_bytes())
    assert selector.get_feature_names_out().tolist() == ["f0"]
    assert pipeline.predict_proba(rows()[:3]).ravel() == pytest.approx(OUTPUTS["table-v4"], abs=1e-3)
    assert outputs(run, dataset) == pytest.approx(OUTPUTS["linear-v4"], abs=1e-3)
    assert run.choose(0).summary["chosen"]["row"] == 0
