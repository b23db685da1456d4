"""What a decider learns from the streams of one mask, and what it makes of them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gafade.activities.classes import Classes
from gafade.activities.deciding.decider import Decider
from gafade.activities.deciding.events import EventRule
from gafade.activities.deciding.filter import ClassFilter, evidence_of
from gafade.activities.deciding.novelty import Novelty
from gafade.activities.deciding.order import WindowOrder
from gafade.selection.problem.folds import unit_folds
from gafade.selection.problem.metrics import NO_CLASS
from gafade.selection.problem.rows import Problem, Rows, Stream
from gafade.selection.problem.space import Mask
from gafade.task.settings import Settings


class DeciderTuning(NamedTuple):
    """The filter's `strength`, the `bias` in logits against events, and the windows that an event needs `in_a_row`.

    `delay_s` is the median delay on the streams on which these were chosen.
    """

    strength: float = 0.0
    bias: float = 0.0
    in_a_row: int = 1
    delay_s: float = 0.0

    def moved(self, cut: float) -> "DeciderTuning":
        """The same with a higher threshold for events."""
        return self._replace(bias=self.bias + cut)


@dataclass(frozen=True, eq=False)
class MaskStreams:
    """`is_known` marks the units that a decider may learn from."""

    problem: Problem
    mask: Mask
    settings: Settings

    @property
    def table(self) -> Rows:
        """The mask's table."""
        return self.problem.tables[self.problem.table_of(self.mask)]

    @property
    def stream(self) -> Stream:
        """That table's stream."""
        assert self.table.stream
        return self.table.stream

    @cached_property
    def order(self) -> WindowOrder:
        """The order of its windows."""
        return WindowOrder.of(self.table, self.problem.units)

    @cached_property
    def is_event(self) -> np.ndarray:
        """Which classes are events."""
        classes = Classes.of_settings(self.settings)
        return np.array([classes.is_event(name) for name in self.problem.units.class_names])

    @cached_property
    def values(self) -> np.ndarray:
        """The mask's columns."""
        return self.table.values[:, list(self.problem.in_table(self.mask))]

    @cached_property
    def is_silent(self) -> np.ndarray:
        """The rows in which one of the mask's sensors reads zero."""
        sensors = sorted({self.problem.sensor_of[column] for column in self.mask})
        return np.logical_or.reduce(self.stream.is_silent[:, sensors], axis=1)

    def decider(self, tuning: DeciderTuning, is_known: np.ndarray) -> Decider:
        """The decider with some tuning."""
        novelty = self.novelty(is_known)[0] if self.settings.unknown else None
        class_filter = self.tuned_filter(self.learned_filter(is_known), tuning) if self.is_filtered(tuning) else None
        return Decider(class_filter, novelty, self.event_rule(tuning) if self.settings.background else None)

    def is_filtered(self, tuning: DeciderTuning) -> bool:
        """Whether a tuning needs the filter, which also holds the threshold of events."""
        return tuning.strength > 0 or bool(self.settings.background)

    def learned_filter(self, is_known: np.ndarray) -> ClassFilter:
        """The filter at a strength of 1."""
        units, trained = self.problem.units, self.table.unit[self.table.trains]
        rows = np.bincount(units.label[trained[is_known[trained]]], minlength=len(units.class_names))
        return ClassFilter.learned(self.order.successions(units, is_known), rows, self.settings.smooth_s == "order")

    def tuned_filter(self, learned: ClassFilter, tuning: DeciderTuning) -> ClassFilter:
        """That filter with some tuning."""
        return learned.tuned(tuning.strength, tuning.bias * self.is_event)

    def event_rule(self, tuning: DeciderTuning) -> EventRule:
        """What makes events of the labels."""
        return EventRule(self.is_event, int(tuning.in_a_row))

    def classes_in(self, is_known: np.ndarray) -> Novelty:
        """Where the classes of some units' training rows lie."""
        rows = self.table.trains & is_known[self.table.unit]
        return Novelty.of(self.values[rows], self.problem.units.label[self.table.unit[rows]])

    def novelty(self, is_known: np.ndarray) -> tuple[Novelty, np.ndarray]:
        """The rule for the unknown, and the cross-validated distances of the rows, from which its limit follows."""
        assert self.settings.unknown
        units, table = self.problem.units, self.table
        folds = np.full(len(units), -1)
        folds[is_known] = unit_folds(units.take(is_known), self.settings.inner, self.settings.seed)
        distances = np.zeros(len(table.unit))
        for fold in np.unique(folds[is_known]):
            rows = ~table.trains & (folds[table.unit] == fold)
            distances[rows] = self.classes_in(is_known & (folds != fold)).distances(self.values[rows])
        limit = np.quantile(distances[-len(units) :][is_known], 1 - self.settings.unknown)
        return replace(self.classes_in(is_known), limit=float(limit)), distances

    def labels(self, decider: Decider, logits: np.ndarray) -> np.ndarray:
        """Each window's class, given the logits of the table's rows."""
        rows = self.order.rows
        scores = logits[rows]
        if decider.filter:
            streams = np.split(evidence_of(scores), np.flatnonzero(self.order.starts)[1:])
            scores = np.concatenate(list(map(decider.filter.states, streams)))
        labels = scores.argmax(axis=1)
        if decider.novelty:
            labels[self.is_silent[rows] | decider.novelty.is_far(self.values[rows])] = NO_CLASS
        return labels

    def outputs(self, decider: Decider, logits: np.ndarray) -> np.ndarray:
        """Each unit's class, or the report of an event that stands there."""
        labels, units = self.labels(decider, logits), self.problem.units
        if decider.events:
            return decider.events.reports(labels, self.order, units).outputs(len(units))
        return labels[self.order.window_of]
