"""Pooled scores with their 95% intervals, and the interval of the difference between two classifiers."""

import math
from typing import Any

import numpy as np
from scipy import special

from gafade.selection.problem.metrics import (
    counts_by_group,
    is_wrong,
    mean_absolute_error,
    mean_score,
    r2,
    total_counts,
)
from gafade.selection.problem.rows import Units

SCORES = ("f_score", "precision", "recall")
_TAIL = 0.025
_DRAWS, _MOST_BUNDLES = 2000, 1000


def pooled_scores(units: Units, outputs: np.ndarray) -> dict[str, Any]:
    """F, precision, recall and accuracy from the counts of all groups together, and intervals of the first three.

    Each interval is the union of two. A bootstrap over groups shows how much they differ, but has no width when they
    all have the same counts. An exact binomial interval shows how little a few cases prove, but takes them to be
    independent. A quantity has R² and the mean absolute error, with the bootstrap alone.
    """
    if units.is_quantity:
        return _quantity_scores(units, outputs)
    counts = total_counts(units, outputs)
    scores: dict[str, Any] = {name: float(mean_score(counts, name)) for name in SCORES}
    right = int((~is_wrong(units, outputs)).sum())
    if units.event is None:
        scores["accuracy"] = right / len(units)
    if units.class_names and units.event is None:
        # A mean over classes has no exact interval, so that of the accuracy is moved to it.
        reach = np.subtract(binomial_interval(right, len(units)), scores["accuracy"])
        exact = {name: np.clip(scores[name] + reach, 0, 1) for name in SCORES}
    else:
        tp, fp, fn = counts[0].tolist()
        scores |= {"tp": tp, "fp": fp, "fn": fn}
        share = binomial_interval(tp, tp + fp + fn)  # F is 2J / (1 + J), with J this share.
        exact = {"f_score": 2 * share / (1 + share), "precision": binomial_interval(tp, tp + fp)}
        exact["recall"] = binomial_interval(tp, tp + fn)
    (draws,), groups = _drawn_counts(units, outputs)
    for name, errors in zip(SCORES, ([0, 1, 2], [0, 1], [0, 2]), strict=True):
        defined = draws[draws[..., errors].any(axis=(1, 2))]
        if len(defined):
            drawn = widened_percentiles(mean_score(defined, name), groups)
        else:
            drawn = exact[name]
        scores[f"{name}_interval"] = [float(min(exact[name][0], drawn[0])), float(max(exact[name][1], drawn[1]))]
    return scores


def _quantity_scores(units: Units, predicted: np.ndarray) -> dict[str, Any]:
    (draws,), groups = _drawn_counts(units, predicted)
    sums, scores = total_counts(units, predicted)[0], dict[str, Any]()
    for name, score in (("r2", r2), ("mae", mean_absolute_error)):
        scores[name] = float(score(sums))
        scores[f"{name}_interval"] = widened_percentiles(score(draws[:, 0]), groups).tolist()
    return scores


def paired_difference(units: Units, first: np.ndarray, *others: np.ndarray) -> tuple[float, list[float], float]:
    """The pooled F-score of the first outputs less the mean of the others', its interval, and a two-sided p-value.

    All are scored on the same draws of whole groups, those without positives included.
    """
    (drawn_first, *drawn_others), groups = _drawn_counts(units, first, *others)
    drawn = np.round(mean_score(drawn_first) - np.mean(list(map(mean_score, drawn_others)), axis=0), 12)
    tail = (min(int((drawn <= 0).sum()), int((drawn >= 0).sum())) + 1) / (_DRAWS + 1)
    p_value = 2 * special.stdtr(groups - 1, special.ndtri(min(tail, 0.5)) / math.sqrt(groups / (groups - 1)))
    of_others = np.mean([mean_score(total_counts(units, other)) for other in others])
    difference = mean_score(total_counts(units, first)) - of_others
    return float(difference), widened_percentiles(drawn, groups).tolist(), min(float(p_value), 1.0)


def holm(p_values: list[float]) -> list[float]:
    """Holm's step-down correction (Scandinavian Journal of Statistics 6, 1979)."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted.tolist()


def binomial_interval(hits: int, cases: int) -> np.ndarray:
    """The exact interval of Clopper and Pearson."""
    low = special.betaincinv(hits, cases - hits + 1, _TAIL) if hits else 0.0
    if hits < cases:
        high = special.betaincinv(hits + 1, cases - hits, 1 - _TAIL)
    else:
        high = 1.0
    return np.array([low, high])


def poisson_interval(events: int) -> np.ndarray:
    """The exact interval of a count's mean (Garwood, Biometrika 28, 1936)."""
    return np.array([special.gammaincinv(events, _TAIL) if events else 0.0, special.gammaincinv(events + 1, 1 - _TAIL)])


def _drawn_counts(units: Units, *outputs: np.ndarray) -> tuple[list[np.ndarray], int]:
    """For each of the outputs, the counts of the same draws of groups with replacement. Then the number of groups."""
    if units.group_names:
        group = units.group
    elif units.is_quantity:  # The rows of a long table are drawn in bundles, to save memory.
        group = np.unique(units.group, return_inverse=True)[1] % _MOST_BUNDLES
    else:
        group = np.unique(units.group, return_inverse=True)[1]
    if units.group_names or units.is_quantity or group.max() + 1 < len(units):
        counts = [counts_by_group(units, output, None if units.group_names else group) for output in outputs]
        copies = np.ones(len(counts[0]), np.int64)
    else:  # Each unit is a group. Those that are alike are drawn together, so that a long table needs little memory.
        _, group, copies = np.unique([units.label, *outputs], axis=1, return_inverse=True, return_counts=True)
        counts = [counts_by_group(units, output, group.ravel()) // copies[:, None, None] for output in outputs]
    picks = np.random.default_rng(0).multinomial(copies.sum(), copies / copies.sum(), _DRAWS).astype(float)
    return [np.tensordot(picks, counted, 1) for counted in counts], max(int(copies.sum()), 2)


def widened_percentiles(drawn: np.ndarray, groups: int) -> np.ndarray:
    """With few groups plain percentiles are too narrow, so they are widened as Student's t widens a normal interval
    (Hesterberg, The American Statistician 69, 2015)."""
    tail = special.ndtr(math.sqrt(groups / (groups - 1)) * special.stdtrit(groups - 1, _TAIL))
    return np.quantile(drawn, [tail, 1 - tail])
