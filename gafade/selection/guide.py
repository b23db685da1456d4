"""What quick rankings of the training rows tell a search: where to start, what to try, and what to doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gafade.selection import rankings
from gafade.selection.space import Mask, Space

LARGEST = 300
USUAL_SIZE = 20
_RANK_OFFSET = 5
_GUIDANCE = 0.75
_DOUBT_IN_ROWS = 7.0


@dataclass(frozen=True, eq=False)
class View:
    """The training rows of some `columns`: finite `values`, dense or sparse, and a `target` as in `rankings`.

    Where a category is spread over several columns of `values`, `owners` gives each one's position in `columns`. Its
    best column then sets its rank. Rankings give positions in `columns`.
    """

    values: Any
    target: np.ndarray
    columns: np.ndarray
    owners: np.ndarray | None = None

    @property
    def can_rank(self) -> bool:
        """Whether there is anything to learn."""
        return len(np.unique(self.target)) > 1

    def of_rows(self, rows: np.ndarray) -> "View":
        """The same columns in some of the rows."""
        return replace(self, values=self.values[rows], target=self.target[rows])

    def paths(self, size: int, with_relief: bool) -> list[np.ndarray]:
        """The rankings of `rankings.paths`."""
        found = rankings.paths(self.values, self.target, size + self._extra_columns, with_relief)
        return list(map(self._each_once, found))

    def forward_path(self, size: int) -> np.ndarray:
        """Forward selection alone."""
        return self._each_once(rankings.forward_path(self.values, self.target, size + self._extra_columns))[:size]

    def merits(self) -> np.ndarray:
        """The univariate merits."""
        merits = rankings.merits(self.values, self.target)
        if self.owners is None:
            return merits
        return np.maximum.reduceat(merits, np.searchsorted(self.owners, np.arange(len(self.columns))))

    @property
    def _extra_columns(self) -> int:
        return self.values.shape[1] - len(self.columns)

    def _each_once(self, path: np.ndarray) -> np.ndarray:
        return path if self.owners is None else np.array(list(dict.fromkeys(self.owners[path].tolist())), np.int64)


@dataclass(frozen=True, eq=False)
class Guide:
    """`seeds` are the masks to start from, and `weights` how often to try each column. By default it knows nothing.

    `doubts` has a figure for each column, which grows with its rank. `focus` is the share of children that the fittest
    mask should have.
    """

    seeds: Sequence[Mask] = ()
    weights: Sequence[float] = ()
    doubts: Sequence[float] = ()
    least_doubts: Sequence[float] = ()
    focus: float = 0.0

    def doubt(self, mask: Mask) -> float:
        """What to subtract from a mask's soft score for using columns from far down the ranking.

        The more columns a search can pick from, the more it gains by luck. So a mask of the top columns pays nothing,
        and any other must get a few more rows right. This matters with 50 rows, and hardly at all with 5,000.
        """
        if not self.doubts:
            return 0.0
        extra = sum([self.doubts[column] for column in mask]) - self.least_doubts[len(mask) - 1]
        return extra / len(mask) * min(1, USUAL_SIZE / len(mask))


def guide_of(
    whole: View,
    by_sensor: Sequence[View],
    space: Space,
    largest: int,
    dense: int,
    with_relief: bool,
) -> Guide:
    """Rank all columns and each sensor's own. Seeds are the rankings' first columns, at the sizes of `size_grid`."""
    if not whole.can_rank:
        return Guide()
    by_sensor = [view for view in by_sensor if view.can_rank]
    paths = whole.paths(max(largest, 2 * USUAL_SIZE), with_relief)
    trusted = paths[0]
    if by_sensor and not with_relief:  # A sensor's own rows may differ from those of the whole.
        merits = np.zeros(len(whole.columns))
        for view in by_sensor:
            merits[view.columns] = view.merits()
        trusted = np.argsort(-merits, kind="stable")
    own = [view.columns[view.forward_path(USUAL_SIZE)] for view in by_sensor]
    votes = np.full(len(whole.columns), 1 / (len(whole.columns) + _RANK_OFFSET))
    for path in (*paths, *(path for path in own if len(path) >= USUAL_SIZE)):
        votes[path] += 1 / (np.arange(len(path)) + _RANK_OFFSET)
    allowed = [space.first_allowed(path.tolist(), largest) for path in (*paths, *own)]
    seeds = [tuple(sorted(path[:size])) for path in allowed for size in size_grid(len(path), dense)]
    by_rank = _DOUBT_IN_ROWS / len(whole.target) * np.log(np.arange(len(trusted)) + _RANK_OFFSET)
    doubts = by_rank[np.argsort(trusted)].tolist()
    return Guide(sorted(dict.fromkeys(seeds), key=len), (votes**_GUIDANCE).tolist(), doubts, by_rank.cumsum().tolist())


def size_grid(largest: int, dense: int) -> list[int]:
    """Every size up to `dense`, then steps of that share, ending at the largest.

    >>> size_grid(20, 4)
    [1, 2, 3, 4, 6, 8, 11, 14, 18, 20]
    """
    sizes = [1][:largest]
    while sizes and sizes[-1] < largest:
        sizes.append(min(sizes[-1] + 1 + sizes[-1] // dense, largest))
    return sizes
