"""Screening masks with shrunk linear discriminant analysis.

It ranks masks much as logistic regression does, but has a closed form. Each fold's model comes from the sums of all
rows less the fold's own, so a mask takes one pass over the rows for all folds.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from gafade.compiled import vectorised
from gafade.selection.encoding import spans_of
from gafade.selection.front import Score
from gafade.selection.rankings import standardised

_LEAST_SHRINKAGE = 0.05
_SAME = 0.9999  # A squared correlation.
# The rows of a tally, which has a column for each class.
_HITS, _CLAIMS, _SOFT_HITS, _SOFT_CLAIMS, _MEMBERS = range(5)


class DiscriminantScorer:
    """The pooled macro F-score of held-out predictions. `labels` and `fold` are numbered from 0.

    Where a feature has several columns, `owners` gives each column's feature.
    """

    def __init__(self, values: Any, labels: np.ndarray, fold: np.ndarray, owners: np.ndarray | None = None) -> None:
        self._spans = None if owners is None else spans_of(owners)
        order = np.lexsort((labels, fold))
        self._classes, self._folds = int(labels.max()) + 1, int(fold.max()) + 1
        cells = (fold * self._classes + labels)[order]
        self._bounds = np.searchsorted(cells, np.arange(self._folds * self._classes + 1))
        is_sparse = sparse.issparse(values)
        self._table = values[order].tocsc() if is_sparse else self._by_column(values[order])

    def __call__(self, mask: Sequence[int]) -> Score:
        return score_of(self.tally(mask))

    def tally(self, mask: Sequence[int], fold: int | None = None) -> np.ndarray:
        """The counts of all folds, or of one. Those of different folds may be added up for `score_of`."""
        columns = list(mask) if self._spans is None else [column for each in mask for column in self._spans[each]]
        table = self._by_column(self._table[:, columns]) if sparse.issparse(self._table) else self._table[columns]
        shrinkage = _LEAST_SHRINKAGE + (self._classes + len(columns)) / table.shape[1]
        first, stop = (0, self._folds) if fold is None else (fold, fold + 1)
        return _tally(table, self._bounds, self._classes, first, stop, shrinkage)

    @staticmethod
    def _by_column(values: Any) -> np.ndarray:
        """One scale for all folds sees no label, and only sets how strongly each column is shrunk."""
        return np.ascontiguousarray(standardised(values).T, np.float32)


def score_of(tally: np.ndarray) -> Score:
    """The scores of a tally. They are rounded, so that the last bits of arithmetic seldom steer a search."""
    hits, claims, soft_hits, soft_claims, members = tally[:, tally[_MEMBERS] > 0]
    scores = 2 * hits / (claims + members), 2 * soft_hits / (soft_claims + members), hits / members
    return Score(*(round(float(each.sum()) / len(members), 5) for each in scores))


@vectorised
def _tally(table: np.ndarray, bounds: np.ndarray, classes: int, first: int, stop: int, shrinkage: float) -> np.ndarray:
    """`table` has shape (features, rows). Rows are sorted by fold and class, into cells that end at `bounds`."""
    size, folds = len(table), (len(bounds) - 1) // classes
    sums, counts = np.zeros((folds, size, classes)), np.zeros((folds, classes))
    for cell in range(len(bounds) - 1):
        counts[cell // classes, cell % classes] = bounds[cell + 1] - bounds[cell]
        for feature in range(size):
            sums[cell // classes, feature, cell % classes] = _total(table[feature, bounds[cell] : bounds[cell + 1]])
    all_sums, all_counts, all_products = sums.sum(axis=0), counts.sum(axis=0), table @ table.T
    is_new, tally = _is_new(all_products), np.zeros((5, classes))
    for fold in range(first, stop):
        own_bounds = bounds[fold * classes : (fold + 1) * classes + 1]
        own, left = np.ascontiguousarray(table[:, own_bounds[0] : own_bounds[-1]]), all_counts - counts[fold]
        if own.shape[1] and left.sum():
            means = (all_sums - sums[fold]) / np.maximum(left, 1)
            covariance = (all_products - own @ own.T - (means * left) @ means.T) / left.sum()
            weights = _solve(covariance * is_new * is_new.T, shrinkage, means * is_new)
            offsets = np.log(left + 1e-300) - 0.5 * (weights * means).sum(axis=0)
            _count(weights.astype(np.float32).T @ own, offsets.astype(np.float32), own_bounds - own_bounds[0], tally)
    return tally


@vectorised
def _is_new(products: np.ndarray) -> np.ndarray:
    """0 for each column that copies an earlier one, and else 1. A copy would escape some shrinkage and seem to help."""
    is_new = np.ones((len(products), 1))
    for row in range(len(products)):
        for column in range(row):
            if products[row, column] ** 2 > _SAME * products[row, row] * products[column, column]:
                is_new[row] = 0
    return is_new


@vectorised
def _total(values: np.ndarray) -> np.float32:
    total = np.float32(0)
    for at in range(len(values)):
        total += values[at]
    return total


@vectorised
def _solve(factor: np.ndarray, shrinkage: float, means: np.ndarray) -> np.ndarray:
    """(covariance + shrinkage·I)⁻¹·means. The covariance is overwritten by the Cholesky factor."""
    (size, classes), weights = means.shape, means.copy()
    for row in range(size):
        for column in range(row + 1):
            rest = factor[row, column]
            for at in range(column):
                rest -= factor[row, at] * factor[column, at]
            factor[row, column] = rest / factor[column, column] if column < row else np.sqrt(max(rest, 0.0) + shrinkage)
        for column in range(row):  # Forward substitution.
            for each in range(classes):
                weights[row, each] -= factor[row, column] * weights[column, each]
        for each in range(classes):
            weights[row, each] /= factor[row, row]
    for row in range(size - 1, -1, -1):  # Back substitution.
        for each in range(classes):
            weights[row, each] /= factor[row, row]
        for column in range(row):
            for each in range(classes):
                weights[column, each] -= factor[row, column] * weights[row, each]
    return weights


@vectorised
def _count(logits: np.ndarray, offsets: np.ndarray, bounds: np.ndarray, tally: np.ndarray) -> None:
    """Add one fold to the tally. `logits` has shape (classes, rows), so that inner loops run along the rows."""
    classes, rows = logits.shape
    top, totals, predicted = np.full(rows, np.float32(-1e30)), np.zeros(rows, np.float32), np.zeros(rows, np.int32)
    for each in range(classes):
        line, offset, number = logits[each], offsets[each], np.int32(each)
        for row in range(rows):
            line[row] += offset
            predicted[row] = number if line[row] > top[row] else predicted[row]
            top[row] = max(top[row], line[row])
    for each in range(classes):
        line = logits[each]
        for row in range(rows):  # SIMD has no exp, and (1 + x / 256)^256 is near enough for screening.
            power = np.float32(1) + max(line[row] - top[row], np.float32(-20)) * np.float32(1 / 256)
            for _ in range(8):
                power *= power
            line[row] = power
            totals[row] += power
    for row in range(rows):
        totals[row] = np.float32(1) / totals[row]
    for each in range(classes):
        line = logits[each]
        for row in range(rows):
            line[row] *= totals[row]
        tally[_SOFT_CLAIMS, each] += _total(line)
        tally[_SOFT_HITS, each] += _total(line[bounds[each] : bounds[each + 1]])
        tally[_MEMBERS, each] += bounds[each + 1] - bounds[each]
        for row in range(bounds[each], bounds[each + 1]):
            tally[_CLAIMS, predicted[row]] += 1
            tally[_HITS, each] += predicted[row] == each
