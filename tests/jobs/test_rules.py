"""The seven rules that keep a score honest."""

from dataclasses import replace

import numpy as np
import pytest
from support import QUICK, dataset_of, nested_of, prepared_of, recording_of, resting

import gafade
from gafade.falls.counting import counted_parts, label_events
from gafade.falls.scores import alarm_scores
from gafade.recordings.model import Activity
from gafade.task.units import CountedUnits


def relabelled(dataset, subject=None):
    def flipped(recording):
        activities = tuple(replace(each, is_fall=not each.is_fall) for each in recording.activities)
        return replace(recording, activities=activities) if subject in (None, recording.subject) else recording

    return replace(dataset, recordings=tuple(map(flipped, dataset.recordings)))


def test_1_activities_are_counted_and_a_silent_fall_is_a_miss():
    recordings = []
    for subject in "abc":
        recordings += [recording_of(resting(200, {50: 6, 120: 6}), subject, True) for _ in range(3)]
        recordings += [recording_of(resting(200, {50: 2}), subject) for _ in range(5)]
        recordings += [recording_of(resting(200), subject, True), recording_of(resting(200, {50: 6, 120: 6}), subject)]
    held_out = gafade.select(dataset_of(*recordings), **QUICK).summary["held_out"]
    assert (held_out["tp"], held_out["fp"], held_out["fn"]) == (9, 3, 3)
    assert held_out["false_alarms_per_hour"] == pytest.approx(6 / (18 * 20 / 3600))


def test_2_counts_are_pooled_and_the_mean_is_over_those_who_fell():
    subject, is_fall = np.array([0, 0, 0, 1, 2, 2]), np.array([1, 1, 1, 1, 0, 0], bool)
    scores = alarm_scores(
        CountedUnits(subject, is_fall, np.zeros(6, bool), ("a", "b", "c"), np.full(6, 0.5), is_fall),
        np.array([1, 2, 1, 0, 1, 0]),
    )
    assert (scores["f_score"], scores["mean_f_score"], scores["subjects_with_falls"]) == (0.75, 0.5, 2)


@pytest.mark.parametrize("outer", ["loso", 2])
def test_3_a_test_subjects_labels_do_not_change_what_its_fold_selects(simulated, outer):
    first, second = (gafade.select(data, outer=outer, **QUICK) for data in (simulated, relabelled(simulated, "sim01")))
    fold = nested_of(simulated, outer=outer).outer_fold[0] - 1
    assert first.folds()[fold].front == second.folds()[fold].front
    assert first.picks[fold] == second.picks[fold]
    one, other = first.folds()[fold], second.folds()[fold]
    assert one.outputs == other.outputs
    assert first.folds()[fold - 1].front != second.folds()[fold - 1].front


def test_3_held_out_alarms_are_those_of_a_detector_trained_without_the_subject(simulated, run):
    chosen, alarms = run.fold_choices(run.policy)
    for subject, (point, *_) in enumerate(chosen):
        tested = run.problem.units.group == subject
        training = replace(
            run, problem=run.problem.take(~tested), searches={"gafade": [replace(run.folds()[0], front=[point])]}
        )
        raised = [len(training.detector.detect(simulated.recordings[at])) for at in np.flatnonzero(tested)]
        assert raised == alarms[tested].tolist()


@pytest.mark.parametrize(("kept", "scrambled"), [("wrist", "waist"), ("waist", "wrist")])
def test_4_a_placement_outside_a_mask_cannot_change_its_score(simulated, kept, scrambled):
    rng = np.random.default_rng(0)
    noisy = [
        replace(each, signals=each.signals | {scrambled: rng.permutation(each.signals[scrambled])})
        for each in simulated.recordings
    ]
    first, second = nested_of(simulated), nested_of(replace(simulated, recordings=tuple(noisy)))
    inside, outside = (
        [first.problem.features.index(f"{name}.{feature}") for feature in ("impact.max", "event.turn_post")]
        for name in (kept, scrambled)
    )
    assert first.scorer(first.problem)(inside) == second.scorer(second.problem)(inside)
    assert first.scorer(first.problem)(inside + outside) != second.scorer(second.problem)(inside + outside)


def test_4_the_first_placement_in_the_priority_order_triggers(simulated):
    assert nested_of(simulated).problem.sensors_of([0, 100]) == ("waist", "wrist")
    assert nested_of(simulated, priority=("wrist",)).problem.sensors_of([0, 100]) == ("wrist", "waist")


def test_5_labels_do_not_shape_features(simulated):
    for first, second in zip(
        nested_of(simulated).problem.tables, nested_of(relabelled(simulated)).problem.tables, strict=True
    ):
        np.testing.assert_array_equal(first.values, second.values)


def test_6_every_mask_has_the_same_recordings_and_the_rest_are_named(simulated):
    first = simulated.recordings[0]
    data = replace(
        simulated, recordings=(replace(first, signals={"waist": first.signals["waist"]}), *simulated.recordings[1:])
    )
    prepared = prepared_of(data)
    assert prepared.data["recordings"] == len(prepared.nested.problem.units) == len(simulated.recordings) - 1
    assert [(fault["recording"], fault["placement"]) for fault in prepared.data["faults"]] == [(first.name, "wrist")]
    assert prepared_of(data, placements=("waist",)).data["recordings"] == len(simulated.recordings)


@pytest.mark.parametrize(
    ("activities", "trains"),
    [
        ([Activity(0, 300, True, "")], [False, True, False]),
        ([Activity(0, 300, False, "")], [True, True, True]),
        ([Activity(0, 300, True, "", fall_sample=240)], [False, False, True]),
        ([Activity(0, 100, False, ""), Activity(100, 300, True, "")], [True, True, False]),
    ],
)
def test_7_only_the_highest_event_of_a_fall_trains(activities, trains):
    recording = recording_of(resting(300), activities=tuple(activities))
    assert label_events(counted_parts(recording), np.array([50, 150, 250]), np.array([2, 5, 3]))[1].tolist() == trains
