"""A program written against gafade 0.1.0. It uses only the public interface, and passes on that release too.

Never adapt this file to a later interface: if it fails, the promise to users is broken.
"""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer
from matplotlib.figure import Figure

import gafade
from gafade.cli import app, main

FIXTURES = Path(__file__).parent / "fixtures"
QUICK = {"evaluations": 12, "jobs": 1, "progress": False}
READING = {
    "format": "table", "units": "g", "counts_per_g": None, "time_unit": "s", "date_format": None, "align": "start",
    "source_rate_hz": None, "fall_labels": ["fell"], "columns": {"subject": "who"}, "encoding": "utf-8",
    "delimiter": ";", "decimal": ",", "sheet": None, "subjects": "sim*", "rate_hz": 20,
}  # fmt: skip
SEARCH = {
    "placements": ["waist", "wrist"], "priority": ["wrist"], "features": "thesis", "threshold_g": 1.7,
    "stages_s": [1, 1, 1], "method": "pareto", "population": 5, "seed": 2, "classifier": "lr", "c": 2,
    "balance": "none", "cost": "cortex-m0", "placement_weights": {"wrist": 2}, "max_cost": 1e9, "max_sensors": 2,
    "tolerance": 0.01, "weights": None, "outer": 2, "inner": "loso", "overwrite": True, "resume": False,
    "scheduler": None, "time_limit_s": 600,
}  # fmt: skip
_READING = "format units counts-per-g time-unit date-format source-rate align fall-labels columns encoding delimiter"
_READING += " decimal sheet subjects rate"
_EVENTS, _TRAINING = "features threshold stages plugin", "classifier c balance seed jobs"
_SELECTING = f"""{_READING} {_EVENTS} {_TRAINING} out placements method evaluations population outer inner priority cost
    placement-weights max-sensors max-cost tolerance weights time-limit resume overwrite scheduler table label subject
    ignore"""
FLAGS = {
    "demo": "out overwrite",
    "inspect": f"{_READING} placements json",
    "select": _SELECTING,
    "compare": _SELECTING,
    "choose": "row max-sensors max-cost min-recall plugin",
    "report": "plugin",
    "detect": f"{_READING} out plugin",
    "export": "out overwrite plugin",
    "evaluate": f"""{_READING} {_EVENTS} {_TRAINING} placements detector variant preset vertical test test-subjects
        test-placement test-vertical json""",
    "costs": f"{_EVENTS} cost rate measure out",
}
SCORES = {
    "f_score", "precision", "recall", "tp", "fp", "fn", "false_alarms_per_hour", "accuracy", "mean_f_score",
    "sd_f_score", "subjects_with_falls", "f_score_interval", "precision_interval", "recall_interval", "by_subject",
    "by_activity",
}  # fmt: skip


def command(*words):
    with pytest.raises(SystemExit) as stopped:
        main(list(map(str, words)))
    return stopped.value.code


def keys(value, path=""):
    """Every path of keys in some JSON, apart from those that are the user's names."""
    if isinstance(value, list):
        return {path, *(key for item in value for key in keys(item, path))}
    if not isinstance(value, dict) or path.endswith("_picked"):
        return {path}
    return {path, *(key for name, item in value.items() for key in keys(item, f"{path}.{name}"))}


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    data = gafade.simulate(4, ["waist", "wrist"], repeats=1, rate_hz=20, seed=0)
    names = [f"{placement}_{axis}" for placement in data.placements for axis in "xyz"]
    frame = pd.concat(
        pd.DataFrame(each.samples(data.placements), columns=names).assign(
            who=each.subject, recording=each.name, label="fell" if each.falls else "not", time=np.arange(200) / 20
        )
        for each in data.recordings
    )
    path = tmp_path_factory.mktemp("release") / "simulated.csv"
    frame.to_csv(path, sep=";", decimal=",", index=False)
    return path


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    values = pd.DataFrame(rng.normal(size=(90, 4)), columns=list("abcd"))
    return values.assign(y=values.a + values.b + rng.normal(0, 0.5, 90) > 0, who=np.arange(90) % 3)


def test_load_and_the_members_of_a_dataset(file):
    data = gafade.load(file, placements=["waist"], **READING)
    assert (data.rate_hz, data.placements, len(data.subjects), data.falls) == (20, ("waist",), 4, 20)
    assert (data.hours, data.faults, len(data.guesses) > 0) == (pytest.approx(1 / 6), (), True)
    first = data.recordings[0]
    assert (first.name, first.subject, first.rate_hz, first.falls) == ("sim01_clap_1", "sim01", 20, 0)
    assert first.signals["waist"].shape == first.samples(["waist"]).shape == (200, 3)
    assert [(each.start, each.stop, each.is_fall, each.name) for each in first.activities] == [(0, 200, False, "not")]
    assert gafade.load(data, subjects="sim01", rate_hz=10).recordings[0].signals["waist"].shape == (100, 3)


def test_select_with_every_option_and_the_members_of_a_run(file, tmp_path):
    run = gafade.select(file, out=tmp_path / "run", **SEARCH, **READING, **QUICK)
    assert list(run.front.columns) == ["search_f_score", "cost", "sensors", "features"]
    assert (list(run.history.columns), run.comparison) == ([*run.front.columns, "evaluation"], None)
    assert keys(json.loads((FIXTURES / "run-v1" / "summary.json").read_text())) - {".format_version"} <= keys(
        run.summary
    )
    run.choose(max_sensors=2, max_cost=1e9, min_recall=0).save(tmp_path / "run", overwrite=True)
    assert gafade.load_run(tmp_path / "run").choose(0).detector.features == run.front.features[0]
    run.detector.save(tmp_path / "detector.json")
    detector, recordings = gafade.Detector.load(tmp_path / "detector.json"), gafade.load(file, **READING).recordings
    recording = next(filter(detector.detect, recordings))
    detector.reset()
    alarm = detector.push(recording.samples(detector.placements))[0]
    assert (alarm, detector.rate_hz) == (gafade.Alarm(alarm.sample, alarm.probability), 20)
    for plot in ("front", "progress", "picks", "subjects", "errors"):
        assert getattr(gafade, f"plot_{plot}")(run, ax=Figure().subplots()).has_data()
    assert gafade.plot_recording(recording, detector, placement="waist", ax=Figure().subplots()).has_data()


