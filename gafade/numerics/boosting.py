"""Gradient boosting on binned columns (Friedman, Annals of Statistics 29, 2001).

A tree grows leaf by leaf from histograms, as in LightGBM (Ke et al., NeurIPS 2017), with Newton steps. One tree serves
all classes, and each leaf has a value for every class. A round takes O(rows · columns · outputs · log leaves).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gafade.numerics.compiled import compiled
from gafade.numerics.lanes import BLOCK, OUTPUTS_PER_BLOCK, add_block, split_merit

LEAF_STEP = 1 / 64  # A leaf's value is a whole number of these, so that it fits one byte on a device.
_MOST_STEPS = 127
_LEAST_GAIN = 1e-3


class Growth(NamedTuple):
    """So many `rounds` of trees with up to so many `leaves`. A leaf takes `rate` times its Newton step.

    `penalty` is added to a leaf's curvature, which shrinks the leaves that have few rows.
    """

    rounds: int
    leaves: int
    rate: float
    penalty: float


class Ensemble(NamedTuple):
    """The `intercepts`, and for each tree its splits and the `steps` of each leaf for each output.

    A row goes to the first of a split's two `children` if its `column` is in a bin up to `last_bin`. A child below 0 is
    the leaf with the number -1 - child. `gains` has the loss that the splits on each column removed.
    """

    intercepts: np.ndarray
    column: np.ndarray
    last_bin: np.ndarray
    children: np.ndarray
    steps: np.ndarray
    gains: np.ndarray


def boosted(
    bins: Sequence[np.ndarray], target: np.ndarray, classes: int, weights: np.ndarray, growth: Growth
) -> tuple[Ensemble, np.ndarray]:
    """Fit trees to the first rows of some columns of `bins`, as many as the `target` has.

    The target numbers the `classes`. If they are 0, it is a standardised quantity. Two classes have one output.
    Also returns the scores of the other rows, with shape (rows, outputs). For classes they are logits.
    """
    if classes:
        shares = np.bincount(target, weights, classes) + 0.5
        intercepts = np.log(shares[1:] / shares[0] if classes == 2 else shares / shares.sum())
    else:
        intercepts = np.array([np.average(target, weights=weights)])
    intercepts = np.rint(intercepts / LEAF_STEP) * LEAF_STEP
    table = np.column_stack(bins).astype(np.uint8, copy=False)
    first_bins = np.append(0, np.cumsum(table.max(axis=0).astype(np.int64) + 1))
    scores = np.repeat(intercepts.astype(np.float32)[:, None], len(table), axis=1)
    splits = np.zeros((growth.rounds, growth.leaves - 1, 4), np.int64)
    splits[..., 2:] = -1  # A tree that finds no split has one leaf.
    steps = np.zeros((growth.rounds, growth.leaves, len(intercepts)), np.int8)
    gains = np.zeros(len(bins))
    rows = target.astype(np.float32), weights.astype(np.float32)
    _boost(table, first_bins, *rows, classes, growth.rate, growth.penalty, scores, splits, steps, gains)
    ensemble = Ensemble(intercepts, splits[..., 0], splits[..., 1], splits[..., 2:], steps, gains)
    return ensemble, scores[:, len(target) :].T


@compiled
def _exp(value: np.float32) -> np.float32:
    """Near e^value for a value up to 0. Unlike the library's, it is vectorised, and the same on every processor."""
    small = max(value, np.float32(-24)) / np.float32(64)
    power = np.float32(1) + small + small * small / np.float32(2)
    for _ in range(6):
        power *= power
    return power


@compiled
def _fill_slopes(
    scores: np.ndarray,
    target: np.ndarray,
    weights: np.ndarray,
    classes: int,
    scratch: np.ndarray,
    slopes: np.ndarray,
    width: int,
) -> None:
    """Each training row's weighted gradients and curvatures, in blocks."""
    outputs, rows = len(scores), len(target)
    if not classes:
        for row in range(rows):
            slopes[row * width] = weights[row] * (scores[0, row] - target[row])
            slopes[row * width + OUTPUTS_PER_BLOCK] = weights[row]
        return
    highest, total = scratch[outputs], scratch[outputs + 1]
    for row in range(rows):  # Of two classes, the first has no output, and a logit of 0.
        highest[row] = np.float32(0) if outputs == 1 else scores[0, row]
    for output in range(outputs):
        for row in range(rows):
            highest[row] = max(highest[row], scores[output, row])
    for row in range(rows):
        total[row] = _exp(-highest[row]) if outputs == 1 else np.float32(0)
    for output in range(outputs):
        logits, powers = scores[output], scratch[output]
        for row in range(rows):
            powers[row] = _exp(logits[row] - highest[row])
            total[row] += powers[row]
    for output in range(outputs):
        label, powers = np.float32(output + classes - outputs), scratch[output]
        lane = output // OUTPUTS_PER_BLOCK * BLOCK + output % OUTPUTS_PER_BLOCK
        for row in range(rows):
            probability, at = powers[row] / total[row], np.uint64(row * width + lane)
            slopes[at] = weights[row] * (probability - np.float32(target[row] == label))
            slopes[at + np.uint64(OUTPUTS_PER_BLOCK)] = weights[row] * probability * (np.float32(1) - probability)


