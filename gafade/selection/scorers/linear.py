"""The fast path of the linear SVM, and of two-class logistic regression with weights or without a scaler.

Both are fitted by Newton's method (for the SVM: Keerthi and DeCoste, JMLR 6, 2005). All training rows are fitted once.
Each fold starts from that fit, and corrects its Hessian only for the rows whose curvature has changed.
"""

from collections.abc import Sequence

import numpy as np

from gafade.numerics.compiled import compiled, vectorised
from gafade.selection.scorers.folded import FoldedTable, Recipe
from gafade.selection.scorers.logistic_loss import dot, fill_gradient, fill_logits, fill_residuals
from gafade.selection.scorers.newton import factorise

_TOLERANCE = 1e-4
_MAX_ITERATIONS = 150
_MAX_TRIALS = 40
_CURVATURE_DRIFT = 0.1


class FoldedLinear:
    """Gives the held-out margins of `LinearSVC(C=c)`, one class against the rest, or of `LogisticRegression(C=c)`.

    The table is scaled once. A fold's own scaling changes each weight's penalty, and where its origin lies. The origin
    matters to the SVM alone, which penalises its intercept: the margin of a row at the origin.
    """

    def __init__(self, table: FoldedTable, recipe: Recipe) -> None:
        self._table, self._recipe, self._is_hinge = table, recipe, recipe.classifier == "svm"
        centre, spread = (by_fold[-1] for by_fold in table.scaling())
        means, scales = table.scaling(recipe.standardises)
        ones = np.ones((table.folds + 1, 1))
        self._columns = np.vstack([np.ones(len(table.fold)), (table.columns - centre[:, None]) / spread[:, None]])
        self._penalties = np.hstack([0 * ones, (scales / spread) ** 2])
        self._origins = np.hstack([ones, (means - centre) / spread]) * self._is_hinge
        self._fold, self._weights = table.fold[table.trained], table.weights[table.trained]
        self._blank = table.blank_logits()
        class_weights = table.class_weights(recipe.is_balanced)
        is_present, self._contests = table.class_counts > 0, []
        # Where a fold has two of several classes, their margins are opposite, and the gap between them would be double.
        self._shrink = np.where((is_present.sum(axis=1) == 2) & (table.classes > 2), 0.5, 1)[table.fold, None]
        if table.classes == 2:
            self._blank[table.needs_fit[table.fold], 0] = 0
        for label in [1] if table.classes == 2 else range(table.classes):
            # As in liblinear, "the rest" has a class weight only if it is a single class.
            others = (class_weights * is_present).sum(axis=1) - class_weights[:, label]
            costs = np.column_stack([np.where(is_present.sum(axis=1) == 2, others, 1), class_weights[:, label]])
            sign = np.where(table.labels[table.trained] == label, 1.0, -1.0)
            self._contests.append((label, sign, costs, table.needs_fit & is_present[:, label]))

    def __call__(self, mask: Sequence[int]) -> np.ndarray:
        table = self._table
        logits = self._blank.copy()
        used = np.array([-1, *mask]) + 1
        columns = self._columns[used]
        training = columns.take(table.trained, axis=1)
        rows = (training, np.ascontiguousarray(training.T), self._fold, self._weights)
        c = self._recipe.c_for(len(table.trained), len(mask))
        penalties = self._penalties.take(used, axis=1) / c, self._origins.take(used, axis=1) / np.sqrt(c)
        for label, sign, costs, needs_fit in self._contests:
            weights = _fit_folds(*rows, sign, costs, *penalties, needs_fit, self._is_hinge)
            margins = np.einsum("rf,fr->r", weights.take(table.fold, axis=0), columns)
            np.copyto(logits[:, label], margins, where=needs_fit[table.fold])
        return logits * self._shrink


@compiled
def _fit_folds(
    columns: np.ndarray,
    rows: np.ndarray,
    fold: np.ndarray,
    row_weights: np.ndarray,
    sign: np.ndarray,
    costs: np.ndarray,
    penalties: np.ndarray,
    origins: np.ndarray,
    needs_fit: np.ndarray,
    is_hinge: bool,
) -> np.ndarray:
    """Each fold's weights; NaN where a fit failed. `rows` is `columns` transposed, and `costs` are class weights."""
    size, count = columns.shape
    last = len(needs_fit) - 1
    weights, cost = np.zeros((last + 1, size)), np.empty(count)
    whole_hessian = np.zeros((size, size))
    whole_curvature = np.zeros(count)
    for held in range(last, -1, -1):  # The fit to all rows comes first.
        if needs_fit[held]:
            for row in range(count):
                cost[row] = (fold[row] != held) * row_weights[row] * costs[held, int(sign[row] > 0)]
            for at in range(size):
                weights[held, at] = weights[last, at]
            hessian = whole_hessian if held == last else whole_hessian.copy()
            curvature = whole_curvature if held == last else whole_curvature.copy()
            if not _fit(
                columns, rows, sign, cost, penalties[held], origins[held], is_hinge, weights[held], hessian, curvature
            ):
                weights[held, 0] = np.nan
    return weights


