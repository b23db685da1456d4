"""From recordings to a problem. Events are found and described first; only then are labels looked at."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gafade.errors import InputError
from gafade.falls.counting import counted_parts, grouped_activities, label_events, part_at
from gafade.falls.features.catalogue import catalogue
from gafade.falls.segmentation import Trigger, find_events
from gafade.features.extract import Extractor
from gafade.recordings.model import Dataset
from gafade.recordings.quality import magnitude
from gafade.recordings.sensors import instrument_of, trigger_of
from gafade.selection.problem.rows import Problem, Rows
from gafade.task.units import CountedUnits

_SAMPLES_PER_BATCH = 1_000_000


def candidates(
    sensors: Sequence[str], feature_set: str, trigger: Trigger, rate_hz: float, for_transfer: bool = False
) -> Extractor:
    """The extractor of every feature of a set on every sensor."""
    stages = trigger.stages(rate_hz)
    instruments = set(map(instrument_of, sensors))
    names = {instrument: catalogue(feature_set, stages, instrument, for_transfer) for instrument in instruments}
    return Extractor([f"{sensor}.{name}" for sensor in sensors for name in names[instrument_of(sensor)]], stages)


def build_problems(
    dataset: Dataset, extractor: Extractor, triggers: Sequence[Trigger]
) -> list[tuple[Problem[CountedUnits], dict[str, int]]]:
    """The problem for each of some triggers with the same stages, and each sensor's events, counted or not.

    A problem has one table per sensor, for the masks in which that sensor comes first. Its events are triggered by the
    accelerometer at that sensor's placement. Every recording must have all of the extractor's sensors.
    """
    sensors = tuple(extractor.features_by_sensor)
    triggering = list(map(trigger_of, sensors))
    missing = [name for name in triggering if name not in dataset.placements]
    if missing:
        raise InputError(f"{dataset.source}: needs an accelerometer at {missing[0]} to trigger. Check `placements`.")
    events = {name: _events(dataset, extractor, triggers, name) for name in dict.fromkeys(triggering)}
    companions = tuple(sensors.index(name) if name in sensors else at for at, name in enumerate(triggering))
    shared = Problem(extractor.features, sensors, extractor.sensor_of, (), grouped_activities(dataset))
    return [
        (
            replace(shared, tables=tuple(events[name][at][0] for name in triggering), companions=companions),
            {sensor: events[name][at][1] for sensor, name in zip(sensors, triggering, strict=True)},
        )
        for at in range(len(triggers))
    ]


def _events(
    dataset: Dataset, extractor: Extractor, triggers: Sequence[Trigger], accelerometer: str
) -> list[tuple[Rows, int]]:
    """Each trigger's rows, and its number of events. An event that several triggers find is described once."""
    values, waiting = [], list[dict[str, np.ndarray]]()
    by_trigger_rows: list[list[tuple[np.ndarray, ...]]] = [[] for _ in triggers]
    counts = np.zeros(len(triggers), int)
    first_activity = 0
    first_row = 0
    waiting_events = 0
    for recording in dataset.recordings:
        signal = recording.signals[accelerometer]
        parts = counted_parts(recording)
        by_trigger = [find_events(signal, trigger, dataset.rate_hz) for trigger in triggers]
        counts += list(map(len, by_trigger))
        by_trigger = [peaks[part_at(parts, peaks) >= 0] if len(peaks) else peaks for peaks in by_trigger]
        if len(triggers) > 1:
            every = np.unique(np.concatenate(by_trigger))
        else:
            every = by_trigger[0]
        waiting.append(extractor.windows(recording.signals, every))
        waiting_events += len(every)
        if waiting_events * extractor.layout.length > _SAMPLES_PER_BATCH or recording is dataset.recordings[-1]:
            values.append(extractor({name: np.concatenate([batch[name] for batch in waiting]) for name in waiting[0]}))
            waiting, waiting_events = [], 0
        for pieces, peaks in zip(by_trigger_rows, by_trigger, strict=True):
            activity, trained = label_events(parts, peaks, magnitude(signal[peaks]))
            pieces.append((first_row + np.searchsorted(every, peaks), activity + first_activity, trained))
        first_activity = first_activity + len(parts)
        first_row = first_row + len(every)
    table = np.concatenate(values)
    columns = (map(np.concatenate, zip(*pieces, strict=True)) for pieces in by_trigger_rows)
    return [
        (Rows(table[rows], activities, trains), int(count))
        for (rows, activities, trains), count in zip(columns, counts, strict=True)
    ]