@compiled
def _fill_histogram(
    table: np.ndarray,
    first_bins: np.ndarray,
    slopes: np.ndarray,
    rows: np.ndarray,
    histogram: np.ndarray,
    total: np.ndarray,
) -> None:
    """Sum some rows' slopes for each bin of each column, and in all."""
    width = len(total)
    histogram[:] = 0
    total[:] = 0
    for lane in range(0, width, BLOCK):
        for row in rows:
            at = row * width + lane
            add_block(total, lane, slopes, at)
            for column in range(table.shape[1]):
                add_block(histogram, (first_bins[column] + table[np.uint64(row), column]) * width + lane, slopes, at)


@compiled
def _best_split(
    histogram: np.ndarray,
    first_bins: np.ndarray,
    total: np.ndarray,
    left: np.ndarray,
    penalty: float,
    split: np.ndarray,
) -> float:
    """The loss that a leaf's best split removes. `split` gets its column and its last bin on the left."""
    width, unsplit = len(total), np.float32(0)
    for lane in range(0, width, BLOCK):
        unsplit += split_merit(total, total, lane, penalty)
    best = unsplit
    for column in range(len(first_bins) - 1):
        for lane in range(width):
            left[lane] = 0
        for at in range(first_bins[column], first_bins[column + 1] - 1):
            merit = np.float32(0)
            for lane in range(0, width, BLOCK):
                add_block(left, lane, histogram, at * width + lane)
                merit += split_merit(left, total, lane, penalty)
            if merit > best:
                best, split[0], split[1] = merit, column, at - first_bins[column]
    return float(best - unsplit) / 2


@compiled
def _partition(table: np.ndarray, column: int, last_bin: int, order: np.ndarray, start: int, stop: int) -> int:
    """Move the rows of order[start:stop] that go left to the front. Returns where the others begin."""
    left, right = start, len(table)
    for at in range(start, stop):  # A row is written to both sides, since a branch would be hard to predict.
        row = order[np.uint64(at)]
        goes_left = table[np.uint64(row), np.uint64(column)] <= last_bin
        order[np.uint64(left)] = order[np.uint64(right)] = row
        left, right = left + goes_left, right + 1 - goes_left
    for at in range(right - len(table)):
        order[np.uint64(left + at)] = order[np.uint64(len(table) + at)]
    return left


@compiled
def _subtract(values: np.ndarray, others: np.ndarray) -> None:
    for at in range(len(values)):
        values[at] -= others[at]


