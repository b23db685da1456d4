"""Counting units, and turning counts into scores.

A classifier's `outputs` has a number for each unit: with one positive class how many of its rows are flagged, and
otherwise its predicted class. Counts have (tp, fp, fn) on their last axis and the classes on the one before. With one
positive class there is only that one, and otherwise scores are means over the classes.

Where events are spotted, the outputs are reports. Each stands at one unit, as the class that it names, and all other
units have `NO_CLASS`. The events of all classes are pooled, and count as one positive class.

For a quantity, the outputs are predictions. The counts then have one class, and the five `SUMS` on their last axis.
They add up over groups as other counts do, and their score is R².
"""

from typing import Any, NamedTuple

import numpy as np

from gafade.selection.problem.rows import Units

NO_CLASS = -1
SUMS = ("rows", "values", "squares", "squared errors", "absolute errors")


class ScoreNames(NamedTuple):
    """A score's key in stored files, its name in a column's heading, and its full name."""

    key: str
    short: str
    long: str


def score_names(units: Units) -> ScoreNames:
    """Those of the score that some units have."""
    if units.is_quantity:
        return ScoreNames("r2", "R²", "R²")
    if units.event is not None:
        return ScoreNames("f_score", "F", "Event F-score")
    return ScoreNames("f_score", "F", "Macro F-score" if units.class_names else "F-score")


def f_score(tp: Any, fp: Any, fn: Any) -> Any:
    """The harmonic mean of precision and recall, for numbers or arrays; 0 where there is nothing to count."""
    return ratio(2 * tp, 2 * tp + fp + fn)


def ratio(part: Any, whole: Any) -> Any:
    """part / whole for counts, and 0 where the whole is 0."""
    return part / (whole + (whole == 0))


def class_scores(counts: np.ndarray) -> dict[str, np.ndarray]:
    """Each class's F-score, precision and recall."""
    tp, fp, fn = np.moveaxis(counts, -1, 0)
    return {"f_score": f_score(tp, fp, fn), "precision": ratio(tp, tp + fp), "recall": ratio(tp, tp + fn)}


def mean_score(counts: np.ndarray, name: str = "f_score") -> Any:
    """The mean of one of those scores over the classes that occur or are predicted, as in scikit-learn."""
    if counts.shape[-1] == len(SUMS):
        return r2(counts[..., 0, :])
    return ratio(class_scores(counts)[name].sum(axis=-1), counts.any(axis=-1).sum(axis=-1))


def r2(sums: np.ndarray) -> Any:
    """The share of a quantity's variance that predictions remove; 0 where it has none."""
    rows, values, squares, errors, _ = np.moveaxis(sums, -1, 0)
    spread = squares - ratio(values**2, rows)
    return np.where(spread > 1e-12 * squares, 1 - ratio(errors, spread), 0.0)[()]


def mean_absolute_error(sums: np.ndarray) -> Any:
    """In the quantity's unit."""
    return ratio(sums[..., -1], sums[..., 0])


def counts_by_group(units: Units, outputs: np.ndarray, group: np.ndarray | None = None) -> np.ndarray:
    """Counts of shape (groups, classes, 3). `group` stands in for the units' own groups."""
    if group is None:
        groups = len(units.group_names)
    else:
        groups = group.max(initial=0) + 1
    classes = len(units.class_names) or 1
    group = units.group if group is None else group
    label = units.label
    if units.is_quantity:
        values, errors = label - units.origin, np.abs(outputs - label)
        terms = np.ones(len(label)), values, values**2, errors**2, errors
        return np.column_stack([np.bincount(group, term, groups) for term in terms])[:, None]
    if units.event is not None:
        classes = 1
        kinds = [(group, is_counted) for is_counted in event_outcomes(units, outputs)]
    elif units.class_names:
        actual, given, is_right = group * classes + label, group * classes + outputs.clip(0), outputs == label
        kinds = [(actual, is_right), (given, ~is_right & (outputs != NO_CLASS)), (actual, ~is_right)]
    else:
        counted = units.counted(outputs)
        kinds = [(group, counted * label), (group, counted * ~label), (group, (counted == 0) & label)]
    counts = np.column_stack([np.bincount(where, weights, groups * classes) for where, weights in kinds])
    return counts.astype(np.int64).reshape(groups, classes, 3)


def event_outcomes(units: Units, reports: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which units have a hit, which have a false report, and the first unit of each event that is missed.

    A true event is hit once, by the first report of its class within it.
    """
    assert units.event is not None
    is_hit, is_miss = np.zeros((2, len(units)), bool)
    right = np.flatnonzero((reports == units.label) & (units.event >= 0))
    hit_events, first_reports = np.unique(units.event[right], return_index=True)
    is_hit[right[first_reports]] = True
    events, first_units = np.unique(units.event, return_index=True)
    is_miss[first_units[(events >= 0) & ~np.isin(events, hit_events)]] = True
    return is_hit, (reports != NO_CLASS) & ~is_hit, is_miss


def total_counts(units: Units, outputs: np.ndarray) -> np.ndarray:
    """The counts of all units together, of shape (classes, 3)."""
    return counts_by_group(units, outputs, np.zeros(len(units), np.int64))[0]


def is_wrong(units: Units, outputs: np.ndarray) -> np.ndarray:
    """Which units are judged wrongly."""
    return (outputs if units.class_names else outputs > 0) != units.label


def chance_f_score(units: Units, rows_per_unit: np.ndarray) -> float:
    """The score without any information: of flagging every row, or of guessing classes as often as they occur.

    For events it is that of one endless report for each person, which overlaps an event if the person has any.
    """
    if units.is_quantity:
        return 0.0
    if units.event is not None:
        return max(_endless_f_score(units, label) for label in np.unique(units.label[units.event >= 0]))
    if units.class_names:
        return 1 / len(units.class_names)
    return float(mean_score(total_counts(units, np.maximum(rows_per_unit, 1))))


def _endless_f_score(units: Units, label: int) -> float:
    assert units.event is not None
    people, hits = 1, 1
    if units.group_names:
        people, hits = len(np.unique(units.group)), len(np.unique(units.group[units.label == label]))
    return 2 * hits / (people + len(np.unique(units.event[units.event >= 0])))
