"""Boosted trees as a scikit-learn classifier and regressor."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from gafade.models.base import standard_units
from gafade.numerics.bins import balancing_weights, bin_edges, evenly_spaced, sampled_rows
from gafade.numerics.boosting import Growth, boosted, logits_of
from gafade.numerics.probabilities import softmax

_BINS = 128
_MOST_ROWS = 50_000  # So small a model learns no more from further rows.
_CLASS_WEIGHT_POWER = 0.5  # The macro F-score counts rare classes as much as common ones.


class BoostedTrees(ClassifierMixin, BaseEstimator):
    """A small ensemble of boosted trees. `class_weight` is None or "balanced".

    `trees_` has the fitted parameters, as `gafade.models.boosted.Boosted` describes them.
    """

    def __init__(self, growth: Growth, class_weight: str | None = None) -> None:
        self.growth = growth
        self.class_weight = class_weight

    def fit(self, X: Any, y: Any) -> Self:
        """Learn from finite values of shape (rows, columns)."""
        values, y = validate_data(self, X, y, dtype=np.float64)
        self.classes_, labels = np.unique(y, return_inverse=True)
        classes, power = len(self.classes_), 0.0
        if self.class_weight == "balanced":
            power = 1.0
        elif classes > 2:
            power = _CLASS_WEIGHT_POWER
        rows, copies = sampled_rows(labels, _MOST_ROWS)
        weights = balancing_weights(labels, power)[rows] * copies
        values, labels = values[rows], labels[rows]

        balanced = balancing_weights(labels)  # A rare class in a column's tail needs bins there too.
        self.trees_ = _fitted_trees(values, labels, classes, weights, balanced, self.growth)
        return self

    def decision_function(self, X: Any) -> np.ndarray:
        """Each class's logit; with two classes, that of the second."""
        logits = _scores(self, X)
        return logits[:, 0] if len(self.classes_) == 2 else logits

    def predict_proba(self, X: Any) -> np.ndarray:
        """Each class's probability."""
        logits = self.decision_function(X)
        if logits.ndim == 1:
            logits = np.column_stack([np.zeros(len(logits)), logits])
        return softmax(logits)

    def predict(self, X: Any) -> np.ndarray:
        """The most probable class."""
        probabilities = self.predict_proba(X)
        return self.classes_[probabilities.argmax(axis=1)]


class BoostedRegression(RegressorMixin, BaseEstimator):
    """The same for a quantity. The trees predict it less `centre_`, in units of `spread_`."""

    def __init__(self, growth: Growth) -> None:
        self.growth = growth

    def fit(self, X: Any, y: Any) -> Self:
        """Learn from finite values of shape (rows, columns)."""
        values, target = validate_data(self, X, y, dtype=np.float64, y_numeric=True)
        self.centre_, self.spread_ = standard_units(target)
        rows = evenly_spaced(np.arange(len(target)), min(len(target), _MOST_ROWS))
        standard, weights = (target[rows] - self.centre_) / self.spread_, np.ones(len(rows))
        self.trees_ = _fitted_trees(values[rows], standard, 0, weights, weights, self.growth)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """The quantity."""
        standard = _scores(self, X)[:, 0]
        return self.centre_ + self.spread_ * standard


def _scores(estimator: BoostedTrees | BoostedRegression, X: Any) -> np.ndarray:
    """Values are rounded as the exported code has them, since one may lie just on a threshold."""
    check_is_fitted(estimator)
    values = validate_data(estimator, X, reset=False, dtype=np.float64)
    with np.errstate(over="ignore"):
        return logits_of(values.astype(np.float32).astype(np.float64), **estimator.trees_)


def _fitted_trees(
    values: np.ndarray, target: np.ndarray, classes: int, weights: np.ndarray, bin_weights: np.ndarray, growth: Growth
) -> dict[str, np.ndarray]:
    edges = [bin_edges(column, bin_weights, _BINS) for column in values.T]
    bins = [np.searchsorted(of_column, column) for of_column, column in zip(edges, values.T, strict=True)]
    ensemble, _ = boosted(bins, target, classes, weights / weights.mean(), growth)
    edge_table = np.zeros((len(edges), _BINS + 1))
    for column, of_column in enumerate(edges):
        edge_table[column, : len(of_column)] = of_column
    return {
        "intercepts": ensemble.intercepts,
        "features": ensemble.column,
        "thresholds": edge_table[ensemble.column, ensemble.last_bin],
        "children": ensemble.children,
        "steps": ensemble.steps,
    }