@compiled
def _boost(
    table: np.ndarray,
    first_bins: np.ndarray,
    target: np.ndarray,
    weights: np.ndarray,
    classes: int,
    rate: float,
    penalty: float,
    scores: np.ndarray,
    splits: np.ndarray,
    steps: np.ndarray,
    gains: np.ndarray,
) -> None:
    """Fill in the last four arrays. `scores` has shape (outputs, rows)."""
    rounds, most_leaves, outputs = steps.shape
    trained = len(target)
    width = (outputs + OUTPUTS_PER_BLOCK - 1) // OUTPUTS_PER_BLOCK * BLOCK
    slopes = np.zeros(trained * width, np.float32)
    scratch = np.empty((outputs + 2, trained), np.float32)
    histograms = np.empty((most_leaves, first_bins[-1] * width), np.float32)
    totals = np.empty((most_leaves + 1, width), np.float32)  # The last is room for a running sum.
    order = np.empty(2 * len(table), np.int64)  # The rows, leaf by leaf. The second half is room for sorting them.
    # For each leaf: where its training rows and its other rows start and stop in `order`, and the split above it.
    bounds, parent = np.empty((most_leaves, 4), np.int64), np.empty((most_leaves, 2), np.int64)
    best_gain, best_split = np.empty(most_leaves), np.empty((most_leaves, 2), np.int64)

    for tree in range(rounds):
        _fill_slopes(scores, target, weights, classes, scratch, slopes, width)
        for row in range(len(table)):
            order[row] = row
        bounds[0, 0], bounds[0, 1], bounds[0, 2], bounds[0, 3] = 0, trained, trained, len(table)
        _fill_histogram(table, first_bins, slopes, order[:trained], histograms[0], totals[0])
        leaves, leaf = 1, 0
        while leaves < most_leaves:
            for changed in range(min(leaves, 2)):
                at = leaves - 1 if changed else leaf
                best_gain[at] = _best_split(histograms[at], first_bins, totals[at], totals[-1], penalty, best_split[at])
            leaf = 0
            for other in range(leaves):
                if best_gain[other] > best_gain[leaf]:
                    leaf = other
            if best_gain[leaf] < _LEAST_GAIN:
                break
            column, last_bin = best_split[leaf, 0], best_split[leaf, 1]
            gains[column] += best_gain[leaf]

            # The smaller side becomes the new leaf. The larger side's histogram is what is then left of the old one.
            new, split = leaves, leaves - 1
            middle = _partition(table, column, last_bin, order, bounds[leaf, 0], bounds[leaf, 1])
            others_middle = _partition(table, column, last_bin, order, bounds[leaf, 2], bounds[leaf, 3])
            new_side = int(middle - bounds[leaf, 0] > bounds[leaf, 1] - middle)
            for end in range(4):
                bounds[new, end] = bounds[leaf, end]
            bounds[new, 1 - new_side] = bounds[leaf, new_side] = middle
            bounds[new, 3 - new_side] = bounds[leaf, 2 + new_side] = others_middle
            new_rows = order[bounds[new, 0] : bounds[new, 1]]
            _fill_histogram(table, first_bins, slopes, new_rows, histograms[new], totals[new])
            _subtract(histograms[leaf], histograms[new])
            _subtract(totals[leaf], totals[new])

            if split:
                splits[tree, parent[leaf, 0], 2 + parent[leaf, 1]] = split
            splits[tree, split, 0], splits[tree, split, 1] = column, last_bin
            splits[tree, split, 2 + new_side], splits[tree, split, 3 - new_side] = -1 - new, -1 - leaf
            parent[new, 0], parent[new, 1] = split, new_side
            parent[leaf, 0], parent[leaf, 1] = split, 1 - new_side
            leaves += 1

        for leaf in range(leaves):
            for output in range(outputs):
                lane = output // OUTPUTS_PER_BLOCK * BLOCK + output % OUTPUTS_PER_BLOCK
                newton_step = -totals[leaf, lane] / (totals[leaf, lane + OUTPUTS_PER_BLOCK] + penalty)
                step = min(max(round(rate * newton_step / LEAF_STEP), -_MOST_STEPS), _MOST_STEPS)
                steps[tree, leaf, output] = step
                for part in (0, 2):
                    for at in range(bounds[leaf, part], bounds[leaf, part + 1]):
                        scores[output, np.uint64(order[at])] += np.float32(step * LEAF_STEP)


def logits_of(
    rows: np.ndarray,
    intercepts: np.ndarray,
    features: np.ndarray,
    thresholds: np.ndarray,
    children: np.ndarray,
    steps: np.ndarray,
) -> np.ndarray:
    """An ensemble's logits, with shape (rows, outputs), for rows that are not binned but compared with `thresholds`."""
    sums = np.zeros((len(rows), len(intercepts)), np.int64)
    values, limits = np.array(rows, float, order="C"), np.array(thresholds, float, order="C")
    features, children, steps = (np.array(array, np.int64, order="C") for array in (features, children, steps))
    _add_steps(values, limits, features, children, steps, sums)
    return intercepts + LEAF_STEP * sums


@compiled
def _add_steps(
    rows: np.ndarray,
    thresholds: np.ndarray,
    features: np.ndarray,
    children: np.ndarray,
    steps: np.ndarray,
    sums: np.ndarray,
) -> None:
    for row in range(len(rows)):
        for tree in range(len(features)):
            node = 0
            while node >= 0:
                node = children[tree, node, int(rows[row, features[tree, node]] > thresholds[tree, node])]
            for output in range(sums.shape[1]):
                sums[row, output] += steps[tree, -1 - node, output]
