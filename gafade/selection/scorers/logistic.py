"""The fast path: cross-validated logistic regression for many masks over one table."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gafade.numerics.compiled import compiled
from gafade.selection.scorers.folded import Recipe
from gafade.selection.scorers.logistic_loss import dot, fill_derivatives, fill_hessian
from gafade.selection.scorers.newton import descend, factorise, fit_roughly

TOLERANCE = 1e-2
_FIRM = 1e12
_WIDE, _WIDEST_TO_START_FROM = 100, 512
_LOOSE = 100  # With such a C, the weights of different masks have little in common.
_ROWS_FOR_SUBSAMPLE, _SUBSAMPLE_STEP = 2000, 12


class FoldedLogistic:
    """Gives the held-out logits of `make_pipeline(StandardScaler(), LogisticRegression(C=c))`, fully converged.

    Standardising inside a fold only rescales each weight's penalty by that fold's variance, because the intercept is
    free. So the table is scaled once, for conditioning alone, and each fold gets penalties of its own.
    """

    def __init__(
        self, values: np.ndarray, labels: np.ndarray, fold: np.ndarray, trains: np.ndarray, recipe: Recipe
    ) -> None:
        folds = int(fold.max(initial=-1)) + 1
        self.order = np.lexsort((fold, ~trains))
        trained = int(trains.sum())
        fold = fold[self.order]
        table = np.array(values[self.order].T, dtype=np.float64, order="C")
        if trained:
            table -= table[:, :trained].mean(axis=1, keepdims=True)
            spread = table[:, :trained].std(axis=1, keepdims=True)
            table /= np.where(spread > 0, spread, 1)
        self._table = np.vstack([np.ones(table.shape[1]), table])  # The intercept's column is first.
        self._sign = np.where(labels[self.order[:trained]], 1.0, -1.0)
        self._bounds = np.searchsorted(fold[:trained], np.arange(folds + 1))
        self._tested_rows = np.argsort(fold, kind="stable")
        self._tested_bounds = np.searchsorted(fold[self._tested_rows], np.arange(folds + 1))
        self._penalties = np.pad(_fold_penalties(table[:, :trained], self._bounds), ((0, 0), (1, 0)))
        self._positives = int((self._sign > 0).sum())
        self._recipe = recipe

    def ordered_logits(self, mask: Sequence[int], tolerance: float = TOLERANCE) -> np.ndarray:
        """Logits of the rows `order`; NaN in a fold that did not converge. Signs are exact at any tolerance."""
        columns = np.array([-1, *mask], np.int64) + 1
        sign = self._sign
        rows = len(self._sign)
        table, size = self._table[columns, :rows], len(columns)
        c = self._recipe.c_for(rows, len(mask))
        penalty = self._penalties.take(columns, axis=1) / c
        scratch, residuals = np.empty((2, rows)), np.empty(rows)
        start = np.zeros(size)
        gradient = np.empty(size)
        hessian = np.empty((size, size))
        if 0 < self._positives < rows:
            start[0] = math.log(self._positives / (rows - self._positives))
            # Warm starts. One from a parent mask would make the score depend on the search's history.
            if _WIDE < size < len(self._table) <= _WIDEST_TO_START_FROM and c < _LOOSE:
                start[:] = self._of_all[columns]
                start[1:] *= len(self._table) / size
            elif rows > _ROWS_FOR_SUBSAMPLE:
                fit_roughly(table, sign, penalty[-1], start, scratch, _SUBSAMPLE_STEP)
            fit_roughly(table, sign, penalty[-1], start, scratch)
            fill_derivatives(table, sign, start, scratch[0], residuals, gradient, hessian)
        folds, whole = (self._bounds, self._tested_rows, self._tested_bounds), (start, residuals, gradient, hessian)
        return _solve_folds(self._table, columns, table, sign.copy(), penalty, *folds, *whole, tolerance, scratch)

    @cached_property
    def _of_all(self) -> np.ndarray:
        """Rough weights of all columns. A wide mask's are much like its part of them, scaled up for the rest."""
        rows, weights = len(self._sign), np.zeros(len(self._table))
        penalty = self._penalties[-1] / self._recipe.c_for(rows, len(weights) - 1)
        fit_roughly(np.ascontiguousarray(self._table[:, :rows]), self._sign, penalty, weights, np.empty((2, rows)))
        return weights

    def logits(self, mask: Sequence[int], tolerance: float = TOLERANCE) -> np.ndarray:
        """The same, in the order of the rows given."""
        logits = np.empty(len(self.order))
        logits[self.order] = self.ordered_logits(mask, tolerance)
        return logits


