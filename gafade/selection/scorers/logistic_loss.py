"""The logistic loss and its derivatives, compiled.

The loss is sum(log(1 + exp(-sign·logit))) over the rows, where a row's logit is weights·row. `sign` is +1 for a
positive row, -1 for a negative one, and 0 for a row that is left out. `table` has shape (features, rows), so that every
inner loop runs along memory, and its first feature is the intercept's constant 1. Results go into `out`, since
allocating would take longer than the arithmetic.
"""

import numpy as np

from gafade.numerics.compiled import vectorised

_FEATURES_FOR_BLAS = 20


@vectorised
def dot(first: np.ndarray, second: np.ndarray) -> float:
    """The inner product. For short vectors this is faster than a call to BLAS."""
    result = 0.0
    for at in range(len(first)):
        result += first[at] * second[at]
    return result


@vectorised
def fill_logits(table: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """Each row's logit. Three features are added per pass, so that `out` is read and written less often."""
    for row in range(len(out)):
        out[row] = weights[0]
    done = 1
    while done + 2 < len(weights):
        first, second, third = weights[done], weights[done + 1], weights[done + 2]
        for row in range(len(out)):
            out[row] += first * table[done, row] + second * table[done + 1, row] + third * table[done + 2, row]
        done += 3
    for feature in range(done, len(weights)):
        weight = weights[feature]
        for row in range(len(out)):
            out[row] += weight * table[feature, row]


@vectorised
def fill_residuals(logits: np.ndarray, sign: np.ndarray, out: np.ndarray) -> None:
    """Each row's probability less its label, which is the loss's slope in that row's logit."""
    for row in range(len(logits)):
        # SIMD has no exp. So exp(margin) is a short Taylor series of margin / 256, squared eight times: good to 1e-10.
        x = min(max(sign[row] * logits[row], -48.0), 48.0) * (1 / 256)
        power = 1 / 720 + x * (1 / 5040 + x * (1 / 40320))
        power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * power)))))
        for _ in range(8):
            power *= power
        out[row] = -sign[row] / (1 + power)


def total_loss(logits: np.ndarray, sign: np.ndarray, scratch: np.ndarray) -> float:
    """The loss of all rows."""
    fill_residuals(np.abs(logits), np.ones(len(sign)), scratch)
    return _summed_loss(logits, sign, scratch)


@vectorised
def _summed_loss(logits: np.ndarray, sign: np.ndarray, scratch: np.ndarray) -> float:
    """Many rows share one logarithm, of a product of probabilities of at least a half."""
    loss = 0.0
    for start in range(0, len(sign), 512):
        product, part = 1.0, scratch[start : start + 512]
        for row in range(len(part)):
            product *= 1 + part[row]
        loss -= np.log(product)
    for row in range(len(sign)):
        loss += max(-sign[row] * logits[row], 0.0)
    return loss


@vectorised
def fill_gradient(table: np.ndarray, residuals: np.ndarray, out: np.ndarray) -> None:
    """The gradient in the weights, again three features per pass."""
    done = 0
    while done + 2 < len(out):
        first = second = third = 0.0
        for row in range(len(residuals)):
            first += residuals[row] * table[done, row]
            second += residuals[row] * table[done + 1, row]
            third += residuals[row] * table[done + 2, row]
        out[done], out[done + 1], out[done + 2] = first, second, third
        done += 3
    for feature in range(done, len(out)):
        total = 0.0
        for row in range(len(residuals)):
            total += residuals[row] * table[feature, row]
        out[feature] = total


@vectorised
def fill_hessian(table: np.ndarray, residuals: np.ndarray, start: int, stop: int, out: np.ndarray) -> None:
    """The lower triangle of the Hessian over rows `start` up to `stop`. A row weighs p(1 - p), p its probability."""
    if len(out) >= _FEATURES_FOR_BLAS:
        _fill_wide_hessian(table, residuals, start, stop, out)
        return
    block = residuals[start:stop]
    weighted = np.empty(stop - start)
    for feature in range(len(out)):
        values = table[feature, start:stop]
        for row in range(len(block)):
            weighted[row] = abs(block[row]) * (1 - abs(block[row])) * values[row]
        for other in range(feature + 1):
            out[feature, other] = dot(weighted, table[other, start:stop])


@vectorised
def _fill_wide_hessian(table: np.ndarray, residuals: np.ndarray, start: int, stop: int, out: np.ndarray) -> None:
    """The same by BLAS, without the rows that lie far from the boundary.

    They weigh almost nothing. An inexact Hessian can slow convergence, but never moves the optimum.
    """
    largest = 0.0
    count = 0
    rows = np.empty(stop - start, np.int64)
    for row in range(start, stop):
        largest = max(largest, abs(residuals[row]))
    for row in range(start, stop):
        rows[count] = row
        count += abs(residuals[row]) > 2e-4 * largest
    roots = np.empty(count + 1)
    weighted = np.empty((len(out), count + 1))
    for at in range(count):
        roots[at] = np.sqrt(abs(residuals[rows[at]]) * (1 - abs(residuals[rows[at]])))
    for feature in range(len(out)):
        for at in range(count):
            weighted[feature, at] = roots[at] * table[feature, rows[at]]
        weighted[feature, count] = 0  # BLAS takes no empty matrix.
    np.dot(weighted, weighted.T, out)


def fill_derivatives(
    table: np.ndarray,
    sign: np.ndarray,
    weights: np.ndarray,
    logits: np.ndarray,
    residuals: np.ndarray,
    gradient: np.ndarray,
    hessian: np.ndarray,
) -> None:
    """All of the above at one point, over all rows."""
    fill_logits(table, weights, logits)
    fill_residuals(logits, sign, residuals)
    fill_gradient(table, residuals, gradient)
    fill_hessian(table, residuals, 0, len(sign), hessian)
