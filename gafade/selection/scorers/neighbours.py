"""The fast path of k nearest neighbours.

One matrix product in single precision estimates all distances. Only the few rows that could then be among the nearest
are measured exactly, so rounding does not change the neighbours. Of equally distant rows the earlier one is nearer.
With many rows and few columns, `neighbour_tree` finds the same neighbours sooner.
"""

from collections.abc import Sequence

import numpy as np

from gafade.numerics.compiled import compiled, vectorised
from gafade.selection.scorers.folded import FoldedTable, Recipe
from gafade.selection.scorers.neighbour_tree import build_tree, offer, vote_by_tree

_LEAST_ROWS_FOR_TREE, _ROWS_PER_COLUMN_FOR_TREE = 1500, 600
_QUERIES_PER_BLOCK = 96
_SIMD_WIDTH = 32
_LEAST_BINS = 32
_FAR = 1e37
_LARGEST_VALUE = 1e15  # Its square must stay well below _FAR.


class FoldedNeighbours:
    """Gives the logarithms of the held-out probabilities of `KNeighborsClassifier(neighbours)`."""

    def __init__(self, table: FoldedTable, recipe: Recipe) -> None:
        self._table, self._blank = table, table.blank_logits()
        self._neighbours = np.minimum(recipe.neighbours, table.class_counts.sum(axis=1))
        # Distances do not depend on the origin, and near the mean they are rounded least.
        self._columns = table.columns - table.scaling()[0][-1, :, None]
        self._factors = 1 / table.scaling(recipe.standardises)[1]
        self._is_too_large = np.abs(self._columns).max(axis=1, initial=0) * self._factors.max(axis=0) > _LARGEST_VALUE
        self._fold, self._labels = table.fold[table.trained], table.labels[table.trained]
        with np.errstate(divide="ignore"):
            self._logarithms = np.log(np.arange(self._neighbours.max() + 1))

    def __call__(self, mask: Sequence[int]) -> np.ndarray:
        table, used = self._table, np.array(mask)
        if self._is_too_large[used].any():
            return np.full(self._blank.shape, np.nan)
        columns = self._columns[used]
        votes = np.zeros(self._blank.shape, np.int64)
        training = columns.take(table.trained, axis=1)
        all_rows = np.ascontiguousarray(columns.T)
        rows = np.ascontiguousarray(training.T)
        factors = self._factors.take(used, axis=1)
        shared = (rows, self._fold, self._labels, factors, self._neighbours)
        if len(rows) >= max(_LEAST_ROWS_FOR_TREE, _ROWS_PER_COLUMN_FOR_TREE * len(used)):
            vote_by_tree(*build_tree(rows * factors[-1]), all_rows, table.fold, *shared, votes)
        else:
            _vote(all_rows, training, *shared, table.tested_rows, table.tested_bounds, votes)
        return np.where(self._neighbours[table.fold, None] > 0, self._logarithms[votes], self._blank)


@compiled
def _vote(
    all_rows: np.ndarray,
    columns: np.ndarray,
    rows: np.ndarray,
    fold: np.ndarray,
    labels: np.ndarray,
    factors: np.ndarray,
    neighbours: np.ndarray,
    tested_rows: np.ndarray,
    tested_bounds: np.ndarray,
    votes: np.ndarray,
) -> None:
    """Count the classes of each row's neighbours. `columns`, `rows`, `fold` and `labels` are of the training rows."""
    size, count = columns.shape
    rounding = (size + 8) * 2.4e-7  # A bound on the error of an estimate, as a share of the two squared lengths.
    scaled = np.empty((size + 1, count), np.float32)
    space = np.empty(count * _QUERIES_PER_BLOCK, np.float32)
    for held in range(len(tested_bounds) - 1):
        k, factor = neighbours[held], factors[held]
        if not k:
            continue
        _fill_scaled(columns, factor, fold, held, 1 - rounding, scaled)
        nearest, distances = np.empty(k, np.int64), np.empty(k)
        for first in range(tested_bounds[held], tested_bounds[held + 1], _QUERIES_PER_BLOCK):
            tested = tested_rows[first : min(first + _QUERIES_PER_BLOCK, tested_bounds[held + 1])]
            queries = np.zeros((-(-len(tested) // _SIMD_WIDTH) * _SIMD_WIDTH, size + 1), np.float32)
            lengths = np.zeros(len(tested))
            for query in range(len(tested)):
                for at in range(size):
                    value = all_rows[tested[query], at] * factor[at]
                    queries[query, at] = -2 * value
                    lengths[query] += value * value
                queries[query, size] = 1
            estimates = space[: count * len(queries)].reshape((count, len(queries)))
            np.dot(scaled.T, queries.T, estimates)  # Each squared distance, less the query's squared length.
            lowest, bounds = _bin_minima(estimates, k)
            for query in range(len(tested)):
                slack = 4 * rounding * (abs(bounds[query]) + 4 * lengths[query]) + 1e-30
                limit, point = bounds[query] + slack, all_rows[tested[query]]
                for place in range(k):
                    nearest[place], distances[place] = 0, np.inf
                for number in range(len(lowest)):
                    if lowest[number, query] <= limit:
                        for row in range(number, count, len(lowest)):
                            if estimates[row, query] <= limit and fold[row] != held:
                                offer(row, rows, point, factor, nearest, distances)
                for row in nearest:
                    votes[tested[query], labels[row]] += 1


@vectorised
def _fill_scaled(
    columns: np.ndarray, factor: np.ndarray, fold: np.ndarray, held: int, shrink: float, out: np.ndarray
) -> None:
    """The columns on the fold's scale, and then each row's squared length, rounded down. Held-out rows are far away."""
    size, count = columns.shape
    lengths = np.zeros(count)
    for at in range(size):
        times = factor[at]
        for row in range(count):
            out[at, row] = value = columns[at, row] * times
            lengths[row] += value * value
    for row in range(count):
        out[size, row] = _FAR if fold[row] == held else shrink * lengths[row]


@vectorised
def _bin_minima(estimates: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Deal the rows into bins in turn. For each query, give each bin's lowest estimate, and the k-th lowest of those.

    At least k rows are that near, so no farther row can be a neighbour. Unlike a sort, this runs in SIMD.
    """
    count, queries = estimates.shape
    lowest = np.full((min(max(_LEAST_BINS, 2 * k), count), queries), np.inf, np.float32)
    ranked = np.full((k, queries), np.inf, np.float32)
    passed = np.empty(queries, np.float32)
    for first in range(0, count, len(lowest)):
        for number in range(min(len(lowest), count - first)):
            minima, new = lowest[number], estimates[first + number]
            for query in range(queries):
                if new[query] < minima[query]:
                    minima[query] = new[query]
    for number in range(len(lowest)):
        for query in range(queries):
            passed[query] = lowest[number, query]
        for place in range(k):
            for query in range(queries):
                old, offered = ranked[place, query], passed[query]
                ranked[place, query] = min(old, offered)
                passed[query] = max(old, offered)
    return lowest, ranked[k - 1]