def _fold_penalties(table: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Each column's variance without each fold; the last row leaves nothing out."""
    counts = np.diff(bounds)
    filled = np.flatnonzero(counts)
    parts = [table[:, bounds[fold] : bounds[fold + 1]] for fold in filled]
    means, squares, lows, highs = (
        np.array([summary(part, axis=1) for part in parts]) for summary in (np.mean, np.var, np.min, np.max)
    )
    penalties = np.full((len(bounds), len(table)), _FIRM)
    for fold in range(len(bounds)):
        rest = filled != fold
        if rest.any():
            shares = counts[filled][rest] / counts[filled][rest].sum()
            variance = shares @ (squares[rest] + (means[rest] - shares @ means[rest]) ** 2)
            # A constant column must get no weight; any firm penalty sees to that.
            varies = highs[rest].max(axis=0) > lows[rest].min(axis=0)
            penalties[fold, varies] = variance[varies]
    return penalties


@compiled
def _solve_folds(
    all_columns: np.ndarray,
    columns: np.ndarray,
    table: np.ndarray,
    sign: np.ndarray,
    penalty: np.ndarray,
    bounds: np.ndarray,
    tested_rows: np.ndarray,
    tested_bounds: np.ndarray,
    start: np.ndarray,
    residuals: np.ndarray,
    whole_gradient: np.ndarray,
    whole_hessian: np.ndarray,
    tolerance: float,
    scratch: np.ndarray,
) -> np.ndarray:
    """Each row's logit under the model that was fitted without its fold; NaN where a fit failed.

    `table` has some `columns` of the training rows, which are in blocks by fold that end at `bounds`. Each fold has a
    row of `penalty`. It starts from the fit to all rows, with its own block taken from the gradient and the Hessian.
    """
    (size, rows), positives = table.shape, 0
    for row in range(rows):
        positives += sign[row] > 0
    gradient = np.empty(size)
    weights = np.empty(size)
    factor = np.empty((size, size))
    logits = np.empty(len(tested_rows))
    block_sign = np.empty(rows)
    for fold in range(len(bounds) - 1):
        first, stop = bounds[fold], bounds[fold + 1]
        held_out = tested_rows[tested_bounds[fold] : tested_bounds[fold + 1]]
        positives_left = positives
        for row in range(first, stop):
            positives_left -= sign[row] > 0
        if positives_left == 0 or positives_left == rows - (stop - first):  # This fold has only one class to learn.
            for row in held_out:
                logits[row] = np.inf if positives_left else -np.inf
            continue
        tested = np.empty((len(held_out), size))
        fill_hessian(table, residuals, first, stop, factor)
        for feature in range(size):
            for at in range(len(held_out)):
                tested[at, feature] = all_columns[columns[feature], held_out[at]]
            of_block = dot(residuals[first:stop], table[feature, first:stop])
            gradient[feature] = whole_gradient[feature] + penalty[fold, feature] * start[feature] - of_block
            weights[feature] = start[feature]
            for other in range(feature + 1):
                factor[feature, other] = whole_hessian[feature, other] - factor[feature, other]
        factorise(factor, penalty[fold])
        for row in range(first, stop):
            block_sign[row], sign[row] = sign[row], 0
        has_converged = descend(table, sign, penalty[fold], weights, gradient, factor, tested, tolerance, scratch)
        for at in range(len(held_out)):
            if has_converged:
                logits[held_out[at]] = dot(weights, tested[at])
            else:
                logits[held_out[at]] = np.nan
        for row in range(first, stop):
            sign[row] = block_sign[row]
    return logits


def compile_solver() -> None:
    """Solve a tiny problem, so that the solver is compiled and cached."""
    rows = np.arange(8)
    FoldedLogistic(rows[:, None] % 3.0, rows % 2 == 0, rows // 4, rows >= 0, Recipe("lr")).logits([0])