@compiled
def _fit(
    columns: np.ndarray,
    rows: np.ndarray,
    sign: np.ndarray,
    cost: np.ndarray,
    penalty: np.ndarray,
    origin: np.ndarray,
    is_hinge: bool,
    weights: np.ndarray,
    hessian: np.ndarray,
    curvature: np.ndarray,
) -> bool:
    """Move `weights` to the minimum of sum(cost·loss) + (penalty·weights² + (origin·weights)²) / 2; False on failure.

    `hessian` is the sum of curvature·row·rowᵀ, and the two are kept up to date together.
    """
    size, count = columns.shape
    margins = np.empty(count)
    moves = np.empty(count)
    trial = np.empty(count)
    slopes, wanted = np.empty(count), np.empty(count)
    gradient = np.empty(size)
    step = np.empty(size)
    factor = np.empty((size, size))
    fill_logits(columns, weights, margins)
    _fill_derivatives(margins, sign, cost, is_hinge, slopes, wanted)
    for iteration in range(_MAX_ITERATIONS):
        if _update_hessian(rows, wanted, curvature, hessian) or not iteration:
            for at in range(size):
                for other in range(at + 1):
                    factor[at, other] = hessian[at, other] + origin[at] * origin[other]
            factorise(factor, penalty)
        fill_gradient(columns, slopes, gradient)
        intercept = dot(origin, weights)
        for at in range(size):
            gradient[at] += penalty[at] * weights[at] + origin[at] * intercept
        _fill_newton_step(factor, gradient, step)
        length, slope = np.sqrt(dot(step, step)), dot(gradient, step)
        if not np.isfinite(length):
            return False
        if length < _TOLERANCE and (not is_hinge or length < 1e-3 * _TOLERANCE or -slope < 1e-14):
            for at in range(size):
                weights[at] += step[at]
            return True

        # The line search brackets the point where the slope is 0. Along the step, the penalty is a parabola.
        fill_logits(columns, step, moves)
        penalty_slope = intercept * dot(origin, step)
        penalty_bend = dot(origin, step) ** 2
        for at in range(size):
            penalty_slope += penalty[at] * weights[at] * step[at]
            penalty_bend += penalty[at] * step[at] * step[at]
        share = min(1.0, (10 + np.sqrt(dot(weights, weights))) / length)
        low, low_slope, high, high_slope = 0.0, slope, share, 0.0
        for attempt in range(_MAX_TRIALS):
            if attempt:
                share = low + (high - low) * min(max(low_slope / (low_slope - high_slope), 0.2), 0.8)
            for row in range(count):
                trial[row] = margins[row] + share * moves[row]
            _fill_derivatives(trial, sign, cost, is_hinge, slopes, wanted)
            new_slope = dot(slopes, moves) + penalty_slope + share * penalty_bend
            if new_slope > -0.1 * slope:
                high, high_slope = share, new_slope
            elif attempt and new_slope < 0.1 * slope:
                low, low_slope = share, new_slope
            else:
                break
        margins, trial = trial, margins
        for at in range(size):
            weights[at] += share * step[at]
    return False


@vectorised
def _fill_derivatives(
    margins: np.ndarray, sign: np.ndarray, cost: np.ndarray, is_hinge: bool, slopes: np.ndarray, curvature: np.ndarray
) -> None:
    """The first and second derivative of each row's loss in its margin. The SVM's is max(0, 1 - sign·margin)²."""
    if is_hinge:
        for row in range(len(margins)):
            shortfall = 1 - sign[row] * margins[row]
            bend = 2 * cost[row] * (shortfall > 0)
            slopes[row], curvature[row] = -bend * sign[row] * shortfall, bend
    else:
        fill_residuals(margins, sign, slopes)
        for row in range(len(margins)):
            miss = abs(slopes[row])
            slopes[row], curvature[row] = cost[row] * slopes[row], cost[row] * miss * (1 - miss)


@vectorised
def _update_hessian(rows: np.ndarray, wanted: np.ndarray, curvature: np.ndarray, hessian: np.ndarray) -> bool:
    """Correct the Hessian for the rows whose curvature is far from the wanted one. False if there are none.

    An inexact Hessian can slow convergence, but never moves the optimum.
    """
    total = 0.0
    for row in range(len(wanted)):
        total += wanted[row]
    stale = np.empty(len(wanted), np.int64)
    count = 0
    size = len(hessian)
    negligible = 1e-3 * total / len(wanted)
    for row in range(len(wanted)):
        stale[count] = row
        count += abs(wanted[row] - curvature[row]) > _CURVATURE_DRIFT * wanted[row] + negligible
    if not count:
        return False
    unweighted = np.empty((count, size))
    weighted = np.empty((count, size))
    for at in range(count):
        row = stale[at]
        change, curvature[row] = wanted[row] - curvature[row], wanted[row]
        for feature in range(size):
            unweighted[at, feature], weighted[at, feature] = rows[row, feature], change * rows[row, feature]
    correction = np.dot(unweighted.T, weighted)
    for feature in range(size):
        for other in range(size):
            hessian[feature, other] += correction[feature, other]
    return True


@vectorised
def _fill_newton_step(factor: np.ndarray, gradient: np.ndarray, out: np.ndarray) -> None:
    """-H⁻¹·gradient, by forward and back substitution with the Cholesky factor of H."""
    for row in range(len(out)):
        value = -gradient[row]
        for column in range(row):
            value -= factor[row, column] * out[column]
        out[row] = value / factor[row, row]
    for row in range(len(out) - 1, -1, -1):
        out[row] = value = out[row] / factor[row, row]
        for column in range(row):
            out[column] -= factor[row, column] * value
