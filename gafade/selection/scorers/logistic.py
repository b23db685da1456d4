"""The fast path: cross-validated logistic regression for many masks over one table."""

from collections.abc import Sequence

import numpy as np

from gafade.compiled import compiled
from gafade.selection.scorers.folded import Recipe
from gafade.selection.scorers.logistic_loss import dot, fill_derivatives, fill_hessian
from gafade.selection.scorers.newton import descend, factorise, fit_roughly

TOLERANCE = 1e-2
_FIRM = 1e12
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
        self._table = table
        self._sign = np.where(labels[self.order[:trained]], 1.0, -1.0)
        self._bounds = np.searchsorted(fold[:trained], np.arange(folds + 1))
        self._tested_rows = np.argsort(fold, kind="stable")
        self._tested_bounds = np.searchsorted(fold[self._tested_rows], np.arange(folds + 1))
        self._penalties = _fold_penalties(table[:, :trained], self._bounds)
        self._recipe = recipe

    def ordered_logits(self, mask: Sequence[int], tolerance: float = TOLERANCE) -> np.ndarray:
        """Logits of the rows `order`; NaN in a fold that did not converge. Signs are exact at any tolerance."""
        folds = (self._bounds, self._penalties, self._tested_rows, self._tested_bounds)
        c = self._recipe.c_for(len(self._sign), len(mask))
        return _solve_folds(self._table, np.array(mask, dtype=np.int64), self._sign, *folds, c, tolerance)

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
    mask: np.ndarray,
    sign: np.ndarray,
    bounds: np.ndarray,
    penalties: np.ndarray,
    tested_rows: np.ndarray,
    tested_bounds: np.ndarray,
    c: float,
    tolerance: float,
) -> np.ndarray:
    """Each row's logit under the model that was fitted without its fold; NaN where a fit failed.

    `all_columns` has shape (features, rows), with the training rows first and in blocks by fold that end at `bounds`.
    `penalties` has a row for each fold, and a last one for the fit to all rows. That fit is done once. Each fold starts
    from it, with the fold's own block subtracted from the gradient and the Hessian.
    """
    size, rows, folds = len(mask) + 1, len(sign), len(bounds) - 1
    table, penalty = np.empty((size, rows)), np.zeros((folds + 1, size))
    table[0] = 1
    for feature in range(1, size):
        for row in range(rows):
            table[feature, row] = all_columns[mask[feature - 1], row]
        penalty[:, feature] = penalties[:, mask[feature - 1]] / c
    sign, positives = sign.copy(), (sign > 0).sum()
    scratch, residuals = np.empty((2, rows)), np.empty(rows)
    start, whole_gradient, whole_hessian = np.zeros(size), np.zeros(size), np.zeros((size, size))
    if 0 < positives < rows:
        start[0] = np.log(positives / (rows - positives))
        # A warm start from a subsample. One from a parent mask would make the score depend on the search's history.
        if rows > _ROWS_FOR_SUBSAMPLE:
            few = np.ascontiguousarray(table[:, ::_SUBSAMPLE_STEP])
            fit_roughly(few, sign[::_SUBSAMPLE_STEP].copy(), penalty[folds], start, scratch)
        fit_roughly(table, sign, penalty[folds], start, scratch)
        fill_derivatives(table, sign, start, scratch[0], residuals, whole_gradient, whole_hessian)

    gradient, factor = np.zeros(size), np.zeros((size, size))
    logits = np.full(all_columns.shape[1], np.nan)
    for fold in range(folds):
        first, stop = bounds[fold], bounds[fold + 1]
        held_out = tested_rows[tested_bounds[fold] : tested_bounds[fold + 1]]
        positives_left = positives
        for row in range(first, stop):
            positives_left -= sign[row] > 0
        if positives_left == 0 or positives_left == rows - (stop - first):  # This fold has only one class to learn.
            logits[held_out] = np.inf if positives_left else -np.inf
            continue
        tested = np.ones((len(held_out), size))
        for feature in range(1, size):
            for at in range(len(held_out)):
                tested[at, feature] = all_columns[mask[feature - 1], held_out[at]]
        fill_hessian(table, residuals, first, stop, factor)
        for feature in range(size):
            of_block = dot(residuals[first:stop], table[feature, first:stop])
            gradient[feature] = whole_gradient[feature] + penalty[fold, feature] * start[feature] - of_block
            for other in range(feature + 1):
                factor[feature, other] = whole_hessian[feature, other] - factor[feature, other]
        factorise(factor, penalty[fold])
        weights, block_sign = start.copy(), sign[first:stop].copy()
        sign[first:stop] = 0
        if descend(table, sign, penalty[fold], weights, gradient, factor, tested, tolerance, scratch):
            for at in range(len(held_out)):
                logits[held_out[at]] = dot(weights, tested[at])
        sign[first:stop] = block_sign
    return logits
