"""Quick rankings of a table's columns, from which the search starts.

A `target` numbers the classes or, as floats, holds a quantity. A ranking gives column numbers, the best first.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from gafade.selection import tuning

_NEIGHBOURS, _MOST_PROBES, _FEWEST_FOR_RELIEF = 10, 2000, 20
# A larger table is cut down to its best columns by univariate merit, and to evenly spaced rows.
_MOST_CELLS, _MOST_ROWS, _MOST_FOR_ELIMINATION = 20_000_000, 10_000, 2000


def paths(values: Any, target: np.ndarray, by_merit: np.ndarray, size: int, with_relief: bool) -> list[np.ndarray]:
    """The ranking `by_merit`, forward selection up to `size` columns, and elimination. Relief, if wanted, is first."""
    rows = np.arange(0, len(target), math.ceil(len(target) / _MOST_ROWS))
    kept = by_merit[: _MOST_CELLS // len(rows)]
    table = standardised(values[rows][:, kept])
    targets = _targets(target[rows])
    if len(rows) <= _MOST_FOR_ELIMINATION:
        few = len(kept)
    else:
        few = _MOST_FOR_ELIMINATION
    eliminated = np.append(kept[ridge_elimination(table[:, :few], targets)], by_merit[min(few, len(kept)) :])
    rankings = [by_merit, kept[ridge_forward(table, targets, size)], eliminated]
    if with_relief:
        rankings.insert(0, np.append(kept[relief(table, classes_of(target[rows]))], by_merit[len(kept) :]))
    return rankings


def most_columns(rows: int) -> int:
    """How many columns fit in memory."""
    return max(_MOST_CELLS // rows, _MOST_FOR_ELIMINATION // 4)


def scaling(values: Any) -> tuple[np.ndarray, np.ndarray]:
    """Each column's mean and standard deviation. That of a constant column is infinite, which turns it to zeros."""
    if not values.shape[0]:
        return np.zeros(values.shape[1]), np.ones(values.shape[1])
    if not sparse.issparse(values):
        return values.mean(axis=0), np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), np.inf)
    means, squares = (np.asarray(table.mean(axis=0)).ravel() for table in (values, values.multiply(values)))
    return means, np.sqrt(np.where(squares - means**2 > 1e-12 * squares, squares - means**2, np.inf))


def standardised(values: Any) -> np.ndarray:
    """Dense columns with zero mean and unit variance. A constant column becomes zero."""
    table = np.asarray(values.toarray() if sparse.issparse(values) else values, np.float64)
    means, spreads = scaling(table)
    return (table - means) / spreads


def merits(values: Any, target: np.ndarray) -> np.ndarray:
    """The share of each column's variance that the target explains. It has the order of the ANOVA F statistic."""
    targets = _targets(target)
    if not sparse.issparse(values):
        return np.square(standardised(values).T @ targets / len(target)).sum(axis=1)
    return np.square(values.T @ targets / len(target)).sum(axis=1) / np.square(scaling(values)[1])


def ridge_forward(table: np.ndarray, targets: np.ndarray, size: int) -> np.ndarray:
    """Forward selection for ridge regression, by a pivoted Cholesky factor. O(size · rows · columns)."""
    rows, columns = table.shape
    # Of each column, these keep the part that the chosen columns do not explain.
    covariances = table.T @ targets / rows
    variances = np.einsum("ij,ij->j", table, table) / rows + tuning.FORWARD_RIDGE
    factor = np.zeros((min(size, columns), columns))
    chosen = list[int]()
    for step in range(len(factor)):
        gains = np.einsum("ij,ij->i", covariances, covariances) / variances
        gains[chosen] = -1
        best = int(gains.argmax())
        chosen.append(best)
        spread = math.sqrt(variances[best])
        factor[step] = (table[:, best] @ table / rows - factor[:step, best] @ factor[:step]) / spread
        covariances -= np.outer(factor[step], covariances[best] / spread)
        variances = np.maximum(variances - np.square(factor[step]), tuning.FORWARD_RIDGE)
    return np.array(chosen, np.int64)


def ridge_elimination(table: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Recursive elimination (Guyon et al., Machine Learning 46, 2002) with ridge regression."""
    rows, left = table.shape
    order = np.arange(left)
    gram = None
    moments = table.T @ targets
    ridge = rows * tuning.ELIMINATION_RIDGE
    while left > 1:
        kept = order[:left]
        if left > rows:  # The dual problem is the smaller one.
            part = table[:, kept]
            weights = part.T @ np.linalg.solve(part @ part.T + ridge * np.eye(rows), targets)
        else:
            if gram is None:
                gram = table[:, kept].T @ table[:, kept] + ridge * np.eye(left)
            weights = np.linalg.solve(gram, moments[kept])
        best = np.argsort(-np.square(weights).sum(axis=1), kind="stable")
        order[:left] = kept[best]
        left -= max(1, int(tuning.DROPPED_PER_STEP * left))
        gram = None if gram is None else gram[np.ix_(best[:left], best[:left])]
    return order


def relief(table: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Relief, which favours columns that differ more between near rows of different classes than of the same class.

    It sees interactions that linear rankings miss. Noise blurs the distances, so it is repeated on the better half.
    """
    order, left = np.arange(table.shape[1]), table.shape[1]
    probes = np.arange(0, len(table), math.ceil(len(table) / _MOST_PROBES))
    is_same = labels[probes, None] == labels
    count = int(np.clip(np.unique(labels, return_counts=True)[1].min() - 1, 1, _NEIGHBOURS))
    while True:
        part = np.ascontiguousarray(table[:, order[:left]], np.float32)
        distances = np.square(part).sum(axis=1) - 2 * part[probes] @ part.T  # Less a constant for each probe.
        distances[np.arange(len(probes)), probes] = np.inf
        gains = np.zeros(left)
        for sign, is_eligible in ((-1, is_same), (1, ~is_same)):
            for nearest in np.argpartition(np.where(is_eligible, distances, np.inf), count - 1)[:, :count].T:
                gains += sign * np.abs(part[probes] - part[nearest]).sum(axis=0)
        order[:left] = order[np.argsort(-gains, kind="stable")]
        if left <= _FEWEST_FOR_RELIEF:
            return order
        left = max(left // 2, _FEWEST_FOR_RELIEF)


def _targets(target: np.ndarray) -> np.ndarray:
    """Centred columns to regress on: the quantity, or class indicators scaled so that rare classes count too."""
    if target.dtype.kind == "f":
        return standardised(target[:, None])
    indicators = target[:, None] == np.unique(target)
    shares = indicators.mean(axis=0)
    return (indicators - shares) / np.sqrt(shares)


def classes_of(target: np.ndarray) -> np.ndarray:
    """The classes, or the quarters of a quantity."""
    if target.dtype.kind == "f":
        return np.digitize(target, np.quantile(target, [0.25, 0.5, 0.75]))
    return target


def least_cost(costs: np.ndarray, columns: int) -> float:
    """What is added to each column's cost in a ranking, so that a free column must still gain something."""
    return max(costs.sum(), 1e-9) * 1e-3 / columns
