"""scikit-learn's common scorers, computed from the held-out logits or predictions of a fast path.

Each gives the score and a soft score. A named scorer is the mean over the folds, and None pools all rows. The soft
score counts rows by their probabilities, and `penalised` then subtracts a penalty for each feature.
"""

import numpy as np

from gafade.numerics.compiled import compiled
from gafade.selection.estimator.inputs import Inputs
from gafade.selection.problem.metrics import ratio
from gafade.selection.tuning import ERRORS_PER_FEATURE

_FOR_CLASSES = (None, "accuracy", "balanced_accuracy", "f1_macro")
_FOR_REGRESSION = (None, "r2", "neg_mean_squared_error", "neg_root_mean_squared_error", "neg_mean_absolute_error")


def is_supported(scoring: object, inputs: Inputs) -> bool:
    """Whether a scorer is computed here for such a target."""
    if scoring is not None and not isinstance(scoring, str):
        return False
    if inputs.is_regression:
        return scoring in _FOR_REGRESSION
    if scoring == "roc_auc":
        return len(inputs.classes) == 2
    return scoring in _FOR_CLASSES or (scoring == "f1" and inputs.has_positive_class)


class ClassScores:
    """Scores logits of shape (rows, classes). Their softmax must be the probabilities."""

    def __init__(self, inputs: Inputs, fold: np.ndarray, scoring: str | None) -> None:
        self._labels = inputs.target.astype(np.int64)
        self._weights = np.array(inputs.row_weights)
        self._fold = np.zeros_like(fold) if scoring is None else fold
        self._scoring = scoring or ("f1" if inputs.has_positive_class else "f1_macro")
        self._actual = np.zeros((self._fold.max() + 1, len(inputs.classes)))
        np.add.at(self._actual, (self._fold, self._labels), self._weights)
        # One more error lowers the F-score of one class by about 1 / (2·positives), and the others by about 1 / rows.
        if self._scoring == "f1":
            rows = 2 * inputs.count(positives_only=True)
        else:
            rows = inputs.count()
        self._penalty = ERRORS_PER_FEATURE / max(rows, 1)

    def __call__(self, logits: np.ndarray) -> tuple[float, float]:
        with np.errstate(invalid="ignore"):  # A score that is undefined on a fold is NaN.
            if self._scoring == "roc_auc":
                by_fold = self._areas(logits)
            else:
                by_fold = self._from_counts(logits)
        value, soft = (by_fold.sum(axis=1) / len(self._actual)).tolist()
        return value, soft

    def penalised(self, score: float, features: int) -> float:
        """A score less the penalty for so many features."""
        return score - features * self._penalty

    def _from_counts(self, logits: np.ndarray) -> np.ndarray:
        actual = self._actual
        correct, claimed, occurs = _count(logits, self._labels, self._weights, self._fold, len(actual))
        if self._scoring == "accuracy":
            return correct.sum(axis=2) / actual.sum(axis=1)
        if self._scoring == "balanced_accuracy":
            return ratio(correct, actual).sum(axis=2) / (actual > 0).sum(axis=1)
        f_scores = ratio(2 * correct, actual + claimed)
        if self._scoring == "f1":
            return f_scores[:, :, 1]
        return f_scores.sum(axis=2) / occurs.sum(axis=1)

    def _areas(self, logits: np.ndarray) -> np.ndarray:
        # Rounding lets margins tie that differ only in their last bits.
        margins = np.clip(logits[:, 1] - logits[:, 0], -1e200, 1e200).round(11)
        pairs = _ordered_pairs(margins, np.argsort(margins), self._labels, self._weights, self._fold, len(self._actual))
        return pairs / self._actual.prod(axis=1)


