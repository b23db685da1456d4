"""The label for what is unlike all training data. All data is simulated."""

import csv

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import f1_score
from support import QUICK, activity_frame

import gafade
from gafade.activities.deciding.novelty import Novelty
from gafade.activities.firmware.integer import IntegerActivities
from gafade.features.integer.features import USUAL_COUNTS

SMALL = QUICK | {"window_s": 2, "max_features": 8, "outer": 3, "evaluations": 40, "unknown": 0.05}


@pytest.fixture(scope="module")
def guarded():
    return gafade.select(activity_frame(9), drop_classes="running", **SMALL)


def test_the_distance_is_the_standardised_one_from_the_nearest_class():
    rng = np.random.default_rng(0)
    labels = np.arange(90) % 3
    values, new = rng.normal(1000 + labels[:, None], [1, 2, 0.1], (90, 3)), rng.normal(1000, 3, (20, 3))
    known = [
        cdist(new, members.mean(axis=0)[None], "seuclidean", V=members.var(axis=0) + 0.04 * values.var(axis=0))[:, 0]
        for members in (values[labels == label] for label in range(3))
    ]
    assert Novelty.of(values, labels).distances(new) == pytest.approx(np.min(known, axis=0) ** 2 / 3)


def test_about_that_share_of_new_peoples_windows_is_rejected_and_counts_as_missed(guarded):
    held_out, units = guarded.summary["held_out"], guarded.problem.units
    outputs = guarded.fold_choices(guarded.policy)[1]
    assert 0.02 < held_out["unknown"]["rejected_share"] == np.mean(outputs == -1) < 0.1
    assert held_out["f_score"] == pytest.approx(f1_score(units.label, outputs, labels=range(6), average="macro"))
    assert sum(each["rows"] for each in held_out["by_class"]) == len(units)
    in_use = gafade.score(guarded, activity_frame(9, seed=1), progress=False)
    assert 0.02 < in_use["unknown"]["rejected_share"] < 0.1


def test_a_class_that_was_never_trained_is_unknown_and_the_report_says_how_often(guarded, tmp_path):
    running = activity_frame(3, seed=1).query("label == 'running'")
    scored = gafade.score(guarded, activity_frame(3, seed=1).replace("running", "new"), progress=False)
    assert len(running) > 0
    assert scored["unknown"]["found_share"] > 0.8
    aucs = {each["class"]: each["auc"] for each in guarded.summary["held_out"]["unknown"]["by_class"]}
    assert aucs["lying"] > aucs["standing"]  # On the thigh, brushing teeth is like standing.
    guarded.save(tmp_path)
    assert 'id="unknown"' in (tmp_path / "report.html").read_text()
    assert gafade.load_run(tmp_path).choose().summary["held_out"] == guarded.summary["held_out"]
    assert gafade.plot_timeline(guarded).get_yticklabels()[-1].get_text() == "(unknown)"


@pytest.mark.parametrize("options", [{"keep": "thigh.window.x_mean", "max_features": 1}, {"smooth_s": 5}])
def test_a_sensor_that_reads_zero_is_unknown_whatever_the_features(options):
    frame = activity_frame(3)
    detector = gafade.select(frame, **SMALL | {"outer": "none"} | options).detector
    samples = np.concatenate([frame.filter(like="thigh").to_numpy()[:500], np.zeros((200, 3), np.float32)])
    for twin in (detector, IntegerActivities(detector, USUAL_COUNTS)):
        predictions = twin.predictions(samples)
        assert {(each.label, each.probability) for each in predictions if each.stop > 500} == {(None, 0)}
        assert any(each.label for each in predictions)


def test_detect_leaves_the_label_empty(guarded, cli, tmp_path):
    frame = activity_frame(1, seed=1)
    frame.loc[1000:1300, ["thigh_x", "thigh_y", "thigh_z"]] = 0
    frame.to_csv(tmp_path / "new.csv", index=False)
    guarded.detector.save(tmp_path / "detector.json")
    rows = list(csv.DictReader(cli("detect", tmp_path / "detector.json", tmp_path / "new.csv")[1].splitlines()))
    assert [row["label"] for row in rows if float(row["start_s"]) < 50 and float(row["end_s"]) > 42] == [""]
