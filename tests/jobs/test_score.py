import json
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import f1_score
from support import QUICK, long_frame, untrained

import gafade


@pytest.fixture(scope="module")
def trained():
    return gafade.select(gafade.simulate(4, ["waist"], repeats=1, rate_hz=25), outer="none", **QUICK)


@pytest.fixture(scope="module")
def other():
    return gafade.simulate(3, ["waist"], rate_hz=50, seed=5)


def test_the_score_is_that_of_the_detector_s_alarms(cli, trained, other, tmp_path):
    raised = [bool(trained.detector.detect(each)) for each in gafade.load(other, rate_hz=25).recordings]
    trained.save(tmp_path / "run")
    long_frame(other).replace({"placement": {"waist": "hip"}}).to_parquet(tmp_path / "t.parquet")
    assert "--rename" in cli("score", tmp_path / "run", tmp_path / "t.parquet")[2]
    command = ("score", tmp_path / "run", tmp_path / "t.parquet", "--rename", "hip=waist")
    for found in (json.loads(cli(*command, "--json")[1]), gafade.score(trained.detector, other, progress=False)):
        assert found["f_score"] == pytest.approx(f1_score([each.falls for each in other.recordings], raised))
        assert sum(each["errors"] for each in found["by_activity"]) == found["fp"] + found["fn"] > 0
    assert "falls found  missed" in cli(*command)[1]


@pytest.mark.parametrize("has_activities", [False, True])
def test_without_labels_every_alarm_is_a_false_one(cli, other, tmp_path, has_activities):
    detector = untrained(["waist.impact.max"], 50.0, intercept=-2.5)
    detector.save(tmp_path / "detector.json")
    calm = replace(other, recordings=tuple(each for each in other.recordings if not each.falls))
    table = long_frame(calm).drop(columns="label")
    table = table.assign(activity=table.recording.str.split("_").str[1]) if has_activities else table
    table.to_csv(tmp_path / "t.csv", index=False)
    found = json.loads(cli("score", tmp_path, tmp_path / "t.csv", "--json")[1])
    alarms = sum(len(detector.detect(each)) for each in calm.recordings)
    assert (found["f_score"], found["daily_life"]["alarms"]) == (None, alarms)
    assert found["daily_life"]["per_24_hours"] == pytest.approx(24 * alarms / calm.hours)
    assert sum(each["false_alarms"] for each in found["by_subject"]) == alarms > 0
    assert ("jog" in [each["activity"] for each in found["by_activity"]]) == has_activities
    assert "per 24 hours" in cli("score", tmp_path, tmp_path / "t.csv")[1]


def test_falls_are_never_taken_for_daily_life(trained, other):
    table = long_frame(other).rename(columns={"label": "activity"})
    with pytest.raises(gafade.InputError, match="`fall_labels`"):
        gafade.score(trained, table, progress=False)
    assert gafade.score(trained, table, fall_labels="fall", progress=False)["data"]["falls"] == other.falls


def test_data_without_time_is_not_taken_to_be_at_the_detector_s_rate(trained, other):
    with pytest.raises(gafade.InputError, match="has no time column"):
        gafade.score(trained, long_frame(other).drop(columns="time"), progress=False)


def test_other_axes_are_a_warning_only_for_a_detector_that_depends_on_them(trained, other):
    turned = replace(
        other, recordings=tuple(replace(each, signals={"waist": -each.signals["waist"]}) for each in other.recordings)
    )
    for feature, warns in (("waist.post.y_mean", True), ("waist.impact.max", False)):
        run = replace(trained, stored_detector=untrained([feature], 25.0))
        warnings = gafade.score(run, turned, progress=False)["data"]["warnings"]
        assert np.any(["point different ways" in each for each in warnings]) == warns
