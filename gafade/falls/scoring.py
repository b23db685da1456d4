"""A finished fall detector's scores on other recordings, which need not be labelled."""

from dataclasses import replace
from typing import Any

import numpy as np

from gafade.detectors.alarms import false_alarm_rate
from gafade.detectors.task import Scored
from gafade.falls.counting import activities_of, counted_parts, part_at
from gafade.falls.detector import Alarm, Detector
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.missed import missed_fall_warnings
from gafade.falls.scores import alarm_scores
from gafade.progress import late_progress_bar
from gafade.recordings.model import Activity, Dataset, Recording
from gafade.task.units import DAILY_LIFE

_NEEDING_FALLS = ("f_score", "precision", "recall")


def score_falls(detector: Detector, integer: IntegerDetector | None, dataset: Dataset, progress: bool) -> Scored:
    """With an `integer` twin, the scores are that one's."""
    warnings = []
    if not any(recording.activities for recording in dataset.recordings):
        warnings.append("The data has no labels, so every alarm is counted as a false one.")
    dataset = replace(dataset, recordings=tuple(map(_with_activity, dataset.recordings)))
    in_floats, in_integers = [], []
    with late_progress_bar("Running the detector", progress) as show:
        for done, recording in enumerate(dataset.recordings, 1):
            in_floats.append(detector.detect(recording))
            if integer:
                in_integers.append(integer.detect(recording))
            show(done / len(dataset.recordings))
    scores = _scores(dataset, in_floats)
    if integer:
        compared = integer.differences(dataset.recordings, in_floats, in_integers)
        compared["floating_point_f_score"] = scores["f_score"]
        scores = _scores(dataset, in_integers) | {"integer": compared}
    warnings += missed_fall_warnings(dataset, detector.placements[:1], detector.trigger, with_advice=False)
    return Scored(scores, {"decision_threshold": detector.decision_threshold}, {"falls": dataset.falls}, warnings)


def _scores(dataset: Dataset, alarms: list[list[Alarm]]) -> dict[str, Any]:
    """The scores of each recording's alarms."""
    by_part = []
    for recording, of_recording in zip(dataset.recordings, alarms, strict=True):
        parts = counted_parts(recording)
        part = part_at(parts, np.array([alarm.sample for alarm in of_recording], int))
        by_part.append(np.bincount(part[part >= 0], minlength=len(parts)))
    activities = activities_of(dataset)
    if dataset.falls:
        of_life = activities.kind == DAILY_LIFE
    else:
        of_life = ~activities.label
    activities = replace(activities, counts_each=activities.counts_each | of_life, daily_life=of_life)
    raised = np.concatenate(by_part)
    scores = alarm_scores(activities, raised)
    if not dataset.falls:
        scores |= dict.fromkeys([*_NEEDING_FALLS, *(f"{name}_interval" for name in _NEEDING_FALLS), "accuracy"])
        rate = false_alarm_rate(int(raised.sum()), dataset.hours)
        scores |= {
            "false_alarms": rate["alarms"],
            "daily_hours": rate["hours"],
            "false_alarms_per_hour": rate["per_24_hours"] / 24,
        }
    return scores


def _with_activity(recording: Recording) -> Recording:
    whole = (Activity(0, len(recording), False, DAILY_LIFE),)
    if recording.activities:
        return recording
    return replace(recording, activities=whole)
