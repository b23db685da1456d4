"""The windows of a table in the order in which a device meets them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from gafade.selection.problem.rows import Rows, Units


@dataclass(frozen=True, eq=False)
class WindowOrder:
    """Each window's row, the `unit` that it goes with, and whether it `starts` a stream. Then each unit's window."""

    rows: np.ndarray
    unit: np.ndarray
    starts: np.ndarray
    window_of: np.ndarray

    @classmethod
    def of(cls, table: Rows, units: Units) -> Self:
        """The order of a table that has a stream."""
        assert table.stream
        return cls.of_places(table.stream.place, table.unit, units)

    @classmethod
    def of_places(cls, place: np.ndarray, unit: np.ndarray, units: Units) -> Self:
        """The order of rows with these places and units. Each named subject has a stream."""
        met = np.flatnonzero(place >= 0)
        places, first = np.unique(place[met], return_index=True)
        rows = met[first]
        stream = units.group[unit[rows]] if units.group_names else np.zeros(len(rows))
        starts = np.diff(stream, prepend=-1) != 0
        return cls(rows, unit[rows], starts, np.searchsorted(places, place[-len(units) :]))

    @cached_property
    def units_in_time(self) -> np.ndarray:
        """The numbers of the units, in the order of their windows."""
        return np.argsort(self.window_of, kind="stable")

    @cached_property
    def scored(self) -> tuple[np.ndarray, np.ndarray]:
        """The windows that have units, and the middle one of each window's units."""
        windows, firsts, sizes = np.unique(self.window_of[self.units_in_time], return_index=True, return_counts=True)
        return windows, self.units_in_time[firsts + sizes // 2]

    @cached_property
    def follows(self) -> np.ndarray:
        """Whether each scored window is in the same stream as the scored one before it."""
        return np.diff(np.cumsum(self.starts)[self.scored[0]], prepend=0) == 0

    def parts(self, folds: np.ndarray) -> list[tuple[slice, int]]:
        """The runs of windows that lie in one stream and one of the units' folds, each with its fold."""
        fold = folds[self.unit]
        bounds = np.flatnonzero(self.starts | (np.diff(fold, prepend=-1) != 0)).tolist()
        return [(slice(start, stop), int(fold[start])) for start, stop in pairwise([*bounds, len(fold)])]

    def successions(self, units: Units, is_known: np.ndarray) -> np.ndarray:
        """How often a window of one class is followed by one of each class, among some of the units."""
        unit, classes = self.scored[1], len(units.class_names)
        before, after = unit[:-1], unit[1:]
        pairs = (units.label[before] * classes + units.label[after])[
            self.follows[1:] & is_known[before] & is_known[after]
        ]
        return np.bincount(pairs, minlength=classes**2).reshape(classes, classes)
