"""The fast path of logistic regression for more than two classes.

All training rows are fitted once. Each fold starts from that fit, and borrows its Hessian as the preconditioner of
L-BFGS (Nocedal, Mathematics of Computation 35, 1980). As in `logistic`, the table is scaled once, and standardising
inside a fold only changes the penalties.
"""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from gafade.selection.scorers.folded import FoldedTable, Recipe
from gafade.selection.scorers.multinomial_loss import Loss, Preconditioner
from gafade.selection.scorers.threads import one_blas_thread

# A fit ends when the loss that is left to gain, per weight, is below this. Only a borderline row can then still change.
# With fewer rows a step is cheap and one row counts for more, so the fit goes further.
_SETTLED, _MANY_ROWS = 2e-6, 8000
_ROUGH = 1e-3
_STEPS_REMEMBERED = 12
_STEPS_PER_HESSIAN = 40
_STEPS_PER_EARLY_HESSIAN = 10
_MAX_HESSIANS = 12
_MAX_SHORTENINGS = 30
_ROWS_AT_ONCE = 512  # Of a long table, so that it is never copied in double precision.


class FoldedMultinomial:
    """Gives the held-out logits of `LogisticRegression(C=c)`, fitted to convergence."""

    def __init__(self, table: FoldedTable, recipe: Recipe) -> None:
        self._table = table
        self._class_weights = table.class_weights(recipe.is_balanced)
        self._means, self._scales = (by_fold[-1] for by_fold in table.scaling())
        self._trained = self._standardised(table.trained, list(range(len(self._means))))
        self._penalties = (table.scaling(recipe.standardises)[1] / self._scales) ** 2
        self._recipe = recipe

    def __call__(self, mask: Sequence[int]) -> np.ndarray:
        with one_blas_thread(), np.errstate(all="ignore"):
            try:
                return self._logits(list(mask))
            except np.linalg.LinAlgError:
                return np.full((len(self._table.fold), self._table.classes), np.nan)

    def _logits(self, mask: list[int]) -> np.ndarray:
        table, logits = self._table, self._table.blank_logits()
        if not table.needs_fit[-1]:
            return logits
        trained = self._trained[np.append(0, np.array(mask, int) + 1)]
        whole = self._loss(trained, mask, table.folds)
        seen = table.class_counts[-1] > 0
        start = _fit_roughly(whole)
        shared = whole.preconditioner(start)
        for fold in np.flatnonzero(table.needs_fit[:-1]).tolist():
            loss = self._loss(trained, mask, fold)
            present = table.class_counts[fold] > 0
            weights = start[present[seen]]
            weights = _fit(loss, weights - weights.mean(axis=0), shared if len(weights) == len(start) else None)
            rows = table.tested(fold)
            logits[rows if present.all() else np.ix_(rows, present)] = (weights @ self._standardised(rows, mask)).T
        return logits

    def _standardised(self, rows: np.ndarray, mask: list[int]) -> np.ndarray:
        """The intercept's ones and some columns, with shape (1 + columns, rows)."""
        table = np.ones((1 + len(mask), len(rows)), np.float32)
        means = self._means[mask]
        scales = self._scales[mask]
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            table[1:, part] = ((self._table.values[rows[part]].take(mask, axis=1) - means) / scales).T
        return table

    def _loss(self, trained: np.ndarray, mask: list[int], fold: int) -> Loss:
        table = self._table
        kept = np.flatnonzero(table.fold[table.trained] != fold)
        rows, present = table.trained[kept], table.class_counts[fold] > 0
        labels = table.labels[rows]
        # For two classes scikit-learn fits one vector of weights. That equals two vectors with twice the penalty.
        c = self._recipe.c_for(len(table.trained), len(mask))
        penalty = np.append(0, self._penalties[fold, mask]) * (2 if present.sum() == 2 else 1) / c
        row_weights = table.weights[rows] * self._class_weights[fold, labels]
        return Loss(trained.take(kept, axis=1), (np.cumsum(present) - 1)[labels], row_weights, penalty)


def refitted(loss: Loss, weights: np.ndarray) -> np.ndarray:
    """The optimum, from the weights of a similar model or from zeros. If the fit fails, the weights it started from."""
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        weights = weights if weights.any() else _fit_roughly(loss)
        fitted = _fit(loss, weights, None)
        return fitted if np.isfinite(fitted).all() else weights
    return weights


def _fit_roughly(loss: Loss) -> np.ndarray:
    """Weights near the optimum. Far from it the Hessian changes quickly, so a cheap one is renewed often."""
    weights = np.zeros((loss.classes, len(loss.penalty)))
    for _ in range(_MAX_HESSIANS):
        cheap = loss.preconditioner(weights, is_cheap=True)
        weights, is_done = _descend(loss, weights, cheap, _STEPS_PER_EARLY_HESSIAN, _ROUGH)
        if is_done:
            break
    return weights


def _fit(loss: Loss, weights: np.ndarray, borrowed: Preconditioner | None) -> np.ndarray:
    """The optimum, or NaN."""
    tolerance = _SETTLED * min(max(loss.rows / _MANY_ROWS, 0.01), 1)
    for _ in range(_MAX_HESSIANS):
        weights, is_done = _descend(
            loss, weights, borrowed or loss.preconditioner(weights), _STEPS_PER_HESSIAN, tolerance
        )
        if is_done:
            return weights
        borrowed = None
    return weights * np.nan


def _descend(
    loss: Loss, weights: np.ndarray, precondition: Preconditioner, steps: int, tolerance: float
) -> tuple[np.ndarray, bool]:
    """Take up to so many steps of L-BFGS. Gives the new weights, and whether they are within the tolerance."""
    memory: deque[tuple[np.ndarray, np.ndarray, float]] = deque(maxlen=_STEPS_REMEMBERED)
    gradient = loss.gradient(weights)
    # With a weak penalty, separable classes have almost no loss left long before the boundary has settled.
    enough = tolerance * weights.size * np.clip(10 * loss.penalty.max(), loss.mean_weight / 100, loss.mean_weight)
    for _ in range(steps):
        step = _step(gradient, memory, precondition)
        slope = np.vdot(gradient, step)
        if not np.isfinite(slope):
            raise np.linalg.LinAlgError("The step is not finite.")
        if -slope < enough and (memory or not slope):
            return weights + step, True
        share = min(1.0, (10 + np.linalg.norm(weights)) / np.linalg.norm(step))
        for _ in range(_MAX_SHORTENINGS):  # The loss is convex, so its slope alone tells whether a step went too far.
            move = share * step
            new_gradient = loss.gradient(weights + move)
            new_slope = np.vdot(new_gradient, step)
            if new_slope <= -0.5 * slope:
                break
            share *= max(slope / (slope - new_slope), 0.1)
        change = new_gradient - gradient
        curvature = float(np.vdot(move, change))
        if curvature > 0:
            memory.append((move, change, curvature))
        weights, gradient = weights + move, new_gradient
    return weights, False


def _step(
    gradient: np.ndarray, memory: Sequence[tuple[np.ndarray, np.ndarray, float]], precondition: Preconditioner
) -> np.ndarray:
    """The two-loop recursion. `memory` holds past moves, how each changed the gradient, and their inner products."""
    step, shares = -gradient, []
    for move, change, curvature in reversed(memory):
        shares.append(np.vdot(move, step) / curvature)
        step -= shares[-1] * change
    step = precondition(step)
    for move, change, curvature in memory:
        step += (shares.pop() - np.vdot(change, step) / curvature) * move
    return step
