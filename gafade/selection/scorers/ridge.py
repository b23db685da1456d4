"""The fast path of ridge regression: each fold solves normal equations from the sums of the other folds."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gafade.selection.scorers.folded import FoldedTable, Recipe
from gafade.selection.scorers.threads import one_blas_thread


class FoldedRidge:
    """Gives each row's held-out prediction by `Ridge(alpha=1 / c)`; NaN if a fit failed. The table's labels are unused.

    As in `logistic`, the table is scaled once, and standardising inside a fold only changes the penalties.
    """

    def __init__(self, table: FoldedTable, recipe: Recipe, target: np.ndarray) -> None:
        centre, spread = (by_fold[-1] for by_fold in table.scaling())
        self._order = table.tested_rows
        self._blocks = list(pairwise(table.tested_bounds.tolist()))
        self._mean = target.mean()
        # The intercept's constant comes first and the target last, so that one product gives all the sums.
        scaled = (table.columns - centre[:, None]) / spread[:, None]
        self._columns = np.vstack([np.ones(len(target)), scaled, target - self._mean]).take(self._order, axis=1)
        self._weights = (table.weights * table.trains)[self._order]
        self._penalties = (table.scaling(recipe.standardises)[1] / spread) ** 2 / (recipe.c or 1)

    def __call__(self, mask: Sequence[int]) -> np.ndarray:
        columns = self._columns[[0, *(column + 1 for column in mask), -1]]
        predicted = np.empty(len(self._order))
        penalties = self._penalties[:, list(mask)]
        diagonal = np.arange(1, len(mask) + 1)
        weighted = columns[:-1] * self._weights
        with one_blas_thread():
            whole = weighted @ columns.T
            for fold, (start, stop) in enumerate(self._blocks):
                sums = whole - weighted[:, start:stop] @ columns[:, start:stop].T
                sums[diagonal, diagonal] += penalties[fold]
                try:
                    weights = np.linalg.solve(sums[:, :-1], sums[:, -1])
                except np.linalg.LinAlgError:
                    return np.full(len(predicted), np.nan)
                predicted[self._order[start:stop]] = weights @ columns[:-1, start:stop] + self._mean
        return predicted
