"""The training rows of some columns, as rankings and the fitness take them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gafade.selection.fitness import rankings
from gafade.selection.problem.encoding import spans_of


@dataclass(frozen=True, eq=False)
class View:
    """The training rows of some `columns`: finite `values`, dense or sparse, and a `target` as in `rankings`.

    Where a category is spread over several columns of `values`, `owners` gives each one's position in `columns`. Its
    best column then sets its rank. `fold` has each row's inner fold.

    Where the rows are windows of a signal, `window` numbers each one's. A window may stand in several rows.
    """

    values: Any
    target: np.ndarray
    columns: np.ndarray
    fold: np.ndarray
    owners: np.ndarray | None = None
    window: np.ndarray | None = None

    @property
    def rows_are_alike(self) -> bool:
        """A group's windows are alike, so their number overstates what they can support."""
        return self.window is not None

    @cached_property
    def is_discriminant(self) -> bool:
        """Whether the fitness is that of discriminant analysis, whose shrinkage does not fade with more rows."""
        return self.rows_are_alike or len(np.unique(self.target)) > 2

    @property
    def can_rank(self) -> bool:
        """Whether there is anything to learn."""
        return len(np.unique(self.target)) > 1

    @cached_property
    def column_of(self) -> np.ndarray:
        """The problem's column behind each column of `values`."""
        if self.owners is None:
            return self.columns
        return self.columns[self.owners]

    @cached_property
    def merits(self) -> np.ndarray:
        """The share of each column's variance that the target explains."""
        return rankings.merits(self.values, self.target)

    @cached_property
    def by_merit(self) -> np.ndarray:
        """The columns of `values`, the best first."""
        return np.argsort(-self.merits, kind="stable")

    def of_rows(self, rows: np.ndarray) -> "View":
        """The same columns in some of the rows."""
        window = None if self.window is None else self.window[rows]
        return replace(self, values=self.values[rows], target=self.target[rows], fold=self.fold[rows], window=window)

    def places(self, mask: Iterable[int]) -> list[int]:
        """Where some of the problem's columns are in `values`."""
        return [place for column in mask for place in self._places[column]]

    def ranked(self, places: Sequence[int] | np.ndarray) -> list[int]:
        """The problem's columns, in the order of their first places."""
        return list(dict.fromkeys(self.column_of[places].tolist()))

    def rankings(self, size: int, with_relief: bool) -> list[list[int]]:
        """The rankings of `rankings.paths`."""
        size += len(self.column_of) - len(self.columns)
        return list(map(self.ranked, rankings.paths(self.values, self.target, self.by_merit, size, with_relief)))

    @cached_property
    def _places(self) -> dict[int, list[int]]:
        if self.owners is None:
            owners = np.arange(len(self.columns))
        else:
            owners = self.owners
        return dict(zip(self.columns.tolist(), spans_of(owners), strict=True))
