"""A quasi-Newton solver for the logistic loss plus sum(penalty·weights²) / 2. See `logistic_loss` for the layout.

A Hessian costs as much as several gradients. So one is factored, and then kept for as long as it works, with a BFGS
correction from each step (Nocedal, Mathematics of Computation 35, 1980).
"""

from typing import Any

import numpy as np

from gafade.numerics.compiled import compiled, vectorised
from gafade.selection.scorers.logistic_loss import (
    dot,
    fill_derivatives,
    fill_gradient,
    fill_hessian,
    fill_logits,
    fill_residuals,
)

_MAX_ITERATIONS = 200
_MAX_SHORTENINGS = 60
_STEPS_REMEMBERED = 8
_EXACT = 1e-8
_ROUGH = 0.05
# `memory[step, _MOVE]` is how the weights changed in a step, and `memory[step, _CHANGE]` how the gradient did. Each has
# one more entry at its end: the inner product of the two, and a number that `_fill_step` passes between its loops.
_MOVE, _CHANGE = 0, 1
_ZERO: Any = np.int64(0)  # A function that is called with a literal 0 would be compiled a second time.


@vectorised
def factorise(hessian: np.ndarray, penalty: np.ndarray) -> None:
    """Add the penalty, and replace the lower triangle by its Cholesky factor. A pivot lost to rounding is raised."""
    for column in range(len(hessian)):  # By columns, since the rows of one do not wait for each other.
        least_pivot = 1e-13 * abs(hessian[column, column]) + 1e-14
        scale = 1.0
        hessian[column, column] += penalty[column]
        for row in range(column, len(hessian)):
            rest = hessian[row, column]
            for at in range(column):
                rest -= hessian[row, at] * hessian[column, at]
            if row == column:
                rest = max(abs(rest), least_pivot)
                scale = 1 / np.sqrt(rest)
            hessian[row, column] = rest * scale


@vectorised
def _fill_step(factor: np.ndarray, gradient: np.ndarray, memory: np.ndarray, remembered: int, out: np.ndarray) -> None:
    """The Newton step -H⁻¹·gradient, where H is the factored Hessian corrected by the remembered steps."""
    size = len(out)
    for at in range(size):
        out[at] = -gradient[at]
    for past in range(remembered - 1, -1, -1):  # The first loop of the two-loop recursion, from the newest step.
        share = 0.0
        for at in range(size):
            share += memory[past, _MOVE, at] * out[at]
        memory[past, _CHANGE, size] = share = share / memory[past, _MOVE, size]
        for at in range(size):
            out[at] -= share * memory[past, _CHANGE, at]
    for row in range(size):  # Forward substitution with the factor.
        value = out[row]
        for column in range(row):
            value -= factor[row, column] * out[column]
        out[row] = value / factor[row, row]
    for row in range(size - 1, -1, -1):  # Back substitution with its transpose.
        out[row] = value = out[row] / factor[row, row]
        for column in range(row):
            out[column] -= factor[row, column] * value
    for past in range(remembered):  # The second loop, from the oldest step.
        share = 0.0
        for at in range(size):
            share += memory[past, _CHANGE, at] * out[at]
        share = memory[past, _CHANGE, size] - share / memory[past, _MOVE, size]
        for at in range(size):
            out[at] += share * memory[past, _MOVE, at]


@vectorised
def _predictions_are_settled(tested: np.ndarray, weights: np.ndarray, reach: float) -> bool:
    """Whether no move of the weights as long as `reach` could carry a tested row over the boundary."""
    for row in range(len(tested)):
        logit = squared_length = 0.0
        for at in range(len(weights)):
            logit += weights[at] * tested[row, at]
            squared_length += tested[row, at] * tested[row, at]
        if logit * logit <= reach * reach * squared_length:
            return False
    return True


