"""What every fast path starts from: the model that it stands in for, and a table that is dealt into folds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gafade.selection import tuning

_SVM_PENALTY = 3  # The squared hinge loss is steeper than the logistic one.
# A fast path takes a mask and gives held-out logits of shape (rows, classes), each row's from a model that never saw
# its fold. The largest logit is the prediction (the first, if several are equal), and their softmax gives the
# probabilities. A class that the model never saw has -inf. Any NaN means that a fit failed.
FastPath = Callable[[Sequence[int]], np.ndarray]


@dataclass(frozen=True)
class Recipe:
    """A model that has a fast path. `is_balanced` stands for scikit-learn's `class_weight="balanced"`.

    `ranks_rows` asks for logits that are exact enough to sort the rows by, and not only to predict them.
    """

    classifier: str
    c: float | None = 1.0
    neighbours: int = 3
    seed: int = 0
    standardises: bool = True
    is_balanced: bool = False
    ranks_rows: bool = False

    def c_for(self, rows: int, columns: int) -> float:
        """`c`, or if that is None the value that suits so many training rows and columns."""
        return self.c or tuning.final_c(rows, columns) / (_SVM_PENALTY if self.classifier == "svm" else 1)


class FoldedTable:
    """Rows with a `fold` each, and `labels` that number the classes from 0. A row that never `trains` is only tested.

    Arrays with an entry for each fold describe the rows that its model learns from. They have one more entry at the
    end, for a model that learns from all training rows.
    """

    def __init__(
        self,
        values: np.ndarray,
        labels: np.ndarray,
        classes: int,
        fold: np.ndarray,
        trains: np.ndarray,
        weights: np.ndarray | None = None,
    ) -> None:
        self.values = values
        self.labels = labels.astype(np.int64)
        self.classes = classes
        self.fold = fold.astype(np.int64)
        self.folds = int(fold.max(initial=-1)) + 1
        self.is_weighted = weights is not None
        if weights is None:
            self.weights = np.ones(len(fold))
        else:
            self.weights = weights.astype(np.float64)
        self.trains = trains & (self.weights > 0)
        self.trained = np.flatnonzero(self.trains)
        # The rows that a fold tests are tested_rows[tested_bounds[fold] : tested_bounds[fold + 1]].
        self.tested_rows = np.argsort(self.fold, kind="stable")
        self.tested_bounds = np.searchsorted(self.fold[self.tested_rows], np.arange(self.folds + 1))

    @cached_property
    def columns(self) -> np.ndarray:
        """The values, with shape (features, rows)."""
        return np.ascontiguousarray(self.values.T, dtype=np.float64)

    @cached_property
    def class_counts(self) -> np.ndarray:
        """How many rows of each class each fold learns from."""
        held = np.zeros((self.folds + 1, self.classes), np.int64)
        np.add.at(held, (self.fold[self.trained], self.labels[self.trained]), 1)
        return held.sum(axis=0) - held

    def tested(self, fold: int) -> np.ndarray:
        """The rows that a fold tests."""
        return self.tested_rows[self.tested_bounds[fold] : self.tested_bounds[fold + 1]]

    def class_weights(self, is_balanced: bool) -> np.ndarray:
        """Each fold's weight for each class."""
        counts = self.class_counts
        if not is_balanced:
            return np.ones(counts.shape)
        present = (counts > 0).sum(axis=1, keepdims=True)
        return counts.sum(axis=1, keepdims=True) / np.maximum(present * counts, 1)

    def scaling(self, standardises: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """Each fold's mean and scale for each column, as a StandardScaler finds them; 0 and 1 without a scaler."""
        if standardises:
            return self._scaling
        shape = (self.folds + 1, self.values.shape[1])
        return np.zeros(shape), np.ones(shape)

    @cached_property
    def _scaling(self) -> tuple[np.ndarray, np.ndarray]:
        means, scales = self.scaling(False)
        rows = self.tested_rows[self.trains[self.tested_rows]]
        if not len(rows):
            return means, scales
        # Each fold's own block is summarised once, and the summaries of the other blocks are then combined.
        filled, starts, sizes = np.unique(self.fold[rows], return_index=True, return_counts=True)
        values = self.values[rows].astype(np.float64)
        weights = self.weights[rows, None]
        totals = np.add.reduceat(weights, starts)
        centres = np.add.reduceat(weights * values, starts) / totals
        squares = np.add.reduceat(weights * (values - np.repeat(centres, sizes, axis=0)) ** 2, starts) / totals
        lows = np.minimum.reduceat(values, starts)
        highs = np.maximum.reduceat(values, starts)
        for fold in range(self.folds + 1):
            rest = filled != fold
            if rest.any():
                shares = totals[rest] / totals[rest].sum()
                mean = (shares * centres[rest]).sum(axis=0)
                spread = np.sqrt((shares * (squares[rest] + (centres[rest] - mean) ** 2)).sum(axis=0))
                varies = (highs[rest].max(axis=0) > lows[rest].min(axis=0)) & (spread > 1e-14 * np.abs(mean))
                means[fold], scales[fold, varies] = mean, spread[varies]
        return means, scales

    def blank_logits(self) -> np.ndarray:
        """Logits to fill in. A fold with one class to learn already predicts it, and one with none predicts class 0."""
        logits = np.full((len(self.fold), self.classes), -np.inf)
        for fold in self._trivial_folds:
            logits[self.tested(fold), self.class_counts[fold].argmax()] = 0
        return logits

    @cached_property
    def needs_fit(self) -> np.ndarray:
        """Whether each fold has at least two classes to learn, and rows to test."""
        has_rows = np.append(np.diff(self.tested_bounds) > 0, True)
        return ((self.class_counts > 0).sum(axis=1) > 1) & has_rows

    @cached_property
    def _trivial_folds(self) -> list[int]:
        return np.flatnonzero(~self.needs_fit[:-1]).tolist()
