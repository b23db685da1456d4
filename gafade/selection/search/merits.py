"""Three of scikit-learn's selectors, computed faster. Each gives merits for the columns, and more is better."""

import numpy as np
from scipy.special import digamma, expit, logit

from gafade.selection.scorers.multinomial import refitted
from gafade.selection.scorers.multinomial_loss import Loss
from gafade.selection.scorers.newton import fit_roughly

_NEIGHBOURS = 3
_JITTER = 1e-10  # It parts equal values.
_MOST_NEWTON_STEPS, _SETTLED = 8, 0.02  # A fit ends when no gradient is off by this share of the penalty.
_NEW_PER_STEP = 50
_EXACT_ENOUGH = 1e-3


def mutual_information(values: np.ndarray, labels: np.ndarray, seed: int) -> np.ndarray:
    """`mutual_info_classif`: the estimate from nearest neighbours (Ross, PLoS ONE 9(2), 2014).

    In one dimension the neighbours follow from sorting, so no tree is needed. A class of one row is left out.
    """
    spreads = values.std(axis=0, dtype=float)
    table = values / np.where(spreads > 0, spreads, 1)
    table += _JITTER * np.maximum(np.abs(table).mean(axis=0), 1) * np.random.RandomState(seed).randn(*table.shape)
    members = (np.flatnonzero(labels == label) for label in np.unique(labels))
    classes = [rows for rows in members if len(rows) > 1]
    if not classes:
        return np.zeros(table.shape[1])
    sizes = np.array([len(rows) for rows in classes])
    base = digamma(sizes.sum()) + np.average(digamma(np.minimum(_NEIGHBOURS, sizes - 1)) - digamma(sizes), 0, sizes)
    information = [
        base - digamma(_rows_within([np.sort(column[rows]) for rows in classes])).mean() for column in table.T
    ]
    return np.maximum(information, 0)


def _rows_within(classes: list[np.ndarray]) -> np.ndarray:
    """For each sorted value, how many of any class are nearer than the last of its neighbours in its own class."""
    values = np.concatenate(classes)
    radius = np.concatenate([_last_neighbour(of_class) for of_class in classes])
    every = np.concatenate([[-np.inf], np.sort(values), [np.inf]])
    # A sum may round to either side of the neighbour, so the differences decide at both ends.
    low = np.searchsorted(every, values - radius)
    high = np.searchsorted(every, values + radius)
    low += (values - every[low] >= radius).astype(int) - (values - every[low - 1] < radius)
    high += (every[high] - values < radius).astype(int) - (every[high - 1] - values >= radius)
    return np.maximum(high - low, 1)


def _last_neighbour(values: np.ndarray) -> np.ndarray:
    """The distance to it. A value and its neighbours are a run of the sorted values: the one that reaches least far."""
    count, size = min(_NEIGHBOURS, len(values) - 1), len(values)
    padded = np.concatenate([np.full(count, -np.inf), values, np.full(count, np.inf)])
    runs = ((padded[at : at + size], padded[at + count : at + count + size]) for at in range(count + 1))
    return np.min([np.maximum(values - first, last - values) for first, last in runs], axis=0)


