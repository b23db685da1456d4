"""Scoring masks by a fast path, where one gives the same answer as the user's estimator and scorer."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning

from gafade.selection.estimator.inputs import Inputs
from gafade.selection.estimator.named import ClassScores, RegressionScores, is_supported
from gafade.selection.estimator.recognition import recipe_of
from gafade.selection.estimator.refitting import EstimatorScorer, rounded
from gafade.selection.problem.front import Score
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.classifiers import LOGITS_PER_MARGIN
from gafade.selection.scorers.fast import fast_path
from gafade.selection.scorers.folded import FastPath, FoldedTable, Recipe
from gafade.selection.scorers.ridge import FoldedRidge

# The linear fast paths factor a matrix of this size squared. Beyond it, scikit-learn's solvers are as quick.
_MOST_LINEAR_COLUMNS = 300
_COLUMNS_TRIED = 30


def fast_scorer(inputs: Inputs, scoring: Any, ordinary: EstimatorScorer) -> Callable[[Mask], Score] | None:
    """A quicker stand-in for `ordinary`, if there is one. It falls back on `ordinary` where a fit fails."""
    recipe, fold = recipe_of(ordinary.estimator), inputs.fold
    if recipe is None or fold is None or not is_supported(scoring, inputs) or not _suits(recipe, inputs):
        return None
    if recipe.classifier in ("lr", "svm") and not recipe.standardises and not _converges(inputs, ordinary):
        return None
    return _FastScorer(inputs, fold, replace(recipe, ranks_rows=scoring == "roc_auc"), scoring, ordinary)


def _suits(recipe: Recipe, inputs: Inputs) -> bool:
    values = inputs.X.data if sparse.issparse(inputs.X) else inputs.X
    if values.dtype.kind not in "biuf" or not np.isfinite(values).all():
        return False
    if recipe.is_balanced and inputs.sample_weight is not None:  # Estimators and versions combine the two differently.
        return False
    return all(len(test) and len(train) >= recipe.neighbours for train, test in inputs.splits)


def _converges(inputs: Inputs, ordinary: EstimatorScorer) -> bool:
    """Whether the estimator's own solver converges on columns of all sizes. If not, it gives another model."""
    sizes = abs(inputs.X.astype(np.float64)).max(axis=0)
    rising = np.argsort(np.ravel(sizes.toarray() if sparse.issparse(sizes) else sizes), kind="stable")
    mask = np.unique(rising[np.linspace(0, len(rising) - 1, _COLUMNS_TRIED).astype(int)])
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            ordinary.fitted_split(tuple(mask.tolist()), 0)
        except ValueError:  # The ordinary way reports it.
            return False
    return not any(issubclass(warning.category, ConvergenceWarning) for warning in caught)


class _FastScorer:
    """A dense table is prepared once. Of a sparse one, only each mask's own columns are made dense and prepared."""

    def __init__(
        self, inputs: Inputs, fold: np.ndarray, recipe: Recipe, scoring: Any, ordinary: EstimatorScorer
    ) -> None:
        self._inputs, self._fold, self._recipe, self._ordinary = inputs, fold, recipe, ordinary
        self._scores = (RegressionScores if inputs.is_regression else ClassScores)(inputs, fold, scoring)
        if sparse.issparse(inputs.X):
            self._path = None
        else:
            self._path = self._prepare(inputs.X)

    def __call__(self, mask: Mask) -> Score:
        held_out = self._held_out(mask)
        if held_out is None or np.isnan(held_out).any():
            value = self._ordinary(mask).value
            return Score(value, self._scores.penalised(value, len(mask)))
        if self._recipe.classifier == "svm":
            held_out = held_out * LOGITS_PER_MARGIN
        value, soft = self._scores(held_out)
        soft = self._scores.penalised(soft, len(mask))
        # Rounding keeps the last bits of arithmetic, which differ between processors, from steering a search.
        return Score(rounded(value), float(f"{soft:.8g}") if self._inputs.is_regression else round(soft, 5))

    def _held_out(self, mask: Mask) -> np.ndarray | None:
        if len(mask) > _MOST_LINEAR_COLUMNS and self._recipe.classifier in ("lr", "svm", "ridge"):
            return None
        if self._path is not None:
            return self._path(mask)
        if self._ordinary.stays_sparse(mask):
            return None
        return self._prepare(self._ordinary.columns(mask))(range(len(mask)))

    def _prepare(self, values: np.ndarray) -> FastPath:
        inputs, trains = self._inputs, np.ones(len(self._fold), bool)
        if inputs.is_regression:
            labels, classes = (np.zeros(len(trains)), 1)
        else:
            labels, classes = (inputs.target, len(inputs.classes))
        table = FoldedTable(np.asarray(values, np.float64), labels, classes, self._fold, trains, inputs.sample_weight)
        if inputs.is_regression:
            return FoldedRidge(table, self._recipe, inputs.target)
        return fast_path(table, self._recipe)
