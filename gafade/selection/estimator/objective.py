"""What `GAFadeSelector` searches on: the evaluator that its estimator, scorer and inputs make."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from gafade.selection.estimator.inputs import Inputs
from gafade.selection.estimator.recognition import default_estimator, is_linear, is_tree_ensemble
from gafade.selection.estimator.refitting import EstimatorScorer
from gafade.selection.estimator.shortcut import fast_scorer
from gafade.selection.estimator.split_checks import (
    check_classes,
    require_defined_scorer,
    warn_of_splits_without_positives,
)
from gafade.selection.estimator.text import with_encoder
from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.fitness.quantity_evaluator import QuantityEvaluator
from gafade.selection.fitness.tree_evaluator import TreeEvaluator
from gafade.selection.fitness.view import View
from gafade.selection.held_out.nested import problem_evaluator
from gafade.selection.problem.folds import USUAL_FOLDS, group_folds
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Mask, Space
from gafade.selection.scorers.classifiers import Learner

_TOLERANCE_OF_OTHER_SCORES = 0.005
_MOST_REPEATS = 4
_USUAL_SCORERS = ("accuracy", "balanced_accuracy", "f1", "f1_macro", "roc_auc")
# These scorers have the unit of y, to some power.
_POWERS_OF_Y = {
    "neg_mean_squared_error": 2,
    "neg_root_mean_squared_error": 1,
    "neg_mean_absolute_error": 1,
    "neg_median_absolute_error": 1,
    "neg_max_error": 1,
}


def evaluator_of(
    inputs: Inputs, space: Space, estimator: Any, scoring: Any, n_jobs: int | None, seed: int, fast_fitness: bool = True
) -> Evaluator:
    """Build the scorer, and report what would spoil a search with it. `seed` is for an estimator that has none."""
    check_classes(inputs)
    model = default_estimator(inputs) if estimator is None else estimator
    ordinary = EstimatorScorer(inputs, with_encoder(model) if inputs.categorical else model, scoring, n_jobs, seed)
    if estimator is None and scoring is None and (problem := _as_table(inputs)):
        warn_of_splits_without_positives(inputs, scoring)
        return problem_evaluator(problem, space, Learner(), problem.units.group)
    fast = fast_scorer(inputs, scoring, ordinary)
    if fast is None or (scoring is not None and math.isnan(fast((0,)).value)):
        require_defined_scorer(inputs, scoring, ordinary)
    warn_of_splits_without_positives(inputs, scoring)
    values = _rankable(inputs.X)
    linear = is_linear(ordinary.estimator)
    rows = _weighted_rows(inputs.row_weights)

    if inputs.fold is None:
        fold = np.arange(len(inputs.target)) % USUAL_FOLDS
    else:
        fold = inputs.fold

    def view(columns: Sequence[int], _: Mask, fold: np.ndarray = fold) -> View:
        return View(values[:, list(columns)][rows], inputs.target[rows], np.array(columns), fold[rows])

    labels = inputs.target[rows].astype(bool if inputs.has_positive_class else inputs.target.dtype)
    if fast_fitness and is_tree_ensemble(model):
        by_group = fold if inputs.groups is None else group_folds(pd.factorize(inputs.groups)[0], USUAL_FOLDS)
        return TreeEvaluator(space, ordinary, partial(view, fold=by_group), labels)
    if inputs.is_regression and estimator is None and scoring is None:
        return QuantityEvaluator(space, fast or ordinary, view)
    return Evaluator(space, fast or ordinary, view, labels if linear and _is_usual(inputs, scoring) else None)


def _as_table(inputs: Inputs) -> Problem | None:
    """The problem that `select` makes of a table, with a group for each fold; None for inputs that it cannot take."""
    if inputs.sample_weight is not None or sparse.issparse(inputs.X) or inputs.fold is None:
        return None
    if inputs.has_positive_class:
        label = inputs.target == 1
    else:
        label = inputs.target
    return Problem.of_rows(np.asarray(inputs.X, np.float64), label, inputs.fold, inputs.categorical)


def default_tolerance(inputs: Inputs, scoring: Any) -> float | None:
    """The score to give up for a smaller mask. None leaves the choice to the default rule."""
    if scoring is None or _is_usual(inputs, scoring):
        return None
    if inputs.is_regression and isinstance(scoring, str):
        power = _POWERS_OF_Y.get(scoring, 0)
    else:
        power = 0
    return _TOLERANCE_OF_OTHER_SCORES * float(inputs.target.std()) ** power


def score_name(inputs: Inputs, scoring: Any) -> str:
    """What the search's score is called in a picture."""
    if scoring is not None:
        return scoring if isinstance(scoring, str) else "Score"
    if inputs.is_regression:
        return "R²"
    return "F-score" if inputs.has_positive_class else "Macro F-score"


def _is_usual(inputs: Inputs, scoring: Any) -> bool:
    return not inputs.is_regression and (scoring is None or (isinstance(scoring, str) and scoring in _USUAL_SCORERS))


def _weighted_rows(weights: np.ndarray) -> np.ndarray:
    """Each row's number as often as its weight says, since rankings and the fitness take no weights."""
    most = max(_MOST_REPEATS * len(weights), 1000)
    if (weights != weights.round()).any() or weights.sum() > most:
        weights = np.diff(np.round(np.cumsum(weights) * 2 * len(weights) / weights.sum()), prepend=0)
    return np.repeat(np.arange(len(weights)), weights.astype(np.int64))


def _rankable(X: Any) -> Any:
    """X as finite floats. Text is numbered, and a missing value is replaced by its column's mean."""
    if sparse.issparse(X):
        values = X.tocsc().astype(np.float64)
        values.data = np.nan_to_num(values.data, posinf=0, neginf=0)
        return values
    if X.dtype.kind in "biuf":
        values = np.asarray(X, np.float64)
    else:
        values = np.column_stack(list(map(_as_numbers, X.T)))
    is_finite = np.isfinite(values)
    if is_finite.all():
        return values
    means = np.where(is_finite, values, 0).sum(axis=0) / np.maximum(is_finite.sum(axis=0), 1)
    return np.where(is_finite, values, means)


def _as_numbers(column: np.ndarray) -> np.ndarray:
    try:
        return np.where(pd.isna(column), np.nan, column).astype(np.float64)
    except (TypeError, ValueError):
        return pd.factorize(pd.Series(column).astype(str))[0].astype(np.float64)
