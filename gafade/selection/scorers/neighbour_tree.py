"""Nearest neighbours among many rows with few columns, by a k-d tree (Friedman, Bentley and Finkel, TOMS 3, 1977).

Scaling a column moves no row out of its box, so one tree serves every fold. As in `neighbours`, distances are estimated
in single precision, and those that could matter are measured exactly.
"""

import numpy as np

from gafade.numerics.compiled import vectorised

_LEAST_ROWS_PER_LEAF = 48
_ROWS_SAMPLED = 32


def build_tree(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Halve the rows again and again, each time along the column in which they vary most.

    It gives the row numbers in each leaf, their values with shape (leaves, features, rows per leaf), and the low and
    high corner of each node's box. Node 1 is the root, and node n has the children 2n and 2n + 1. Leaves are filled
    to equal size with repeated rows, whose number is -1.
    """
    count, rows = len(rows), rows.astype(np.float32)
    leaves = 2 ** int(np.log2(max(count / _LEAST_ROWS_PER_LEAF, 1)))
    order = np.arange(-(-count // (8 * leaves)) * 8 * leaves)[None]
    while len(order) < leaves:
        members = order % count
        widest = rows[members[:, :: max(order.shape[1] // _ROWS_SAMPLED, 1)]].var(axis=1).argmax(axis=1)
        halves = rows[members, widest[:, None]].argpartition(order.shape[1] // 2, axis=1)
        order = np.take_along_axis(order, halves, axis=1).reshape(2 * len(order), -1)
    values = np.ascontiguousarray(rows[order % count].transpose(0, 2, 1))
    lows, highs = np.zeros((2, 2 * leaves, rows.shape[1]), np.float32)
    lows[leaves:] = values.min(axis=2)
    highs[leaves:] = values.max(axis=2)
    while leaves := leaves // 2:
        lows[leaves : 2 * leaves] = lows[2 * leaves : 4 * leaves].reshape(leaves, 2, -1).min(axis=1)
        highs[leaves : 2 * leaves] = highs[2 * leaves : 4 * leaves].reshape(leaves, 2, -1).max(axis=1)
    return np.where(order < count, order, -1), values, lows, highs


@vectorised
def vote_by_tree(
    members: np.ndarray,
    values: np.ndarray,
    lows: np.ndarray,
    highs: np.ndarray,
    all_rows: np.ndarray,
    all_folds: np.ndarray,
    rows: np.ndarray,
    fold: np.ndarray,
    labels: np.ndarray,
    factors: np.ndarray,
    neighbours: np.ndarray,
    votes: np.ndarray,
) -> None:
    """Count the classes of each row's neighbours. The tree holds the training `rows`, scaled by the last `factors`."""
    leaves, size, width = values.shape
    rounding, zero = (size + 8) * 2.4e-7, np.float32(0)
    query = np.empty(size, np.float32)
    stretch = np.empty(size, np.float32)
    estimates = np.empty(width, np.float32)
    nodes, gaps = np.empty(64, np.int64), np.empty(64, np.float32)  # A stack of boxes, and their squared distances.
    all_nearest = np.empty(neighbours[-1], np.int64)
    all_distances = np.empty(neighbours[-1])
    for tested in range(len(all_rows)):
        held = all_folds[tested]
        point, factor, k, length = all_rows[tested], factors[held], neighbours[held], 0.0
        nearest, distances = all_nearest[:k], all_distances[:k]
        for place in range(k):
            nearest[place], distances[place] = 0, np.inf
        for at in range(size):
            query[at], stretch[at] = point[at] * factors[-1, at], factor[at] / factors[-1, at]
            length += (point[at] * factor[at]) ** 2
        limit = np.float32(np.inf)
        slack = rounding * np.sqrt(length) + 1e-15
        nodes[0], gaps[0], depth = 1, 0, min(k, 1)
        while depth:
            depth -= 1
            node = nodes[depth]
            if gaps[depth] > limit:
                continue
            if node < leaves:
                left, right, left_gap, right_gap = 2 * node, 2 * node + 1, zero, zero
                for at in range(size):
                    value, times = query[at], stretch[at]
                    left_gap += ((value - min(max(value, lows[left, at]), highs[left, at])) * times) ** 2
                    right_gap += ((value - min(max(value, lows[right, at]), highs[right, at])) * times) ** 2
                is_left_nearer = int(left_gap < right_gap)  # The nearer box goes on top.
                nodes[depth + is_left_nearer], gaps[depth + is_left_nearer] = left, left_gap
                nodes[depth + 1 - is_left_nearer], gaps[depth + 1 - is_left_nearer] = right, right_gap
                depth += 2
            elif _fill_estimates(values, node - leaves, query, stretch, limit, estimates):
                for at in range(width):
                    row = members[node - leaves, at]
                    if estimates[at] <= limit and row >= 0 and fold[row] != held:
                        offer(row, rows, point, factor, nearest, distances)
                        limit = np.float32((np.sqrt(distances[k - 1]) * (1 + rounding) + slack) ** 2)
        for row in nearest:
            votes[tested, labels[row]] += 1


@vectorised
def _fill_estimates(
    values: np.ndarray, leaf: int, query: np.ndarray, stretch: np.ndarray, limit: np.float32, out: np.ndarray
) -> bool:
    """The squared distances of a leaf's rows, and whether any is within the limit."""
    for row in range(len(out)):
        out[row] = 0
    for at in range(len(query)):
        value, times = query[at], stretch[at]
        for row in range(len(out)):
            gap = (values[leaf, at, row] - value) * times
            out[row] += gap * gap
    is_any_near = False
    for row in range(len(out)):
        is_any_near |= out[row] <= limit
    return is_any_near


@vectorised
def offer(
    row: int, rows: np.ndarray, point: np.ndarray, factor: np.ndarray, nearest: np.ndarray, distances: np.ndarray
) -> None:
    """Measure a row's squared distance, and insert it into the sorted list of the nearest if it belongs there."""
    distance = 0.0
    for at in range(len(point)):
        gap = (rows[row, at] - point[at]) * factor[at]
        distance += gap * gap
    for place in range(len(nearest) - 1, -1, -1):
        if distance > distances[place] or (distance == distances[place] and row > nearest[place]):
            break
        if place + 1 < len(nearest):
            nearest[place + 1], distances[place + 1] = nearest[place], distances[place]
        nearest[place], distances[place] = row, distance
