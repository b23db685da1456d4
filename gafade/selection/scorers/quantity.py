"""Scoring masks by the R² of their cross-validated predictions, pooled over the folds."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gafade.models.linear import WIDEST
from gafade.selection.problem.encoding import imputed
from gafade.selection.problem.front import Score
from gafade.selection.problem.metrics import mean_score, total_counts
from gafade.selection.problem.rows import Problem
from gafade.selection.scorers.classifiers import LINEAR, Learner
from gafade.selection.scorers.folded import FoldedTable
from gafade.selection.scorers.ridge import FoldedRidge

_DIGITS = 7  # Of the quantity's standard deviation. More would only lengthen the stored predictions.


class QuantityScorer:
    """The same as `PooledScorer`, for a plain table whose label is a quantity.

    In the soft score, each feature must remove one row's share of the error.
    """

    def __init__(self, problem: Problem, learner: Learner, fold: np.ndarray) -> None:
        self._units, self._learner, self._fold = problem.units, learner, fold
        self._trains, self._encoded = problem.tables[0].trains, problem.tables[0].encoded()

    def __call__(self, mask: Sequence[int]) -> Score:
        if self._encoded.incomplete.isdisjoint(self._encoded.columns(mask)):
            return self.quick_score(mask)
        return self._score(mask, self.outputs(mask))

    def quick_score(self, mask: Sequence[int]) -> Score:
        """The same, except that ridge regression takes the mean of all training rows for a missing value."""
        return self._score(mask, self._quick_outputs(mask))

    def _score(self, mask: Sequence[int], predicted: np.ndarray) -> Score:
        value = float(mean_score(total_counts(self._units, predicted)))
        soft = value - (1 - value) * len(mask) / len(self._units)
        # Rounding keeps the last bits of arithmetic, which differ between processors, from steering a search.
        return Score(round(value, 9), round(soft, 6))

    def outputs(self, mask: Sequence[int]) -> np.ndarray:
        """Each row's prediction, by an imputer and a model that never saw its fold."""
        values, target = self._encoded.values[:, list(self._encoded.columns(mask))], self._units.label
        predicted = np.zeros(len(target))
        for held in np.unique(self._fold):
            rows = self._trains & (self._fold != held)
            if rows.any():
                complete = imputed(values, rows)
                model = self._learner.fit(complete[rows], target[rows])
                predicted[self._fold == held] = model.predict(complete[self._fold == held])
        return predicted.round(_DIGITS - math.ceil(math.log10(target[self._trains].std() or 1)))

    def _quick_outputs(self, mask: Sequence[int]) -> np.ndarray:
        columns = self._encoded.columns(mask)
        if self._learner.classifier == LINEAR and len(columns) <= WIDEST:
            predicted = self._ridge(columns)
            if not np.isnan(predicted).any():
                return predicted
        return self.outputs(mask)

    @cached_property
    def _ridge(self) -> FoldedRidge:
        values, no_classes = self._encoded.complete(self._trains), np.zeros(len(self._fold))
        table = FoldedTable(values, no_classes, 1, self._fold, self._trains)
        return FoldedRidge(table, self._learner.recipe, self._units.label)
