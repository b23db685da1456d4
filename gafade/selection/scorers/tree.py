"""The fast path of CART: fully grown trees with the Gini impurity, on columns that are sorted once.

Small nodes often have several equally good splits, and scikit-learn takes the first in a random order of the features.
The same order is drawn here, so that one seed gives the same tree.
"""

from collections.abc import Sequence

import numpy as np

from gafade.numerics.compiled import compiled
from gafade.selection.scorers.folded import FoldedTable, Recipe

_LEAST_GAP = np.float32(1e-7)  # scikit-learn does not split between closer values.


class FoldedTree:
    """Gives the logarithms of the held-out probabilities of `DecisionTreeClassifier(random_state=seed)`."""

    def __init__(self, table: FoldedTable, recipe: Recipe) -> None:
        self._table, self._blank = table, table.blank_logits()
        self._means, self._scales = table.scaling(recipe.standardises)
        self._class_weights = table.class_weights(recipe.is_balanced)
        # Scaling keeps the order of a column. Unsigned numbers spare Numba a check for negative indices.
        self._order = table.trained[np.argsort(table.columns[:, table.trained], axis=1, kind="stable")].astype(
            np.uint32
        )
        self._labels = table.labels.astype(np.uint32)
        self._seed = int(np.random.RandomState(recipe.seed).randint(2**31 - 1)) or 1

    def __call__(self, mask: Sequence[int]) -> np.ndarray:
        table = self._table
        used = np.array(mask)
        logits = self._blank.copy()
        columns, order = table.columns[used], self._order[used]
        means = self._means.take(used, axis=1)
        scales = self._scales.take(used, axis=1)
        for fold in np.flatnonzero(table.needs_fit[:-1]).tolist():
            weights = (table.fold != fold) * table.weights * self._class_weights[fold].take(table.labels)
            tested = table.tested(fold).copy()
            _grow(columns, means[fold], scales[fold], order, self._labels, weights, self._seed, tested, logits)
        return logits


@compiled
def _grow(
    columns: np.ndarray,
    means: np.ndarray,
    scales: np.ndarray,
    all_order: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
    seed: int,
    tested: np.ndarray,
    logits: np.ndarray,
) -> None:
    """Grow a tree on the rows that have a weight, depth first, and fill in the logits of the `tested` rows.

    A node is a stretch of `order`, which lists its rows sorted by each feature, and a stretch of `tested`. The tree
    itself is never stored.
    """
    size, count = all_order.shape
    order, kept = np.empty((size, count + 1), np.uint32), 0
    for feature in range(size):
        kept = 0
        for row in all_order[feature]:
            order[feature, kept] = row
            kept += weights[row] > 0
    totals = np.empty(logits.shape[1])
    left_totals = np.empty(logits.shape[1])
    goes_left = np.empty(len(labels), np.uint8)
    spare = np.empty(count + 1, np.uint32)
    features, constants = np.arange(size), np.arange(size)
    # Each node: its stretches, how many features are known to be constant, and a feature whose order is up to date.
    nodes = [(0, kept, 0, len(tested), 0, 0)]
    while nodes:
        start, stop, first, last, known, best = nodes.pop()
        totals[:] = 0
        for row in order[best, start:stop]:
            totals[labels[row]] += weights[row]
        present = 0
        for total in totals:
            present += int(total > 0)
        best_merit, cut, drawn, constant, undrawn = -np.inf, 0, 0, known, size
        # Draw without replacement. `features` holds the constant ones, then the undrawn, then the examined.
        while present > 1 and undrawn > constant:
            seed = _next_random(seed)
            at = drawn + (seed & 0x7FFFFFFF) % (undrawn - (constant - known) - drawn)
            if at < known:
                features[drawn], features[at] = features[at], features[drawn]
                drawn += 1
                continue
            at += constant - known
            feature = features[at]
            rows, column, mean, scale = order[feature, start:stop], columns[feature], means[feature], scales[feature]
            if _scaled(column[rows[-1]], mean, scale) <= _scaled(column[rows[0]], mean, scale) + _LEAST_GAP:
                features[at], features[constant] = features[constant], feature
                constant += 1
                continue
            undrawn -= 1
            features[at], features[undrawn] = features[undrawn], feature
            merit, position = _best_cut(rows, column, mean, scale, labels, weights, totals, left_totals, best_merit)
            if position:
                best_merit, best, cut = merit, feature, start + position
        for at in range(known):
            features[at] = constants[at]
        for at in range(known, constant):
            constants[at] = features[at]

        if not cut:
            for row in tested[first:last]:
                for label in range(len(totals)):
                    if totals[label] > 0:
                        logits[row, label] = np.log(totals[label])
                    else:
                        logits[row, label] = -np.inf
            continue
        column, mean, scale = columns[best], means[best], scales[best]
        below = _scaled(column[order[best, cut - 1]], mean, scale)
        above = _scaled(column[order[best, cut]], mean, scale)
        threshold = np.float64(below) / 2 + np.float64(above) / 2
        middle = first
        for at in range(first, last):
            if _scaled(column[tested[at]], mean, scale) <= threshold:
                tested[at], tested[middle] = tested[middle], tested[at]
                middle += 1
        for at in range(start, stop):
            goes_left[order[best, at]] = at < cut
        for varying in features[constant:]:
            if varying != best:
                _partition(order[varying, start:stop], goes_left, spare)
        nodes.append((cut, stop, middle, last, constant, best))
        nodes.append((start, cut, first, middle, constant, best))


