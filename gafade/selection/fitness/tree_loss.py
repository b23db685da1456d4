"""The cross-validated loss of a few boosted trees, from which a mask's fitness follows where the model is not linear.

Trees fit their own rows perfectly, so the rows are split into parts, and each is predicted from the others.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from gafade.numerics.bins import balancing_weights, bin_edges, sampled_rows
from gafade.numerics.boosting import Growth, boosted
from gafade.numerics.probabilities import softmax, squash
from gafade.selection import tuning
from gafade.selection.fitness.view import View


class TreeLoss:
    """The squared error of the predicted probabilities (Brier's score) or, for a quantity, of the prediction.

    A class weighs by the square root of its rows, between the accuracy and the macro F-score. Many rows are sampled.
    `view` is that sample, and `blind` is the loss of predicting the same for all its rows.
    """

    def __init__(self, view: View) -> None:
        self._is_quantity = view.target.dtype.kind == "f"
        labels = np.zeros(len(view.target), np.int64)
        if not self._is_quantity:
            labels = np.unique(view.target, return_inverse=True)[1]
        rows, copies = sampled_rows(labels, tuning.MOST_TREE_ROWS)
        weights = balancing_weights(labels, tuning.TREE_WEIGHT_POWER)[rows] * copies
        self.view = view if len(rows) == len(labels) else view.of_rows(rows)
        self._positives = int(view.target.sum())
        self._labels, self._weights = labels[rows], weights / weights.mean()
        self._classes = 0 if self._is_quantity else int(labels.max(initial=0)) + 1
        self._target = self._labels
        if self._is_quantity:
            self._target = (self.view.target - self.view.target.mean()) / (self.view.target.std() or 1)
        truth = self._target[:, None]
        if self._classes > 2:
            truth = truth == np.arange(self._classes)
        self._mean = self._weights @ truth / len(truth)
        self._deviations = truth - self._mean
        self.blind = max(float(self._weights @ np.square(self._deviations).sum(axis=1)), 1e-9)
        self._bins: dict[int, np.ndarray] = {}
        self._splits_by_parts: dict[int, list[tuple[np.ndarray, np.ndarray]]] = {}

    def __call__(self, places: Sequence[int], parts: int, growth: Growth) -> float:
        """The loss with some columns of the view's `values`, over so many parts.

        The predictions are first shrunk towards the mean, by the best factor up to 1. Otherwise a weak signal would
        lose to columns that only give the trees less room to overfit.
        """
        columns, agreement, spread = list(map(self._binned, places)), 0.0, 0.0
        for trained, tested in self._splits(parts):
            order = np.concatenate([trained, tested])
            bins = [column[order] for column in columns]
            scores = boosted(bins, self._target[trained], self._classes, self._weights[trained], growth)[1]
            predicted = scores.astype(np.float64)
            if self._classes == 2:
                predicted = squash(predicted)
            elif self._classes:
                predicted = softmax(predicted)
            predicted -= self._mean
            weighted = predicted * self._weights[tested, None]
            agreement += float((weighted * self._deviations[tested]).sum())
            spread += float((weighted * predicted).sum())
        factor = min(max(agreement, 0) / max(spread, 1e-12), 1)
        return self.blind - factor * (2 * agreement - factor * spread)

    def missed_weight(self, positives: int) -> float:
        """The weight of those of so many positives that have no row."""
        return (positives / self._positives - 1) * float(self._weights @ self.view.target)

    def gains(self, places: Sequence[int] | np.ndarray, growth: Growth) -> np.ndarray:
        """The training loss that the splits on each of some columns remove, in trees on all rows."""
        return boosted(list(map(self._binned, places)), self._target, self._classes, self._weights, growth)[0].gains

    def _splits(self, parts: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """Whole inner folds, and so whole subjects. The largest fold that is left joins the smallest part."""
        if parts not in self._splits_by_parts:
            _, fold, sizes = np.unique(self.view.fold, return_inverse=True, return_counts=True)
            part_of_fold, totals = np.zeros(len(sizes), int), np.zeros(parts, int)
            for number in np.argsort(-sizes, kind="stable"):
                part_of_fold[number] = totals.argmin()
                totals[part_of_fold[number]] += sizes[number]
            part = part_of_fold[fold] if len(sizes) > 1 else np.arange(len(fold)) % parts
            self._splits_by_parts[parts] = [
                (np.flatnonzero(part != number), np.flatnonzero(part == number)) for number in np.unique(part)
            ]
        return self._splits_by_parts[parts]

    @cached_property
    def _balanced(self) -> np.ndarray:
        return balancing_weights(self._labels)

    def _binned(self, place: int) -> np.ndarray:
        if place not in self._bins:
            column = self.view.values[:, place]
            column = np.ravel(column.toarray()) if sparse.issparse(column) else column
            edges = bin_edges(column, self._balanced, tuning.TREE_BINS)
            self._bins[place] = np.searchsorted(edges, column).astype(np.uint8)
        return self._bins[place]
