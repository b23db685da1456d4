"""The loss of a shrunk linear model on the training rows, from which a mask's fitness follows.

It is smooth: every row counts, so a weak feature shows its worth, and a few borderline rows cannot decide. The
shrinkage keeps a feature from gaining much on noise. A mask takes one fit, where cross-validation takes one a fold.
"""

import math
from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator, cg
from scipy.special import expit

from gafade.selection import tuning
from gafade.selection.fitness.rankings import scaling
from gafade.selection.fitness.view import View
from gafade.selection.scorers.logistic_loss import dot, fill_logits, total_loss
from gafade.selection.scorers.newton import fit_roughly

_WIDEST_FOR_NEWTON, _WIDEST_TO_FACTOR = 150, 1000
_MOST_STEPS = 200


class Fitted(NamedTuple):
    """A model's loss in nats, and its weights of shape (logits, 1 + columns) with the intercept first."""

    loss: float
    weights: np.ndarray


class Likelihood:
    """Standardised logistic regression with this `c`, whose loss includes its penalty.

    Where the view `is_discriminant`, it is shrunk linear discriminant analysis, which has a closed form. Each class
    then weighs the same, as it does in the macro F-score.
    """

    def __init__(self, view: View, c: float) -> None:
        self.view, self.c = view, c
        self.classes, self.labels = np.unique(view.target, return_inverse=True)
        self.indicators = (np.arange(len(self.classes))[:, None] == self.labels).astype(np.float32)
        self._row_shares = (1 / (len(self.classes) * np.bincount(self.labels)))[self.labels].astype(np.float32)
        self._sign = 2.0 * self.labels - 1
        self._blind_loss = blind_loss(self.labels)
        self._means, self._scales = scaling(view.values)
        self._type = np.float32 if view.is_discriminant else np.float64
        if sparse.issparse(view.values):
            self._dense = None
        else:
            self._dense = self._scaled(view.values, slice(None))

    @property
    def shrinkage(self) -> float:
        """What discriminant analysis adds to each variance."""
        return tuning.LEAST_SHRINKAGE + 1 / (self.c * len(self.labels))

    @property
    def _most_squares(self) -> float:
        return tuning.WEIGHT_BUDGET * self.c * len(self.labels) * math.log(len(self.classes))

    def with_c(self, c: float) -> "Likelihood":
        """The same rows with another penalty."""
        other = copy(self)
        other.c = c
        return other

    def table(self, places: Sequence[int] | np.ndarray) -> np.ndarray:
        """Some columns, standardised, with shape (columns, rows)."""
        if self._dense is None:
            return self._scaled(self.view.values[:, places], places)
        return self._dense[places]

    def fit(self, places: Sequence[int]) -> Fitted:
        """The model of some columns of the view's `values`."""
        if len(self.classes) < 2:
            return Fitted(0.0, np.zeros((1, len(places) + 1)))
        is_discriminant = self.view.is_discriminant
        is_narrow = len(places) <= (_WIDEST_TO_FACTOR if is_discriminant else _WIDEST_FOR_NEWTON)
        table = self.table(places) if is_narrow else self._operator(places)
        if is_discriminant:
            return self._discriminant(table, places)
        return self._logistic(table)

    def logits(self, places: Sequence[int], values: Any) -> np.ndarray:
        """That model's logits for other rows, with shape (classes, rows)."""
        weights = self.fit(places).weights
        slopes = weights[:, 1:] / self._scales[places]
        logits = (values[:, places] @ slopes.T + weights[:, 0] - slopes @ self._means[places]).T
        if len(logits) < len(self.classes):
            return np.vstack([np.zeros_like(logits), logits])
        return logits

    def quadratic(self, places: Sequence[int], table: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """The ridge regression that is like the loss near the fit of some columns, whose `table` is given.

        It gives the rows' weights, their targets times those weights, and the penalty.
        """
        if not self.view.is_discriminant:
            weights = self.fit(places).weights[0]
            logits = weights[0] + weights[1:] @ table
            probabilities = expit(logits)
            curvature = probabilities * (1 - probabilities)
            return curvature, (curvature * logits + self.labels - probabilities)[None], 1 / self.c
        share, rows = 1 / len(self.classes), len(self.labels)
        curvature = rows * self._row_shares
        return curvature, curvature * (self.indicators - share) / math.sqrt(share), rows * self.shrinkage

    def _scaled(self, values: Any, places: Any) -> np.ndarray:
        dense = values.toarray() if sparse.issparse(values) else values
        return np.ascontiguousarray(((dense - self._means[places]) / self._scales[places]).T, self._type)

    def _operator(self, places: Sequence[int]) -> LinearOperator:
        """The same as `table`, for products alone. Sparse columns stay sparse."""
        if self._dense is not None:
            table = self._dense[places].astype(np.float32, copy=False)

            def product(matrix: np.ndarray) -> Any:
                return lambda other: (matrix @ other.astype(np.float32)).astype(np.float64)

            down, up = product(table), product(table.T)
            return LinearOperator(table.shape, down, up, down, np.float64, up)
        scales = self._scales[places]
        shift = aslinearoperator((self._means[places] / scales)[:, None])
        scaled = aslinearoperator((self.view.values[:, places] @ sparse.diags(1 / scales)).T)
        return scaled - shift @ aslinearoperator(np.ones((1, len(self.labels))))

    def _logistic(self, table: Any) -> Fitted:
        sign = self._sign
        if isinstance(table, np.ndarray):
            loss, weights = _newton_fit(table, sign, self.c)
            return Fitted(loss, weights[None])

        from scipy import optimize  # Only wide masks need it, and a worker starts sooner without it.

        def with_gradient(weights: np.ndarray) -> tuple[float, np.ndarray]:
            margins = sign * (weights[0] + table.T @ weights[1:])
            residuals = -sign * expit(-margins)
            pull = weights[1:] / self.c
            loss = np.logaddexp(0, -margins).sum() + pull @ weights[1:] / 2
            return loss, np.append(residuals.sum(), table @ residuals + pull)

        options = {"maxiter": _MOST_STEPS, "ftol": 1e-4}
        start = np.zeros(table.shape[0] + 1)
        result = optimize.minimize(with_gradient, start, jac=True, method="L-BFGS-B", options=options)
        return Fitted(float(result.fun), result.x[None])

    def _class_means(self, table: Any) -> np.ndarray:
        return table @ (self.indicators * self._row_shares).T * np.float64(len(self.classes))

    def _moments(self, table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Some columns' class means, and their covariance within the classes."""
        means = self._class_means(table)
        weighted = table * np.sqrt(self._row_shares)
        return means, weighted @ weighted.T - means @ means.T / len(self.classes)

    @cached_property
    def _all_moments(self) -> tuple[np.ndarray, np.ndarray] | None:
        if self._dense is None or len(self._dense) > _WIDEST_TO_FACTOR:
            return None
        return self._moments(self._dense)

    def _discriminant(self, table: Any, places: Sequence[int]) -> Fitted:
        rows, classes = len(self.labels), len(self.classes)
        if isinstance(table, np.ndarray):
            known = self._all_moments
            if known:
                means, within = (known[0][places], known[1][places][:, places])
            else:
                means, within = self._moments(table)
            slopes = np.linalg.solve(within + self.shrinkage * np.eye(len(within)), means)
        else:
            means = self._class_means(table)

            def times(flat: np.ndarray) -> np.ndarray:
                matrix = flat.reshape(means.shape)
                within = table @ (self._row_shares[:, None] * (table.T @ matrix)) - means @ (means.T @ matrix) / classes
                return (within + self.shrinkage * matrix).ravel()

            system = LinearOperator((means.size, means.size), times, dtype=np.float64)
            slopes = cg(system, means.ravel(), rtol=1e-3, maxiter=_MOST_STEPS)[0].reshape(means.shape)
        # Small weights stand in for the penalty, so that a wider margin still counts once every row is right.
        slopes *= min(1, np.sqrt(self._most_squares / max(np.square(slopes).sum(), 1e-300)))
        offsets = -(slopes * means).sum(axis=0) / 2
        if isinstance(table, np.ndarray):
            logits = slopes.T.astype(np.float32) @ table
        else:
            logits = (table.T @ slopes).T
        logits += offsets[:, None].astype(np.float32)
        logits -= logits.max(axis=0)
        powers = np.exp(np.maximum(logits, -30, out=logits), out=logits)
        right = powers[self.labels, np.arange(rows)] / powers.sum(axis=0)
        floor = tuning.PROBABILITY_FLOOR
        # The model is far too sure of its worst mistakes, so a floor keeps these from outweighing all other rows.
        mean = np.log(floor + (1 - floor) * right) @ self._row_shares.astype(float)
        share = mean / math.log(floor + (1 - floor) / classes)
        return Fitted(float(share * self._blind_loss), np.column_stack([offsets, slopes.T]))


def _newton_fit(columns: np.ndarray, sign: np.ndarray, c: float) -> tuple[float, np.ndarray]:
    """The penalised logistic loss at its least, and the weights there."""
    size, rows = len(columns) + 1, len(sign)
    table = np.empty((size, rows))
    penalty = np.full(size, 1 / c)
    weights = np.zeros(size)
    scratch = np.empty((2, rows))
    table[0], table[1:], surplus = 1, columns, float(sign.sum())
    penalty[0] = 0
    weights[0] = math.log((rows + surplus) / (rows - surplus))
    for step in (64, 8):  # A warm start from some of the rows. One from a parent would make the loss depend on it.
        if rows > 50 * step:
            fit_roughly(table, sign, penalty / math.sqrt(step), weights, scratch, step)
    fit_roughly(table, sign, penalty, weights, scratch)
    fill_logits(table, weights, scratch[0])
    return total_loss(scratch[0], sign, scratch[1]) + dot(penalty * weights, weights) / 2, weights


def blind_loss(labels: np.ndarray) -> float:
    """The loss of a model that knows only how often each class occurs; at least 1."""
    counts = np.unique(labels, return_counts=True)[1]
    return max(-float(counts @ np.log(counts / len(labels))), 1.0)