def elimination(values: np.ndarray, labels: np.ndarray, c: float, stepwise_from: int) -> np.ndarray:
    """`RFE` with logistic regression, where each fit starts from the last one.

    A step drops one column, or a tenth of them while there are more than `stepwise_from`.
    """
    classes, labels = np.unique(labels, return_inverse=True)
    kept = np.arange(values.shape[1])
    merits = np.zeros(values.shape[1])
    columns = np.array([np.ones(len(labels)), *values.T], np.float64 if len(classes) == 2 else np.float32)
    weights = np.zeros((1 if len(classes) == 2 else len(classes), len(columns)))
    inverse = None
    while len(kept) > 1:
        penalty = np.append(0, np.full(len(kept), 1 / c))
        if len(classes) == 2:
            inverse = _refit_two_classes(columns, labels, penalty, weights[0], inverse)
        else:
            weights = refitted(Loss(columns, labels, np.ones(len(labels)), penalty), weights)
        order = np.argsort(np.square(weights[:, 1:]).sum(axis=0), kind="stable")
        merits[kept[order]] = np.arange(-len(kept), 0)
        dropped = max(min(len(kept) // 10, len(kept) - stepwise_from), 1)
        left = np.append(0, np.sort(order[dropped:]) + 1)
        if inverse is not None and dropped == 1:  # Without a column, the inverse Hessian follows from the last one.
            removed = inverse[order[0] + 1, left]
            inverse = inverse[left][:, left] - np.outer(removed, removed / inverse[order[0] + 1, order[0] + 1])
        else:
            inverse = None
        kept = kept[left[1:] - 1]
        columns = columns[left]
        weights = np.ascontiguousarray(weights[:, left])
    return merits


def _refit_two_classes(
    columns: np.ndarray, labels: np.ndarray, penalty: np.ndarray, weights: np.ndarray, inverse: np.ndarray | None
) -> np.ndarray | None:
    """Move the weights to the optimum, by Newton steps with an old inverse Hessian if that works. Gives the last."""
    last = np.inf
    for _ in range(_MOST_NEWTON_STEPS if inverse is not None else 0):
        step = inverse @ (columns @ (labels - expit(weights @ columns)) - penalty * weights)
        length = float(np.linalg.norm(step))
        if not length < min(0.7 * last, 1):
            break
        weights += step
        last = length
        if last < _EXACT_ENOUGH:
            return inverse
    fit_roughly(columns, 2.0 * labels - 1, penalty, weights, np.empty((2, len(labels))))
    probabilities = expit(weights @ columns)
    weighted = columns * np.sqrt(probabilities * (1 - probabilities))
    inverse = np.linalg.inv(weighted @ weighted.T + np.diag(penalty + _JITTER * len(labels)))
    weights += inverse @ (columns @ (labels - probabilities) - penalty * weights)
    return inverse


def l1_path(values: np.ndarray, target: np.ndarray, cs: np.ndarray) -> np.ndarray:
    """For each rising C, the sizes of the weights of L1 logistic regression on standardised columns.

    Each fit starts from the last, and takes Newton steps on the columns that have or want a weight, as in glmnet
    (Friedman et al., Journal of Statistical Software 33(1), 2010).
    """
    from sklearn.linear_model import lasso_path

    columns = np.ascontiguousarray(values.T, float)
    path = np.zeros((len(cs), values.shape[1]))
    weights = np.zeros(len(columns))
    logits = np.full(len(target), logit(target.mean()))
    for sizes, c in zip(path, cs, strict=True):
        for _ in range(_MOST_NEWTON_STEPS):
            probabilities = expit(logits)
            pulls = c * (columns @ (target - probabilities))
            errors = np.where(weights, np.abs(pulls - np.sign(weights)), np.abs(pulls) - 1)
            if errors.max() < _SETTLED:
                break
            wanting = np.argsort(np.where(weights, np.inf, -errors), kind="stable")[:_NEW_PER_STEP]
            used = np.union1d(np.flatnonzero(weights), wanting[errors[wanting] > 0])
            curvature = np.maximum(probabilities * (1 - probabilities), 1e-5)
            goal = logits + (target - probabilities) / curvature
            root = np.sqrt(curvature)
            centred = columns[used]
            centred -= (centred @ curvature / curvature.sum())[:, None]
            level = goal @ curvature / curvature.sum()
            scaled = centred * root
            goal = root * (goal - level)
            weights[used] = lasso_path(
                scaled.T,
                goal,
                alphas=[1 / (c * len(target))],
                precompute=scaled @ scaled.T,
                Xy=scaled @ goal,
                coef_init=weights[used],
                check_input=False,
                copy_X=False,
                tol=1e-6,
                max_iter=200,
            )[1][:, 0]
            logits = level + weights[used] @ centred
        sizes[:] = np.abs(weights)
    return path
