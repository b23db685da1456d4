"""Labels to check, the learning curve, and the steps that follow from them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import QUICK

import gafade
from gafade.falls.stress.conditions import CLIPPED, SOFTER
from gafade.falls.stress.table import advice_on_soft_falls
from gafade.task import learning


def relabelled(data, recording, activity, **label):
    """The data with another label for one activity, and that activity."""
    recordings = list(data.recordings)
    activities = list(recordings[recording].activities)
    activities[activity] = replace(activities[activity], **label)
    recordings[recording] = replace(recordings[recording], activities=tuple(activities))
    return replace(data, recordings=tuple(recordings)), activities[activity]


def of_table(frame, **options):
    return gafade.select(frame, table=True, classifier="lr", **QUICK | {"outer": 4} | options)


def people(rows_each, columns, weight):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(16 * rows_each, columns))).add_prefix("f")
    label = weight * frame.sum(axis=1) + rng.normal(size=len(frame)) > 0
    return frame.assign(label=label, subject=np.arange(len(frame)) % 16)


def test_a_fall_that_is_labelled_as_a_daily_activity_is_named_and_kept(tmp_path):
    data = gafade.simulate(8, ["waist", "thigh"], rate_hz=25)
    at = next(at for at, recording in enumerate(data.recordings) if recording.activities[0].name == "fall")
    wrong, _ = relabelled(data, at, 0, is_fall=False, name="walk", label="adl", fall_sample=None)
    run = gafade.select(wrong, out=tmp_path, **QUICK)
    first, name = run.summary["suspects"][0], data.recordings[at].name
    assert (first["recording"], first["label"], first["called"], first["errors"]) == (name, "walk", "a fall", 1)
    assert (first["start_s"], first["stop_s"]) == (0, pytest.approx(len(data.recordings[at]) / 25, abs=0.1))
    assert name in run.summary["next_steps"][0]
    assert len(run.problem.units) == len(data.recordings)
    assert name in (tmp_path / "report.html").read_text("utf-8").partition('id="suspects"')[2]
    assert gafade.load_run(tmp_path).choose(0).summary["suspects"] == run.summary["suspects"]
    assert gafade.select(wrong, classifier="cart", **QUICK).summary["suspects"] == []


def test_a_wrong_label_within_a_long_recording_is_found_with_its_times():
    data = gafade.simulate_activities(6, ["waist"], rate_hz=20)
    activities = data.recordings[2].activities
    at = next(at for at in range(1, len(activities) - 1) if activities[at].name == "running")
    other = next(
        name for name in ("lying", "sitting", "standing") if name not in {a.name for a in activities[at - 1 : at + 2]}
    )
    wrong, activity = relabelled(data, 2, at, name=other, label=other)
    first = gafade.select(wrong, window_s=2, outer=2, max_features=12, **QUICK).summary["suspects"][0]
    assert (first["recording"], first["label"], first["called"]) == (data.recordings[2].name, other, "running")
    assert [first["start_s"], first["stop_s"]] == pytest.approx([activity.start / 20, activity.stop / 20], abs=1.5)


def test_the_curve_is_that_of_scikit_learn_on_the_same_subjects():
    frame = people(12, 6, 1.0)
    run, scores = of_table(frame, c=1.0), []
    group = run.problem.units.group
    for part in range(2):
        predicted = np.zeros(len(frame), bool)
        for fold, pick in zip(run.folds(), run.picks, strict=True):
            subjects = learning._training_subjects(run, fold)[part::2]
            assert (len(subjects), set(subjects) & set(group[fold.tested])) == (6, set())
            values, rows = frame[run.problem.names_of(pick.point.mask)], np.isin(group, subjects)
            model = make_pipeline(StandardScaler(), LogisticRegression(tol=1e-10)).fit(values[rows], frame.label[rows])
            predicted[fold.tested] = model.predict(values.iloc[fold.tested])
        scores.append(f1_score(frame.label, predicted))
    curve, held_out = run.summary["learning_curve"], run.summary["held_out"]["f_score"]
    assert curve["subjects"] == [3, 6, 12]
    assert curve["scores"][1:] == pytest.approx([np.mean(scores), held_out])
    assert curve["gain"] == pytest.approx(held_out - np.mean(scores))


def test_the_advice_on_people_follows_the_curve():
    scarce = of_table(people(14, 40, 1.0), min_features=40)
    assert scarce.summary["next_steps"][-1].startswith("More subjects would probably help.")
    plenty = of_table(people(300, 2, 2.0))
    assert plenty.summary["next_steps"][-1].startswith("More subjects like these would probably add little.")
    assert "The masks were chosen with all of a fold's subjects" in repr(plenty).splitlines()[-1]


def test_labels_that_only_follow_the_subject_give_no_hope():
    frame = people(20, 5, 0.0)
    frame = frame.assign(f0=frame.subject + 0.01 * frame.f0, label=frame.subject.isin([0, 3, 5, 6, 9, 10, 12, 15]))
    assert "would probably help" not in of_table(frame).summary["next_steps"][-1]


def test_there_is_no_curve_without_subjects_or_outer_folds():
    frame = people(6, 3, 1.0)
    for run in (of_table(frame.drop(columns="subject")), of_table(frame, outer="none")):
        assert (run.summary["learning_curve"], run.summary["next_steps"]) == (None, [])


def test_a_public_set_is_advised_only_where_softer_falls_break_the_detector():
    def advice(condition, breaks):
        return advice_on_soft_falls([{"condition": condition, "breaks": breaks, "f_score": 0.8}])

    assert (advice(SOFTER, False), advice(CLIPPED, True)) == ([], [])
    assert "F drops to 0.800" in advice(SOFTER, True)[0]
