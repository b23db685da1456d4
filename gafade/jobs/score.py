"""The job `score`: a finished detector on other data, which need not be labelled."""

from dataclasses import replace
from typing import Any

import numpy as np

from gafade.activities.detector import ActivityDetector
from gafade.falls.counting import activities_of, counted_parts, part_at
from gafade.falls.daily import DAILY_LIFE
from gafade.falls.detector import Alarm, Detector
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.missed import missed_fall_warnings
from gafade.features.integer.features import USUAL_COUNTS
from gafade.jobs.integer import differences, in_counts
from gafade.jobs.score_activities import score_activities
from gafade.jobs.trained import (
    detector_of,
    is_count,
    rate_warnings,
    recordings_for,
    recordings_in_any_unit,
    transfer_warnings,
)
from gafade.options.calls import ScoreCall
from gafade.options.declare import filled, takes
from gafade.progress import late_progress_bar, say
from gafade.recordings.model import Activity, Dataset, Recording
from gafade.recordings.raw import ReadOptions
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE
from gafade.task.prepared import stored_notes
from gafade.task.scores import alarm_scores, false_alarm_rate

_NEEDING_FALLS = ("f_score", "precision", "recall")


@takes(ScoreCall)
def score(call: ScoreCall) -> dict[str, Any]:
    """Score a run's detector, or a detector alone, on other data. Returns what `gafade score --json` prints.

    In data without falls every alarm is a false one. There is then no F-score, and `daily_life` gives the false alarms
    per 24 hours. A detector of activities needs labels, and gets the macro F-score of their windows.

    With `integer`, the scores are those of the integer code, and the key "integer" compares it with floating point.
    `counts_per_g` (2048, or its hardware's) is then the device's scale, and the files' only if they hold such counts.
    So is `gyroscope_units` (0.0612 deg/s), if it gives the size of a count.

    Examples
    --------
    >>> import gafade
    >>> run = gafade.select(gafade.simulate(4, repeats=1), evaluations=200, jobs=1, progress=False)
    >>> found = gafade.score(run, gafade.simulate(2, repeats=1, seed=1), progress=False)
    >>> found["tp"] + found["fn"]
    10
    """
    options = filled(ReadOptions, vars(call) | {"columns": call.named_columns})
    detector, trained_on = detector_of(call.run)
    count_size = call.gyroscope_units if is_count(options) else f"{1 / USUAL_COUNTS[GYROSCOPE]} rad/s"
    counts_per_g = detector.hardware.counts_per_g if detector.hardware else USUAL_COUNTS[ACCELEROMETER]
    fixed = in_counts(detector, call.counts_per_g or counts_per_g, count_size) if call.integer else None
    say("Reading the recordings", call.progress)
    dataset = (recordings_in_any_unit if call.integer else recordings_for)(call.data, detector, options, call.progress)
    if isinstance(detector, ActivityDetector):
        scores, counts, warnings = score_activities(detector, fixed, dataset)
        own = {"window_s": detector.window.seconds, "smooth_s": detector.smooth_s}
    else:
        scores, counts, warnings = _score_falls(detector, fixed, dataset, call.progress)
        own = {"decision_threshold": detector.decision_threshold}
    warnings = [*dataset.warnings, *warnings, *rate_warnings(call.data, dataset)]
    warnings += transfer_warnings(detector, trained_on, dataset)
    return {
        "detector": {
            "placements": list(detector.placements),
            "features": list(detector.features),
            "rate_hz": detector.rate_hz,
            **own,
        },
        **scores,
        "data": {
            "source": dataset.source,
            "recordings": len(dataset.recordings),
            **counts,
            "subjects": len(dataset.subjects),
            "hours": dataset.hours,
            **stored_notes(dataset.faults, dataset.guesses, warnings),
        },
    }


def _score_falls(
    detector: Detector, fixed: IntegerDetector | None, dataset: Dataset, progress: bool
) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    """The scores, what is to be said of the data, and warnings."""
    is_unlabelled = not any(each.activities for each in dataset.recordings)
    dataset = replace(dataset, recordings=tuple(map(_with_activity, dataset.recordings)))
    pairs = []
    with late_progress_bar("Running the detector", progress) as show:
        for done, recording in enumerate(dataset.recordings, 1):
            alarms = detector.detect(recording)
            pairs.append((alarms, fixed.detect(recording) if fixed else alarms))
            show(done / len(dataset.recordings))
    scores = _scores(dataset, [own for _, own in pairs])
    if fixed:
        unrounded = _scores(dataset, [own for own, _ in pairs])["f_score"]
        scores["integer"] = {**differences(fixed, dataset.recordings, pairs), "floating_point_f_score": unrounded}
    warnings = ["The data has no labels, so every alarm is counted as a false one."] * is_unlabelled
    warnings += missed_fall_warnings(dataset, detector.placements[:1], detector.trigger, with_advice=False)
    return scores, {"falls": dataset.falls}, warnings


def _scores(dataset: Dataset, alarms: list[list[Alarm]]) -> dict[str, Any]:
    """The scores of each recording's alarms."""
    by_part = []
    for recording, own in zip(dataset.recordings, alarms, strict=True):
        parts = counted_parts(recording)
        part = part_at(parts, np.array([alarm.sample for alarm in own], int))
        by_part.append(np.bincount(part[part >= 0], minlength=len(parts)))
    activities = activities_of(dataset)
    of_life = activities.kind == DAILY_LIFE if dataset.falls else ~activities.label
    activities = replace(activities, counts_each=activities.counts_each | of_life, daily_life=of_life)
    scores = alarm_scores(activities, raised := np.concatenate(by_part))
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
    return recording if recording.activities else replace(recording, activities=whole)
