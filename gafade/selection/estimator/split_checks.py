"""Reporting, before a search, classes that cannot be learnt and scorers that are undefined on a split."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from gafade.errors import InputError, listing
from gafade.progress import warn
from gafade.selection.estimator.inputs import Inputs
from gafade.selection.estimator.refitting import EstimatorScorer
from gafade.selection.problem.space import Mask

_NEED_POSITIVES = ("f1", "precision", "recall", "jaccard", "average_precision")
_COLUMNS_TRIED = 20


def check_classes(inputs: Inputs) -> None:
    """Warn of a class that no model learns from two rows before being tested on it. Refuse if no others are left."""
    if inputs.is_regression:
        return
    target = inputs.target
    classes = len(inputs.classes)
    is_used = inputs.row_weights > 0
    learnt_from = np.full(classes, -1)  # The most training rows in a split that tests the class; -1 if none does.
    for train, test in inputs.splits:
        tested = np.unique(target[test[is_used[test]]])
        counts = np.bincount(target[train[is_used[train]]], minlength=classes)
        learnt_from[tested] = np.maximum(learnt_from[tested], counts[tested])
    sizes = np.bincount(target[is_used], minlength=classes)
    if np.count_nonzero(sizes) < 2:
        raise InputError("`sample_weight` leaves 1 class with a weight above zero, and at least 2 are needed.")
    small = np.flatnonzero((learnt_from == 0) | (learnt_from == 1))
    if not len(small):
        return
    names = listing(f"{inputs.classes.tolist()[label]!r} ({_rows(sizes[label])})" for label in small)
    if len(small) == 1:
        subject = f"Class {names} is"
    else:
        subject = f"Classes {names} are"
    if learnt_from[small].any():
        left = "at most 1 such row"
    else:
        left = "no such row"
    text = f"{subject} too small to learn: each split that tests such a row has {left} to train on. "
    if inputs.groups is not None:
        text += "A class needs rows in at least two groups. "
    text += "Add rows, merge the class with another, or remove it."
    if len(small) > 8 and inputs.y.dtype.kind in "iuf":
        text += " If y is a quantity, give a regressor as `estimator`."
    if np.count_nonzero(sizes) - (learnt_from == 0).sum() < 2:
        raise InputError(text)
    warn(text)


def warn_of_splits_without_positives(inputs: Inputs, scoring: Any) -> None:
    """These scorers give 0 there. That lowers the score of every mask, but the masks can still be compared."""
    if isinstance(scoring, str) and scoring in _NEED_POSITIVES and inputs.has_positive_class:
        empty = [number for number, (_, test) in enumerate(inputs.splits) if not inputs.target[test].any()]
        if empty:
            warn(
                f"`scoring='{scoring}'` is undefined on {_splits_in_words(inputs, empty)}. It counts as 0 there, which "
                f"lowers every score. {_fix(inputs)}"
            )


def require_defined_scorer(inputs: Inputs, scoring: Any, scorer: EstimatorScorer) -> None:
    """Refuse a scorer that fails on the same split for several masks. One that fails for some masks is allowed."""
    columns = len(inputs.names)
    always: dict[int, str] | None = None
    for mask in dict.fromkeys([(0,), (columns - 1,), tuple(range(min(columns, _COLUMNS_TRIED)))]):
        failures = _failures(inputs, scorer, mask)
        if failures is not None:
            if always is None:
                always = failures
            else:
                always = {at: why for at, why in failures.items() if at in always}
            if not always:
                return
    # A function of the user's that fails on every split may only dislike these masks.
    if always and (isinstance(scoring, str) or len(always) < len(inputs.splits)):
        if isinstance(scoring, str):
            name = f"`scoring='{scoring}'`"
        else:
            name = "`scoring`"
        reason = next(iter(always.values())).rstrip(". ")
        raise InputError(f"{name} is undefined on {_splits_in_words(inputs, list(always))}: {reason}. {_fix(inputs)}")


def _failures(inputs: Inputs, scorer: EstimatorScorer, mask: Mask) -> dict[int, str] | None:
    """Why the scorer fails on each split where it does. None if the estimator cannot be fitted to this mask."""
    failures = {}
    with warnings.catch_warnings(action="ignore"):
        for number, (train, _) in enumerate(inputs.splits):
            try:
                evaluator: Callable[[], float] = scorer.fitted_split(mask, number)
            except Exception as error:  # The search may never try this mask. If it does, the error is raised there.
                seen = np.unique(inputs.y[train])
                if not inputs.is_regression and len(seen) == 1:
                    raise InputError(
                        f"Split {number + 1} trains on class {seen.tolist()[0]!r} alone, and `estimator` needs two "
                        "classes. Give `cv` splits that train on at least two, such as those of StratifiedKFold."
                    ) from error
                return None
            try:
                if np.isnan(evaluator()):
                    failures[number] = "the score is NaN"
            except ValueError as error:
                failures[number] = str(error)
    return failures


def _splits_in_words(inputs: Inputs, numbers: list[int]) -> str:
    """The first of some splits, counted from 1, with what it tests."""
    test = inputs.splits[numbers[0]][1]
    what = _rows(len(test))
    if inputs.groups is not None:
        groups = dict.fromkeys(inputs.groups[test].tolist())
        what = f"{'group' if len(groups) == 1 else 'groups'} {listing(groups, 4)}, {what}"
    labels = np.unique(inputs.y[test])
    if not inputs.is_regression and len(labels) == 1:
        what += f", only class {labels.tolist()[0]!r}"
    more = f" and on {len(numbers) - 1} more" if len(numbers) > 1 else ""
    return f"split {numbers[0] + 1} of {len(inputs.splits)} (it tests {what}){more}"


def _fix(inputs: Inputs) -> str:
    pooled = "`scoring=None`, which pools the predictions of all splits"
    if inputs.is_regression:
        return f"Use fewer splits, another scorer, or {pooled}."
    if all(len(np.unique(inputs.target[test])) == len(inputs.classes) for _, test in inputs.splits):
        return f"Use a scorer that suits these {len(inputs.classes)} classes and the estimator, or {pooled}."
    if inputs.groups is None:
        splitter = "StratifiedKFold"
    else:
        splitter = "StratifiedGroupKFold"
    return f"Give `cv` splits that each test every class, such as a few of {splitter}, or use {pooled}."


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count} rows"
