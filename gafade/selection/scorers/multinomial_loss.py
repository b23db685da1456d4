"""The penalised multinomial loss: its gradient, and approximations of its inverse Hessian.

Weights have shape (classes, features), and the first feature is the intercept's constant 1. The large products are in
single precision, which halves their time.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

Preconditioner = Callable[[np.ndarray], np.ndarray]

_WEIGHTS_FOR_ONE_PRODUCT = 250
_WEIGHTS_FOR_WHOLE_HESSIAN = 1300
# Rows with less curvature are left out of a Hessian. An inexact one can slow convergence, but never moves the optimum.
_NEGLIGIBLE = 3e-4
_LOWEST_LOGIT = np.float32(-30)  # Far lower ones give subnormal numbers, with which processors are slow.


class Loss:
    """The sum of -row_weight·log(probability of the label) and penalty·weights² / 2. `columns` is (features, rows)."""

    def __init__(self, columns: np.ndarray, labels: np.ndarray, row_weights: np.ndarray, penalty: np.ndarray) -> None:
        self.classes = int(labels.max()) + 1
        self.penalty = penalty
        self.mean_weight = float(row_weights.mean())
        self.rows = len(labels)
        self._columns = columns
        self._row_weights = row_weights.astype(np.float32)
        self._own_class = labels * len(labels) + np.arange(len(labels))  # Positions in a flat (classes, rows) array.

    @cached_property
    def _rows(self) -> np.ndarray:
        return np.ascontiguousarray(self._columns.T)

    def gradient(self, weights: np.ndarray) -> np.ndarray:
        """The gradient, in the shape of the weights."""
        residuals = self._probabilities(weights, self._row_weights)
        residuals.reshape(-1)[self._own_class] -= self._row_weights
        gradient = (self._columns @ residuals.T).T + self.penalty * weights
        return gradient - gradient.mean(axis=0)  # At the optimum the classes' weights add up to 0.

    def preconditioner(self, weights: np.ndarray, is_cheap: bool = False) -> Preconditioner:
        """A function that multiplies by about the inverse Hessian. A cheap one ignores how classes interact."""
        probabilities = self._probabilities(weights, np.float32(1))
        if is_cheap and not weights.any():  # All classes have the same block.
            return self._inverse_by_class(probabilities[:1])
        if weights.size <= _WEIGHTS_FOR_ONE_PRODUCT:
            return self._inverse_of(self._dense_hessian(probabilities))
        if is_cheap or weights.size > _WEIGHTS_FOR_WHOLE_HESSIAN:
            return self._inverse_by_class(probabilities)
        return self._inverse_of(self._hessian_by_pairs(probabilities))

    def _probabilities(self, weights: np.ndarray, times: np.ndarray | np.float32) -> np.ndarray:
        powers = weights.astype(np.float32) @ self._columns
        powers -= powers.max(axis=0)
        np.exp(np.clip(powers, _LOWEST_LOGIT, np.float32(0), out=powers), out=powers)
        powers *= times / powers.sum(axis=0)
        return powers

    def _block(self, curvature: np.ndarray) -> np.ndarray:
        """The sum over the rows of curvature·row·rowᵀ."""
        used = np.flatnonzero(curvature > _NEGLIGIBLE * min(1, 10 * self.penalty.max()))
        rows = self._rows.take(used, axis=0)
        rows *= np.sqrt(curvature[used] * self._row_weights[used])[:, None]
        return rows.T @ rows

    def _dense_hessian(self, probabilities: np.ndarray) -> np.ndarray:
        size, every = len(self.penalty), np.arange(self.classes)
        spread = ((probabilities * np.sqrt(self._row_weights))[:, None] * self._columns).reshape(-1, self.rows)
        hessian = -(spread @ spread.T).reshape(self.classes, size, self.classes, size)
        hessian[every, :, every] = 0
        hessian[every, :, every] = -hessian.sum(axis=2)  # The probabilities add up to 1, so each row of blocks to 0.
        return hessian

    def _hessian_by_pairs(self, probabilities: np.ndarray) -> np.ndarray:
        """Two classes interact only in the rows where both are likely, and those are few."""
        size = len(self.penalty)
        hessian = np.zeros((self.classes, size, self.classes, size), np.float32)
        for first in range(self.classes):
            for second in range(first):
                block = self._block(probabilities[first] * probabilities[second])
                hessian[first, :, second] = hessian[second, :, first] = -block
        every = np.arange(self.classes)
        hessian[every, :, every] = -hessian.sum(axis=2)
        return hessian

    def _inverse_of(self, hessian: np.ndarray) -> Preconditioner:
        from scipy.linalg import blas, cholesky

        square = hessian.reshape(self.classes * len(self.penalty), -1)
        self._add_penalty(square)
        factor = cholesky(square.T, lower=True, overwrite_a=True, check_finite=False)

        def solve(gradient: np.ndarray) -> np.ndarray:
            half = blas.strsv(factor, gradient.astype(np.float32).ravel(), lower=1)
            return _centred(blas.strsv(factor, half, lower=1, trans=1).reshape(gradient.shape))

        return solve

    def _inverse_by_class(self, probabilities: np.ndarray) -> Preconditioner:
        from scipy.linalg import cholesky, lapack

        halves = []
        for of_class in probabilities:
            block = self._block(of_class * (1 - of_class))
            self._add_penalty(block)
            halves.append(lapack.strtri(cholesky(block, lower=True, check_finite=False), lower=1)[0])
        stacked = np.array(halves)
        inverses = stacked.transpose(0, 2, 1) @ stacked
        return lambda gradient: _centred((inverses @ gradient.astype(np.float32)[:, :, None])[:, :, 0])

    def _add_penalty(self, square: np.ndarray) -> None:
        """The intercepts get a small penalty too, and all weights one against rounding, so that a factor exists."""
        penalty = np.append(0.01 * min(self.penalty.max(), self.mean_weight), self.penalty[1:])
        np.fill_diagonal(square, square.diagonal() * (1 + 2e-5) + np.resize(penalty, len(square)))


def _centred(step: np.ndarray) -> np.ndarray:
    return step - step.mean(axis=0, dtype=np.float64)
