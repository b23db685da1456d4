"""Events: runs of one class that is not background."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gafade.activities.deciding.order import WindowOrder
from gafade.numerics.compiled import compiled
from gafade.selection.problem.metrics import NO_CLASS
from gafade.selection.problem.rows import Units


@dataclass(frozen=True, eq=False)
class EventRule:
    """A class that `is_event` is reported once, when it has lasted for so many windows `in_a_row`."""

    is_event: np.ndarray
    in_a_row: int

    def reports(self, labels: np.ndarray, order: WindowOrder, units: Units) -> "Reports":
        """Match the events in the labels of some streams' windows with the true ones.

        A run is a hit if it overlaps a true event of its class that has no hit yet. One that overlaps no unit at all
        is in time that is not scored, and is left out.
        """
        assert units.event is not None
        in_time = order.units_in_time
        truth = order.window_of[in_time], units.label[in_time], units.event[in_time]
        first_windows = np.full(units.event.max() + 1, -1)
        matches = np.empty((len(labels), 5), np.int64)
        count = _match(labels, order.starts, self.is_event, self.in_a_row, *truth, first_windows, matches)
        position, label, is_hit, lag, covered = matches[:count].T
        return Reports(in_time[position], label, is_hit > 0, lag, covered)


class Reports(NamedTuple):
    """Each report's `unit` and `label`, and whether it `is_hit`.

    A hit comes `lag` windows after the first of its true event. A report's run covers so many units of the
    background.
    """

    unit: np.ndarray
    label: np.ndarray
    is_hit: np.ndarray
    lag: np.ndarray
    covered_background: np.ndarray

    def within(self, is_judged: np.ndarray) -> "Reports":
        """Those that stand at some of the units."""
        return Reports(*(column[is_judged[self.unit]] for column in self))

    def outputs(self, units: int) -> np.ndarray:
        """The class that is reported at each unit."""
        outputs = np.full(units, NO_CLASS)
        outputs[self.unit] = self.label
        return outputs


@compiled
def _match(
    labels: np.ndarray,
    starts: np.ndarray,
    is_event: np.ndarray,
    in_a_row: int,
    unit_window: np.ndarray,
    unit_label: np.ndarray,
    unit_event: np.ndarray,
    first_windows: np.ndarray,
    matches: np.ndarray,
) -> int:
    """Units are in the order of time. An event's first window is set to -1 once it is hit."""
    for unit in range(len(unit_window) - 1, -1, -1):
        if unit_event[unit] >= 0:
            first_windows[unit_event[unit]] = unit_window[unit]
    count, start, next_unit = 0, 0, 0
    for stop in range(1, len(labels) + 1):
        label = labels[start]
        if stop < len(labels) and labels[stop] == label and not starts[stop]:
            continue
        first_unit = next_unit
        while next_unit < len(unit_window) and unit_window[next_unit] < stop:
            next_unit += 1
        if label >= 0 and is_event[label] and stop - start >= in_a_row and next_unit > first_unit:
            position, is_hit, lag, covered = first_unit, 0, 0, 0
            for unit in range(first_unit, next_unit):
                event = unit_event[unit]
                if event < 0:
                    covered += 1
                elif not is_hit and unit_label[unit] == label and first_windows[event] >= 0:
                    position, is_hit, lag = unit, 1, start + in_a_row - 1 - first_windows[event]
                    first_windows[event] = -1
            matches[count, 0], matches[count, 1], matches[count, 2] = position, label, is_hit
            matches[count, 3], matches[count, 4] = lag, covered
            count += 1
        start = stop
    return count
