"""Choosing the fast path for a model. See `folded` for what a fast path gives."""

from collections.abc import Callable, Sequence

import numpy as np

from gafade.selection.scorers.folded import FastPath, FoldedTable, Recipe
from gafade.selection.scorers.linear import FoldedLinear
from gafade.selection.scorers.logistic import TOLERANCE, FoldedLogistic
from gafade.selection.scorers.multinomial import FoldedMultinomial
from gafade.selection.scorers.neighbours import FoldedNeighbours
from gafade.selection.scorers.tree import FoldedTree

_TOLERANCE_FOR_RANKING = 1e-6


def fast_path(table: FoldedTable, recipe: Recipe) -> FastPath:
    """Prepare a table for scoring many masks. A classifier's loops are compiled when it scores its first."""
    return FAST_PATHS[recipe.classifier](table, recipe)


def _logistic(table: FoldedTable, recipe: Recipe) -> FastPath:
    if table.classes > 2:
        return FoldedMultinomial(table, recipe)
    if table.is_weighted or recipe.is_balanced or not recipe.standardises:
        return FoldedLinear(table, recipe)
    solver = FoldedLogistic(table.values, table.labels == 1, table.fold, table.trains, recipe)
    tolerance = _TOLERANCE_FOR_RANKING if recipe.ranks_rows else TOLERANCE

    def logits(mask: Sequence[int]) -> np.ndarray:
        positive = solver.logits(mask, tolerance)  # It can be infinite, and the larger of two logits must not be.
        return np.column_stack([np.minimum(-positive, 0), np.minimum(positive, 0)])

    return logits


FAST_PATHS: dict[str, Callable[[FoldedTable, Recipe], FastPath]] = {
    "lr": _logistic,
    "svm": FoldedLinear,
    "knn": FoldedNeighbours,
    "cart": FoldedTree,
}
