"""Trying masks on changed copies of the recordings that their classifiers did not learn from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gafade.falls.counting import counted_parts, part_at
from gafade.falls.segmentation import Trigger, find_events
from gafade.falls.stress.conditions import CONDITIONS, Condition
from gafade.falls.stress.exercise import EXERCISES, exercise_trials
from gafade.features.extract import Extractor
from gafade.hardware.device import Hardware
from gafade.recordings.merge import up_directions
from gafade.recordings.model import Dataset
from gafade.recordings.sensors import instrument_of, trigger_of
from gafade.selection.choice.cut import MOST_LOGIT
from gafade.selection.problem.rows import Problem, Rows
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.pooled import PooledScorer
from gafade.task.units import CountedUnits

NAMES = (*(condition.name for condition in CONDITIONS), *EXERCISES)
Events = tuple[np.ndarray, np.ndarray, np.ndarray]  # Each event's features, its condition and its unit.
Cut = tuple[dict[str, np.ndarray], np.ndarray]  # The windows of some events by sensor, and their units.
_SAMPLES_PER_BATCH = 1_000_000


@dataclass(frozen=True, eq=False)
class Tried:
    """The `logits` of some `masks`, of shape (masks, events). They are kept so that any threshold can be applied.

    Each event has a `condition`, which indexes `NAMES`, and a `unit`: its activity, or its simulated trial.
    """

    masks: tuple[Mask, ...]
    condition: np.ndarray
    unit: np.ndarray
    logits: np.ndarray


class StressTest:
    """`problem` starts with the activities of `dataset`. Recordings of daily life are not changed or tried."""

    def __init__(
        self, dataset: Dataset, problem: Problem[CountedUnits], trigger: Trigger, hardware: Hardware | None = None
    ) -> None:
        self._dataset, self._problem, self._trigger, self._hardware = dataset, problem, trigger, hardware
        self._stages = trigger.stages(dataset.rate_hz)
        self._extractor = Extractor(problem.features, self._stages)
        self._parts = [counted_parts(recording) for recording in dataset.recordings]
        self._first_unit = np.cumsum([0, *map(len, self._parts)])
        sets = {each.set_name for each in dataset.recordings}
        by_set = {name: tuple(each for each in dataset.recordings if each.set_name == name) for name in sorted(sets)}
        self._ups = {name: up_directions(replace(dataset, recordings=own)) for name, own in by_set.items()}
        self._simulated: dict[int, Events] = {}

    def tried(
        self, masks: Sequence[Sequence[int]], is_test: np.ndarray, scorer: Callable[[Problem], PooledScorer]
    ) -> Tried:
        """Try masks of one table on the test units. `scorer` must predict those by models that did not learn them."""
        table = self._problem.table_of(masks[0])
        columns = sorted({column for mask in masks for column in mask})
        problem, extractor = self._problem.only(columns, table), self._extractor.only(columns)
        rows, accelerometer = problem.tables[0], trigger_of(problem.sensors[table])
        is_own = (is_test & ~problem.units.is_daily_life)[rows.unit]
        simulated = self._exercises(table)
        parts = [
            (rows.values[is_own], np.zeros(is_own.sum(), int), rows.unit[is_own]),
            *self._changed(np.flatnonzero(is_test[self._first_unit[:-1]]), extractor, accelerometer),
            (simulated[0][:, columns], *simulated[1:]),
        ]
        values, condition, unit = map(np.concatenate, zip(*parts, strict=True))
        # The new events join the table without training, so that one fit of each mask judges them all.
        as_if = np.where(condition < len(CONDITIONS), unit, is_test.argmax())
        trains = np.concatenate([rows.trains, np.zeros(len(unit), bool)])
        longer = Rows(np.concatenate([rows.values, values]), np.concatenate([rows.unit, as_if]), trains)
        judge = scorer(replace(problem, tables=(longer,)))
        logits = np.array([judge.row_logits(list(map(columns.index, mask)))[len(rows.unit) :] for mask in masks])
        stored = logits.clip(-MOST_LOGIT - 1, MOST_LOGIT + 1).astype(np.float16)
        return Tried(tuple(map(tuple, masks)), condition.astype(np.int8), unit.astype(np.int32), stored)

    def _changed(self, numbers: np.ndarray, extractor: Extractor, accelerometer: str) -> list[Events]:
        """The events of some recordings under every condition but the first."""
        found: list[Events] = []
        waiting: list[tuple[dict[str, np.ndarray], int, np.ndarray]] = []
        for number in numbers:
            usual = self._cut(number, CONDITIONS[0], extractor, accelerometer)
            ups = self._ups[self._dataset.recordings[number].set_name]
            for at, condition in list(enumerate(CONDITIONS))[1:]:
                windows, unit = (
                    self._cut(number, condition, extractor, accelerometer, usual) if condition.change else usual
                )
                if condition.rotation and len(unit):  # A rotation keeps the magnitude, and so the events.
                    turning = [name for name in windows if instrument_of(name).width == 3]
                    matrices = {name: condition.rotation(ups[trigger_of(name)], number) for name in turning}
                    windows = windows | {
                        name: each.astype(np.float32) @ windows[name] for name, each in matrices.items()
                    }
                waiting.append((windows, at, unit))
            if (
                number == numbers[-1]
                or sum(len(each[2]) for each in waiting) * self._stages.length > _SAMPLES_PER_BATCH
            ):
                found.append(_described(waiting, extractor))
                waiting = []
        return found

    def _cut(
        self, number: int, condition: Condition, extractor: Extractor, accelerometer: str, usual: Cut | None = None
    ) -> Cut:
        recording = self._dataset.recordings[number]
        signals = {name: recording.signals[name] for name in (accelerometer, *extractor.features_by_sensor)}
        if condition.change:
            changed = {name: condition.change(recording, name) for name in signals}
            if usual and all(changed[name] is signals[name] for name in signals):
                return usual
            signals = changed
        peaks = find_events(signals[accelerometer], self._trigger, recording.rate_hz)
        part = part_at(self._parts[number], peaks)
        return extractor.windows(signals, peaks[part >= 0]), part[part >= 0] + self._first_unit[number]

    @cached_property
    def _trials(self) -> list[list[Mapping[str, np.ndarray]]]:
        ups, rate_hz = next(iter(self._ups.values())), self._dataset.rate_hz
        return [
            [
                *exercise_trials(
                    name, self._dataset.placements, ups, rate_hz, self._stages.length / rate_hz, self._hardware
                )
            ]
            for name in EXERCISES
        ]

    def _exercises(self, table: int) -> Events:
        if table not in self._simulated:
            accelerometer, cut = trigger_of(self._problem.sensors[table]), []
            for at, trials in enumerate(self._trials, len(CONDITIONS)):
                for number, signals in enumerate(trials):
                    peaks = find_events(signals[accelerometer], self._trigger, self._dataset.rate_hz)
                    cut.append((self._extractor.windows(signals, peaks), at, np.full(len(peaks), number)))
            self._simulated[table] = _described(cut, self._extractor)
        return self._simulated[table]


def _described(cut: Sequence[tuple[dict[str, np.ndarray], int, np.ndarray]], extractor: Extractor) -> Events:
    windows = {name: np.concatenate([own[name] for own, _, _ in cut]) for name in cut[0][0]}
    condition = np.concatenate([np.full(len(unit), at) for _, at, unit in cut])
    return extractor(windows), condition, np.concatenate([unit for _, _, unit in cut])