def test_none_stands_for_a_default_and_an_unknown_option_is_a_type_error(file):
    data = gafade.load(file, **READING)
    run = gafade.select(data, **dict.fromkeys([*SEARCH, *READING, "out", "table", "label"]), **QUICK)
    assert run.front.equals(gafade.select(data, **QUICK).front)
    with pytest.raises(TypeError):
        gafade.select(data, colour="red")
    with pytest.raises(gafade.InputError):
        gafade.select(data, outer=1)


def test_compare_on_a_table(table):
    run = gafade.compare(table, table=True, label="y", subject="who", ignore=["d"], method="thesis", **QUICK)
    stored = FIXTURES / "compared-v1"
    old = pd.read_csv(stored / "comparison.csv")
    assert list(run.comparison.columns[: len(old.columns)]) == list(old.columns)
    assert set(old.selector) <= set(run.comparison.selector)
    assert keys(json.loads((stored / "summary.json").read_text())) - {".format_version"} <= keys(run.summary)


def test_evaluate_with_every_option(file):
    own = {"preset": "thesis", "variant": None, "vertical": "y", "classifier": "svm", "c": 1, "balance": "weights"}
    own |= {"features": "thesis", "threshold_g": 1.7, "stages_s": (1, 1, 1), "seed": 1, "placements": "waist"}
    own |= {"test": file, "test_subjects": "sim04", "test_placement": "wrist", "test_vertical": "y"}
    found = gafade.evaluate(file, "event-ml", jobs=1, progress=False, **own, **READING)
    assert SCORES | {"detector", "protocol", "segments_per_hour", "cost_per_hour", "data"} <= set(found)
    assert (found["data"]["placement"], found["tp"] + found["fn"]) == ("wrist", 5)


def test_a_feature_of_ones_own():
    script = (
        "import gafade\n"
        "gafade.register_feature(lambda xyz, rate_hz: xyz[:, 1].min() / rate_hz, name='own')\n"
        "gafade.select(gafade.simulate(3, ['waist'], repeats=1, rate_hz=10), jobs=1)\n"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "no measurement for waist.pre.own" in done.stderr


@pytest.mark.parametrize("name", FLAGS)
def test_every_flag_is_still_known(name):
    known = {flag for parameter in typer.main.get_command(app).commands[name].params for flag in parameter.opts}
    assert {f"--{flag}" for flag in FLAGS[name].split()} <= known


@pytest.mark.parametrize("name", ["run-v1", "svm-v1", "compared-v1"])
def test_a_stored_run_opens_whole(name, tmp_path):
    shutil.copytree(FIXTURES / name, tmp_path / "run")
    run, stored = gafade.load_run(tmp_path / "run"), json.loads((FIXTURES / name / "summary.json").read_text())
    assert {"format_version": 1, **run.summary} == stored
    front = pd.read_csv(FIXTURES / name / "front.csv")
    pd.testing.assert_frame_equal(run.front.assign(features=run.front.features.map(" ".join)), front, check_dtype=False)
    assert run.choose().summary["chosen"]["features"] == stored["chosen"]["features"]
    assert run.choose().summary["held_out"]["f_score"] == stored["held_out"]["f_score"]
    if "comparison" in stored:
        assert run.comparison.f_score.tolist() == [row["f_score"] for row in stored["comparison"]]
    assert [command("report", tmp_path / "run"), command("choose", tmp_path / "run", "--row", 1)] == [0, 0]
    assert gafade.load_run(tmp_path / "run").summary["chosen"]["features"] == front.features[1].split()


def test_a_stored_detector_and_cost_profile(file, tmp_path):
    stored = FIXTURES / "run-v1"
    np.savetxt(tmp_path / "bare.txt", np.loadtxt(FIXTURES / "samples-v1.txt"))
    assert command("detect", stored, tmp_path / "bare.txt", "--rate", 20, "--out", tmp_path / "a.csv") == 0
    assert pd.read_csv(tmp_path / "a.csv")["sample"].tolist() == np.loadtxt(FIXTURES / "alarms-v1.txt")[:, 0].tolist()
    run = gafade.select(file, cost=stored / "costs.json", features="thesis", outer="none", **READING, **QUICK)
    assert run.summary["all_features"]["cost"] == gafade.load_run(stored).summary["all_features"]["cost"]


@pytest.mark.filterwarnings("ignore:Trying to unpickle")
def test_a_pickled_selector(table):
    """That release pickled the fixture, less its two DataFrames, which would tie the file to one version of pandas."""
    selector, X = pickle.loads((FIXTURES / "selector-v1.pickle").read_bytes()), table[list("abcd")]
    assert isinstance(selector, gafade.GAFadeSelector)
    assert selector.transform(X).tolist() == X[["a", "b"]].to_numpy().tolist()
    assert (selector.get_params()["costs"], "costs=" in repr(selector)) == ([1, 2, 3, 4], True)
    assert selector.fit(X, table.y, groups=table.who).get_feature_names_out().tolist() == ["a", "b"]
    assert (len(selector.front_) > 0, len(selector.history_) > 0, selector.n_evaluations_) == (True, True, 15)
