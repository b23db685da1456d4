"""The job `score`: a finished detector on other data, which need not be labelled."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gafade.errors import InputError, listing
from gafade.falls.counting import activities_of, counted_parts, part_at
from gafade.falls.daily import DAILY_LIFE
from gafade.falls.detector import Alarm, Detector
from gafade.falls.missed import missed_fall_warnings
from gafade.falls.reading.labels import says_fall
from gafade.falls.reading.load import read_falls
from gafade.features.integer.features import USUAL_COUNTS
from gafade.features.invariance import invariant_columns
from gafade.jobs.integer import differences, in_counts
from gafade.names import UNNAMED
from gafade.options.calls import ScoreCall
from gafade.options.declare import filled, takes
from gafade.options.values import Data
from gafade.progress import late_progress_bar, say
from gafade.recordings.merge import axis_warnings, up_directions
from gafade.recordings.model import Activity, Dataset, Recording
from gafade.recordings.quality import magnitude
from gafade.recordings.raw import ReadOptions
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE, sole_placement
from gafade.run import Run
from gafade.storage import reading_json
from gafade.task.prepared import stored_notes
from gafade.task.scores import alarm_scores, false_alarm_rate

_AT_REST_G = (0.85, 1.25)
_NEEDING_FALLS = ("f_score", "precision", "recall")


@takes(ScoreCall)
def score(call: ScoreCall) -> dict[str, Any]:
    """Score a run's detector, or a detector alone, on other data. Returns what `gafade score --json` prints.

    In data without falls every alarm is a false one. There is then no F-score, and `daily_life` gives the false alarms
    per 24 hours.

    With `integer`, the scores are those of the integer code, and the key "integer" compares it with floating point.
    `counts_per_g` (2048) is then the scale of the device's sensor, and of the files only if they hold such counts.
    So is `gyroscope_units` (0.0612 deg/s), if it gives the size of a count.

    Examples
    --------
    >>> import gafade
    >>> run = gafade.select(gafade.simulate(4, repeats=1), evaluations=200, jobs=1, progress=False)
    >>> found = gafade.score(run, gafade.simulate(2, repeats=1, seed=1), progress=False)
    >>> found["tp"] + found["fn"]
    10
    """
    options, data, integer, progress = filled(ReadOptions, vars(call)), call.data, call.integer, call.progress
    detector, trained_on = detector_of(call.run)
    count_size = call.gyroscope_units if _is_count(options) else f"{1 / USUAL_COUNTS[GYROSCOPE]} rad/s"
    fixed = in_counts(detector, call.counts_per_g or USUAL_COUNTS[ACCELEROMETER], count_size) if integer else None
    say("Reading the recordings", progress)
    dataset = (_recordings_in_any_unit if integer else recordings_for)(data, detector, options, progress)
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
    warnings = [*dataset.warnings, *_warnings(detector, trained_on, dataset, is_unlabelled)]
    return {
        "detector": {
            "placements": list(detector.placements),
            "features": list(detector.features),
            "rate_hz": detector.rate_hz,
            "decision_threshold": detector.decision_threshold,
        },
        **scores,
        "data": {
            "source": dataset.source,
            "recordings": len(dataset.recordings),
            "falls": dataset.falls,
            "subjects": len(dataset.subjects),
            "hours": dataset.hours,
            **stored_notes(dataset.faults, dataset.guesses, warnings),
        },
    }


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


def detector_of(run: Run | Detector | str | os.PathLike[str]) -> tuple[Detector, dict[str, Any]]:
    """The detector, and the description of the data that it was trained on, if that is at hand."""
    if isinstance(run, Detector):
        return run, {}
    if isinstance(run, Run):
        if not run.detector:
            raise InputError("A run on a ready feature table has no detector to score.")
        return run.detector, run.data
    detector, summary = Detector.load(run), Path(run) / "summary.json"
    if not summary.is_file():
        return detector, {}
    with reading_json(summary, "run summary") as content:
        return detector, content["data"]


def _recordings_in_any_unit(data: Data, detector: Detector, options: ReadOptions, progress: bool) -> Dataset:
    """The scale of the device's counts is that of the files only if gravity then reads 1 g."""
    plain = replace(options, counts_per_g=None, gyroscope_units=None if _is_count(options) else options.gyroscope_units)
    if options.counts_per_g and not options.units and not isinstance(data, Dataset):
        with suppress(InputError):
            dataset = recordings_for(data, detector, options, progress)
            levels = [np.median(magnitude(each.signals[detector.placements[0]])) for each in dataset.recordings]
            if _AT_REST_G[0] < np.median(levels) < _AT_REST_G[1]:
                return dataset
    return recordings_for(data, detector, plain, progress)


def _is_count(options: ReadOptions) -> bool:
    return (options.gyroscope_units or "").strip()[:1] in tuple("0123456789.")


def recordings_for(data: Data, detector: Detector, options: ReadOptions, progress: bool = False) -> Dataset:
    """The recordings that have a detector's sensors, at its rate."""
    placements = detector.placements
    sole = sole_placement(placements)
    if isinstance(data, Dataset):
        rename = {UNNAMED: sole} if sole and sole_placement(data.placements) == UNNAMED else options.rename
        options = replace(options, placements=placements, rate_hz=detector.rate_hz, rename=rename)
    else:
        options = replace(options, placements=placements, detector_rate_hz=detector.rate_hz, sole_placement=sole)
    dataset = read_falls(data, options, progress)
    if dataset.unlabelled and (options.fall_labels or any(map(says_fall, dataset.labels))):
        raise InputError(f"{dataset.source}: {dataset.unlabelled}")
    if options.fall_labels and not dataset.falls:
        raise InputError(f"{dataset.source}: none of `fall_labels` is among its labels, {listing(dataset.labels, 40)}.")
    return read_falls(dataset, ReadOptions(placements=placements))


def _with_activity(recording: Recording) -> Recording:
    whole = (Activity(0, len(recording), False, DAILY_LIFE),)
    return recording if recording.activities else replace(recording, activities=whole)


def _warnings(detector: Detector, trained_on: dict[str, Any], dataset: Dataset, is_unlabelled: bool) -> list[str]:
    warnings = ["The data has no labels, so every alarm is counted as a false one."] * is_unlabelled
    warnings += missed_fall_warnings(dataset, detector.placements[:1], detector.trigger, with_advice=False)
    sources = [*trained_on.get("datasets", {"": trained_on.get("source")}).values()]
    if dataset.source in (*sources, *trained_on.get("daily", {}).get("sources", ())) and Path(dataset.source).exists():
        warnings.append(
            f"The run was given {dataset.source} too. The score is too high for any subject that it trained on."
        )
    if "up" in trained_on and len(invariant_columns(detector.extractor)) < len(detector.features):
        ups = up_directions(dataset)
        trained = {name: np.array(trained_on["up"][name]) for name in ups}
        warnings += [
            f"{each} The detector depends on that. Select with `mounting='any'`."
            for each in axis_warnings([("training", trained), ("this data", ups)])
        ]
    return warnings
