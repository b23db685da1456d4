"""A fast path for columns with missing values, which every fold imputes from its own training rows."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gafade.selection.problem.encoding import imputed
from gafade.selection.scorers.fast import fast_path
from gafade.selection.scorers.folded import FastPath, FoldedTable, Recipe

_MOST_CELLS_KEPT = 10_000_000


class FoldedImputing:
    """Gives the held-out logits of a recipe's model after a `SimpleImputer()`.

    The other fast paths share one table among all folds. Here the folds' tables differ, so each gets a path of its own.
    These are kept for all columns if that takes little memory, and are otherwise made for each mask.
    """

    def __init__(self, table: FoldedTable, recipe: Recipe) -> None:
        self._table, self._recipe = table, recipe
        self._folds = np.unique(table.fold).tolist()

    def __call__(self, mask: Sequence[int]) -> np.ndarray:
        table = self._table
        logits = table.blank_logits()
        is_small = table.values.size * len(self._folds) <= _MOST_CELLS_KEPT
        for fold in self._folds:
            if table.needs_fit[fold]:
                if is_small:
                    of_fold = self._paths[fold](mask)
                else:
                    of_fold = self._path(table.values[:, list(mask)], fold)(range(len(mask)))
                logits[table.tested(fold)] = of_fold[table.tested(fold)]
        return logits

    @cached_property
    def _paths(self) -> dict[int, FastPath]:
        return {fold: self._path(self._table.values, fold) for fold in self._folds if self._table.needs_fit[fold]}

    def _path(self, values: np.ndarray, fold: int) -> FastPath:
        table, is_held = self._table, self._table.fold == fold
        trains = table.trains & ~is_held
        return fast_path(
            FoldedTable(imputed(values, trains), table.labels, table.classes, is_held, trains), self._recipe
        )