@compiled
def descend(
    table: np.ndarray,
    sign: np.ndarray,
    penalty: np.ndarray,
    weights: np.ndarray,
    gradient: np.ndarray,
    factor: np.ndarray,
    tested: np.ndarray,
    tolerance: float,
    scratch: np.ndarray,
) -> bool:
    """Move `weights` to the optimum, from a point whose `gradient` and factored Hessian are given. False if that fails.

    It stops once a step is shorter than `tolerance` and the predictions for the `tested` rows, of shape
    (rows, features), can no longer change. `scratch` has shape (2, rows of the table).
    """
    size, rows = len(weights), len(sign)
    logits, residuals = scratch[0, :rows], scratch[1, :rows]
    step = np.empty(size)
    trial = np.empty(size)
    new_gradient = np.empty(size)
    memory = np.empty((_STEPS_REMEMBERED, 2, size + 1))
    remembered = _ZERO
    last_length = np.inf
    for _ in range(_MAX_ITERATIONS):
        _fill_step(factor, gradient, memory, remembered, step)
        length = np.sqrt(dot(step, step))
        if remembered and (length > 0.5 * last_length or remembered == len(memory)):
            # The steps have stopped shrinking fast, so the Hessian is out of date.
            fill_hessian(table, residuals, _ZERO, rows, factor)
            factorise(factor, penalty)
            remembered = _ZERO
            _fill_step(factor, gradient, memory, remembered, step)
            length = np.sqrt(dot(step, step))
        slope = dot(gradient, step)
        if not np.isfinite(length):
            return False
        if length < tolerance:
            for at in range(size):
                trial[at] = weights[at] + step[at]
            if length < _EXACT or _predictions_are_settled(tested, trial, 2 * length):
                for at in range(size):
                    weights[at] = trial[at]
                return True
        if length < 1e-2 and -slope < 1e-19:  # All that is left is rounding along a flat direction.
            return True

        # The line search. The loss is convex, so its slope alone tells whether a step went too far.
        share = min(1.0, (10 + np.sqrt(dot(weights, weights))) / length)
        for _ in range(_MAX_SHORTENINGS):
            for at in range(size):
                trial[at] = weights[at] + share * step[at]
            fill_logits(table, trial, logits)
            fill_residuals(logits, sign, residuals)
            fill_gradient(table, residuals, new_gradient)
            for at in range(size):
                new_gradient[at] += penalty[at] * trial[at]
            new_slope = dot(new_gradient, step)
            if new_slope <= -0.3 * slope:
                break
            share *= max(slope / (slope - new_slope), 0.1)  # To where a straight slope would be zero.

        for at in range(size):
            memory[remembered, _MOVE, at] = trial[at] - weights[at]
            memory[remembered, _CHANGE, at] = new_gradient[at] - gradient[at]
            weights[at], gradient[at] = trial[at], new_gradient[at]
        memory[remembered, _MOVE, size] = max(share * (new_slope - slope), 1e-300)
        remembered += 1
        last_length = length if new_slope > slope else 0.0  # A step that showed no curvature forces a new Hessian.
    return False


def fit_roughly(
    table: np.ndarray,
    sign: np.ndarray,
    penalty: np.ndarray,
    weights: np.ndarray,
    scratch: np.ndarray,
    step: int = 1,
) -> None:
    """Bring `weights` near enough to the optimum to start other fits from. With only one class there is none.

    With a `step`, only every so many rows count.
    """
    if step > 1:
        table = np.ascontiguousarray(table[:, ::step])
        sign = sign[::step].copy()
    size, rows = table.shape
    if 0 < np.count_nonzero(sign > 0) < rows:
        gradient, factor = np.empty(size), np.empty((size, size))
        fill_derivatives(table, sign, weights, scratch[0, :rows], scratch[1, :rows], gradient, factor)
        factorise(factor, penalty)
        gradient += penalty * weights
        descend(table, sign, penalty, weights, gradient, factor, np.empty((0, size)), _ROUGH, scratch)
