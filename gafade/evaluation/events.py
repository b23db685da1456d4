"""From recordings to a problem. Events are found and described first; only then are labels looked at."""

from collections.abc import Sequence

import numpy as np

from gafade.data.checks import magnitude
from gafade.data.model import Dataset, Recording
from gafade.evaluation.problem import Activities, Events, Problem
from gafade.features.catalogue import catalogue, depends_on_mounting
from gafade.features.extract import Extractor
from gafade.segmentation.events import Trigger, find_events

FALL_TIME_TOLERANCE_S = 3.0
# A feature of one axis changes with how the sensor sits, which the next wearer may do otherwise than all before.
_UPKEEP, _UPKEEP_OF_AXIS = 0.25, 1.0
_SAMPLES_A_BATCH = 1_000_000


def candidates(placements: Sequence[str], feature_set: str, trigger: Trigger, rate_hz: float) -> Extractor:
    """The extractor of every feature of a set on every placement."""
    stages = trigger.stages(rate_hz)
    names = catalogue(feature_set, stages)
    return Extractor([f"{placement}.{name}" for placement in placements for name in names], stages)


def build_problem(dataset: Dataset, extractor: Extractor, trigger: Trigger) -> Problem:
    """One table for each of the extractor's placements as the trigger. Every recording must have them all."""
    placements = tuple(extractor.columns)
    sensor_of = [0] * len(extractor.features)
    for sensor, columns in enumerate(extractor.columns.values()):
        for column in columns:
            sensor_of[column] = sensor
    tables = tuple(_events(dataset, extractor, trigger, placement) for placement in placements)
    upkeep = tuple(_UPKEEP_OF_AXIS if depends_on_mounting(name) else _UPKEEP for name in extractor.features)
    return Problem(extractor.features, placements, tuple(sensor_of), tables, Activities.of(dataset), upkeep)


def activity_at(recording: Recording, samples: np.ndarray) -> np.ndarray:
    """Which of a recording's activities each sample lies in."""
    return np.searchsorted([each.start for each in recording.activities], samples, side="right") - 1


def label_events(recording: Recording, peaks: np.ndarray, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each event's activity within the recording, and whether it trains.

    A fall's label says nothing about the walk before it, so only one of its events trains: the highest, or where
    the time of the fall is known, the highest near that time.
    """
    activity = activity_at(recording, peaks)
    trains = np.ones(len(peaks), bool)
    for number, each in enumerate(recording.activities):
        if each.is_fall:
            own = np.arange(*np.searchsorted(activity, [number, number + 1]))
            trains[own] = False
            if each.fall_sample is not None:
                own = own[np.abs(peaks[own] - each.fall_sample) <= FALL_TIME_TOLERANCE_S * recording.rate_hz]
            if len(own):
                trains[own[heights[own].argmax()]] = True
    return activity, trains


def _events(dataset: Dataset, extractor: Extractor, trigger: Trigger, placement: str) -> Events:
    values, activities, trains = [], [], []
    waiting: list[dict[str, np.ndarray]] = []
    first_activity = waiting_events = 0
    for recording in dataset.recordings:
        signal = recording.signals[placement]
        peaks = find_events(signal, trigger, dataset.rate_hz)
        waiting.append(extractor.windows(recording.signals, peaks))
        waiting_events += len(peaks)
        if waiting_events * extractor.stages.length > _SAMPLES_A_BATCH or recording is dataset.recordings[-1]:
            values.append(extractor({name: np.concatenate([each[name] for each in waiting]) for name in waiting[0]}))
            waiting, waiting_events = [], 0
        activity, trained = label_events(recording, peaks, magnitude(signal[peaks]))
        activities.append(activity + first_activity)
        trains.append(trained)
        first_activity += len(recording.activities)
    return Events(np.concatenate(values), np.concatenate(activities), np.concatenate(trains))
