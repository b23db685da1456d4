"""Fitting and testing a published detector on labelled recordings."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import joblib
import numpy as np

from gafade.cost.host import least_ns
from gafade.errors import InputError
from gafade.falls.counting import Part, activities_of, counted_parts, label_events, part_at
from gafade.falls.missed import missed_fall_warnings
from gafade.falls.published.base import Alarms, Examples, PublishedDetector
from gafade.falls.published.event_ml import EventML
from gafade.recordings.model import Dataset
from gafade.recordings.orientation import find_vertical, upright
from gafade.recordings.sensors import instrument_of
from gafade.selection.problem.folds import stratified_folds
from gafade.selection.problem.rows import Rows
from gafade.task.units import CountedUnits

_TIMED_S = 1800


@dataclass(frozen=True, eq=False)
class Worn:
    """One accelerometer of a dataset, rotated upright."""

    dataset: Dataset
    placement: str
    vertical: str
    signals: list[np.ndarray]
    parts: list[list[Part]]
    activities: CountedUnits
    first_activity: np.ndarray

    @classmethod
    def of(cls, dataset: Dataset, placement: str, vertical: str | None) -> "Worn":
        """If no `vertical` axis is given, it is found from the signals."""
        if not instrument_of(placement).is_accelerometer:
            raise InputError(f"The published detectors need an accelerometer, not {placement}. Check `placements`.")
        signals = [recording.signals[placement] for recording in dataset.recordings]
        vertical = vertical or find_vertical(signals, dataset.rate_hz)
        signals, parts = [upright(xyz, vertical) for xyz in signals], list(map(counted_parts, dataset.recordings))
        firsts = np.cumsum([0, *map(len, parts)])
        return cls(dataset, placement, vertical, signals, parts, activities_of(dataset), firsts)


def splits(train: Worn, test: Worn, folds: int | None, seed: int) -> tuple[str, list[tuple[np.ndarray, np.ndarray]]]:
    """Which recordings train and which are tested, for each fold."""
    if test is train and folds:
        fold = stratified_folds(np.array([recording.falls > 0 for recording in train.dataset.recordings]), folds, seed)
        pairs = [(fold != each, fold == each) for each in np.unique(fold)]
        return f"{folds} folds over recordings, subjects mixed: not a score on new people", pairs
    known, tested = (np.array([recording.subject for recording in worn.dataset.recordings]) for worn in (train, test))
    pairs = [(known != subject, tested == subject) for subject in np.intersect1d(known, tested)]
    if (new := ~np.isin(tested, known)).any():
        pairs.append((np.ones(len(known), bool), new))
    return (
        "leave one subject out" if test is train else f"trained on {train.dataset.source}, without the tested subject",
        pairs,
    )


def event_warnings(published: PublishedDetector, worn: Worn) -> list[str]:
    """Why falls complete no event, for the detector whose events the user's settings cut."""
    if not isinstance(published, EventML):
        return []
    return missed_fall_warnings(worn.dataset, [worn.placement], published.trigger)


def labelled_segments(published: PublishedDetector, worn: Worn, parallel: joblib.Parallel) -> tuple[Rows, int]:
    """Every recording's segments, labelled, and how many the detector judges in all."""
    values, activities, trains, judged = [], [], [], 0
    found: Iterator[Any] = parallel(map(joblib.delayed(published.segments), worn.signals))
    for segments, parts, first in zip(found, worn.parts, worn.first_activity, strict=False):
        part, trained = label_events(parts, segments.at, segments.height)
        counted = part >= 0
        values.append(segments.values[counted])
        activities.append(part[counted] + first)
        trains.append(trained[counted] | published.thesis)  # The sources train on every segment of a fall.
        judged += len(segments.at) if segments.judged is None else segments.judged
    return Rows(np.concatenate(values), np.concatenate(activities), np.concatenate(trains)), judged


def fit_and_test(
    published: PublishedDetector, rows: Rows, train: Worn, test: Worn, training: np.ndarray, tested: np.ndarray
) -> tuple[Alarms, np.ndarray]:
    """The detector fitted on the `training` recordings, and its alarms in each activity of the `tested` ones."""
    keep = np.repeat(training, np.diff(train.first_activity))
    if not len((segments := rows.take(keep)).unit):
        cause = " ".join(event_warnings(published, train)) or "Check `units`."
        raise InputError(f"{train.dataset.source}: the detector finds no segment to learn from. {cause}")
    fitted = published.fit(Examples(segments, train.activities.label[keep]))
    alarms = np.zeros(len(test.activities), int)
    for number in np.flatnonzero(tested):
        part = part_at(test.parts[number], fitted(test.signals[number]))
        np.add.at(alarms, test.first_activity[number] + part[part >= 0], 1)
    return fitted, alarms


def cost_ms_per_hour(detect: Alarms, signals: list[np.ndarray], rate_hz: float) -> float:
    """The shortest time for about 30 minutes of recordings from across the set, joined to exclude call overhead."""
    every = max(round(sum(map(len, signals)) / rate_hz / _TIMED_S), 1)
    stream = np.concatenate(signals[::every])[: round(2 * _TIMED_S * rate_hz)]
    return float(f"{least_ns(partial(detect, stream)) / 1e6 / (len(stream) / rate_hz / 3600):.3g}")