@compiled
def _best_cut(
    rows: np.ndarray,
    column: np.ndarray,
    mean: float,
    scale: float,
    labels: np.ndarray,
    weights: np.ndarray,
    totals: np.ndarray,
    left_totals: np.ndarray,
    to_beat: float,
) -> tuple[float, int]:
    """The best merit, which is minus the children's weighted impurity, and how many of the sorted rows then go left.

    That number is 0 if no cut has more merit than `to_beat`. The squares are sums of each class's squared weight.
    """
    whole = right_squares = left = left_squares = left_second = 0.0
    for label in range(len(totals)):
        whole, right_squares, left_totals[label] = whole + totals[label], right_squares + totals[label] ** 2, 0
    position, has_two, all_second = 0, len(totals) == 2, totals[1]
    bar = to_beat + whole * (1 - 1e-9)
    for at in range(len(rows) - 1):
        label, weight = labels[rows[at]], weights[rows[at]]
        left += weight
        right = whole - left
        if has_two:  # The same sums, kept in registers.
            left_second += weight * label
            right_second = all_second - left_second
            left_squares = left_second**2 + (left - left_second) ** 2
            right_squares = right_second**2 + (right - right_second) ** 2
        else:
            left_squares += weight * (weight + 2 * left_totals[label])
            right_squares += weight * (weight - 2 * (totals[label] - left_totals[label]))
            left_totals[label] += weight
        # Most cuts fail this test, which needs no division. The rest are judged with scikit-learn's arithmetic.
        if left_squares * right + right_squares * left < bar * left * right:
            continue
        if _scaled(column[rows[at + 1]], mean, scale) > _scaled(column[rows[at]], mean, scale) + _LEAST_GAP:
            merit = -right * (1 - right_squares / (right * right)) - left * (1 - left_squares / (left * left))
            if merit > to_beat and right > 0:
                to_beat, position, bar = merit, at + 1, merit + whole * (1 - 1e-9)
    return to_beat, position


@compiled
def _partition(rows: np.ndarray, goes_left: np.ndarray, spare: np.ndarray) -> None:
    """Move the rows that go left to the front, keeping the order on each side. It has no branch to mispredict."""
    lefts = rights = np.uint64(0)
    for row in rows:
        rows[lefts] = spare[rights] = row
        is_left = np.uint64(goes_left[row])
        lefts = lefts + is_left
        rights = rights + np.uint64(1) - is_left
    for at in range(rights):
        rows[lefts + np.uint64(at)] = spare[at]


@compiled
def _scaled(value: float, mean: float, scale: float) -> np.float32:
    """A value as scikit-learn's tree sees it."""
    return np.float32((value - mean) / scale)


@compiled
def _next_random(state: int) -> int:
    """Marsaglia's 32-bit xorshift (Journal of Statistical Software 8, 2003)."""
    state ^= (state << 13) & 0xFFFFFFFF
    state ^= state >> 17
    return state ^ ((state << 5) & 0xFFFFFFFF)
