"""The rows that trees learn from: how many, with which weights, and each column cut into bins."""

import numpy as np


def bin_edges(column: np.ndarray, weights: np.ndarray, most_bins: int) -> np.ndarray:
    """Rising edges that lie midway between values, and give bins of about equal weight.

    A value that is heavier than a bin has a bin of its own. So trees can tell a zero, or the mean that stands in for a
    missing value, from its neighbours.

    >>> bin_edges(np.array([0, 1, 2, 2, 2, 2, 3, 4.0]), np.ones(8), 3).tolist()
    [1.5, 2.5]
    """
    values, value_of_row = np.unique(column, return_inverse=True)
    below_edge = np.arange(len(values) - 1)
    if len(values) > most_bins:
        shares = np.bincount(value_of_row, weights) / weights.sum()
        is_heavy = shares > 1 / most_bins
        heavy = np.flatnonzero(is_heavy)
        light_total = np.cumsum(np.where(is_heavy, 0, shares))
        light_bins = max(most_bins - 2 * len(heavy), 1)
        quantiles = np.searchsorted(light_total, light_total[-1] * np.arange(1, light_bins) / light_bins)
        below_edge = np.intersect1d(below_edge, np.concatenate([quantiles, heavy, heavy - 1]))
    return values[below_edge] / 2 + values[below_edge + 1] / 2


def balancing_weights(labels: np.ndarray, power: float = 1.0) -> np.ndarray:
    """Row weights with a mean of 1. With a `power` of 1 each class weighs the same, and with 0 each row."""
    weights = np.bincount(labels)[labels] ** -float(power)
    return weights / weights.mean()


def evenly_spaced(rows: np.ndarray, count: int) -> np.ndarray:
    """The middle row of each of so many equal parts. With more parts than rows, some stand several times."""
    return rows[(2 * np.arange(count) + 1) * len(rows) // (2 * count)]


def sampled_rows(labels: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Up to about so many rows, evenly spaced within each class, and how many rows each stands for.

    A class keeps rows by the square root of what it has, so a rare class keeps most of its own.

    >>> rows, copies = sampled_rows(np.repeat([0, 1], [81, 1]), 10)
    >>> rows.tolist(), copies.tolist()[-2:]
    ([4, 13, 22, 31, 40, 49, 58, 67, 76, 81], [9.0, 1.0])
    """
    if len(labels) <= most:
        return np.arange(len(labels)), np.ones(len(labels))
    counts = np.bincount(labels)
    kept = np.minimum(np.ceil(most * np.sqrt(counts) / np.sqrt(counts).sum()).astype(int), counts)
    chosen = [evenly_spaced(np.flatnonzero(labels == label), kept[label]) for label in np.flatnonzero(counts)]
    rows = np.sort(np.concatenate(chosen))
    return rows, counts[labels[rows]] / kept[labels[rows]]