class RegressionScores:
    """Scores predictions. These scores are smooth already, so each is its own soft score."""

    def __init__(self, inputs: Inputs, fold: np.ndarray, scoring: str | None) -> None:
        self._target = inputs.target
        self._weights = inputs.row_weights
        self._rows = inputs.count()
        self._fold = np.zeros_like(fold) if scoring is None else fold
        self._scoring = scoring or "r2"
        self._best = float(self._scoring == "r2")
        self._totals = np.bincount(self._fold, self._weights)
        self._variances = self._means((self._target - self._means(self._target)[self._fold]) ** 2)
        self._variances[np.bincount(self._fold) < 2] = np.nan

    def __call__(self, predicted: np.ndarray) -> tuple[float, float]:
        errors = np.abs(predicted - self._target)
        losses = self._means(errors if self._scoring == "neg_mean_absolute_error" else errors**2)
        if self._scoring == "neg_root_mean_squared_error":
            losses = np.sqrt(losses)
        elif self._scoring == "r2":  # As in scikit-learn, R² is 0 where a constant target is missed.
            losses = np.where(self._variances == 0, losses > 0, ratio(losses, self._variances))
        value = self._best - float(losses.mean())
        return value, value

    def penalised(self, score: float, features: int) -> float:
        """A score less the penalty for so many features. Each must remove one row's share of the error."""
        return score - (self._best - score) * features / self._rows

    def _means(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return np.bincount(self._fold, self._weights * values) / self._totals


@compiled
def _count(
    logits: np.ndarray, labels: np.ndarray, weights: np.ndarray, fold: np.ndarray, folds: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The weight of each class's correct predictions and of all its predictions, and whether it occurs at all.

    The first two have shape (2, folds, classes): hard counts, then soft ones. The last has shape (folds, classes).
    """
    classes = logits.shape[1]
    correct = np.zeros((2, folds, classes))
    claimed = np.zeros((2, folds, classes))
    occurs, powers = np.zeros((folds, classes)), np.empty(classes)
    for row in range(len(labels)):
        row_fold, label, weight, best, total = fold[row], labels[row], weights[row], 0, 0.0
        for other in range(classes):
            best = other if logits[row, other] > logits[row, best] else best
        for other in range(classes):
            if other == best:
                powers[other] = 1.0
            else:
                powers[other] = np.exp(logits[row, other] - logits[row, best])
            total += powers[other]
        for other in range(classes):
            claimed[1, row_fold, other] += weight * powers[other] / total
        claimed[0, row_fold, best] += weight
        correct[0, row_fold, label] += weight * (best == label)
        correct[1, row_fold, label] += weight * powers[label] / total
        occurs[row_fold, label] = occurs[row_fold, best] = 1
    return correct, claimed, occurs


@compiled
def _ordered_pairs(
    margins: np.ndarray, rising: np.ndarray, labels: np.ndarray, weights: np.ndarray, fold: np.ndarray, folds: int
) -> np.ndarray:
    """Each fold's weight of (positive, negative) pairs that are in the right order: hard counts, then soft ones.

    A tie counts half. A soft count also gives the wrong order a share of exp(-2·gap) / 2. That share shrinks by one
    factor for all earlier rows at once, so a single pass is enough.
    """
    pairs, last = np.zeros((2, folds)), np.full(folds, -np.inf)
    negatives = np.zeros(folds)
    tied = np.zeros((folds, 2))
    near = np.zeros((folds, 2))
    for row in rising:
        row_fold, label, weight = fold[row], labels[row], weights[row]
        if margins[row] > last[row_fold]:
            shrink = np.exp(2 * (last[row_fold] - margins[row]))
            last[row_fold] = margins[row]
            for side in range(2):
                tied[row_fold, side], near[row_fold, side] = 0, near[row_fold, side] * shrink
        if label:
            pairs[0, row_fold] += weight * (negatives[row_fold] - tied[row_fold, 0] / 2)
            pairs[1, row_fold] += weight * (negatives[row_fold] - near[row_fold, 0] / 2)
        else:
            pairs[0, row_fold] += weight * tied[row_fold, 1] / 2
            pairs[1, row_fold] += weight * near[row_fold, 1] / 2
            negatives[row_fold] += weight
        tied[row_fold, label] += weight
        near[row_fold, label] += weight
    return pairs
