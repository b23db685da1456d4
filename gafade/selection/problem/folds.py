"""Folds for cross-validation."""

import numpy as np

from gafade.errors import InputError
from gafade.selection.problem.rows import Units

Folding = str | int
USUAL_FOLDS = 5


def parse_folding(option: str, value: Folding | None, allow_none: bool) -> Folding:
    """Check a choice of folds: "loso", a count, or for the outer loop also "dataset" and "none"."""
    text = str(value).lower()
    if text == "loso" or (allow_none and text in ("none", "dataset")):
        return text
    if text.isdecimal() and int(text) >= 2:
        return int(text)
    others = "loso, dataset, none" if allow_none else "loso"
    raise InputError(f"{option} takes {others} or a number of folds from 2 up, not {value!r}.")


def unit_folds(units: Units, folding: Folding, seed: int) -> np.ndarray:
    """Each unit's fold. Groups without names are stratified by their highest label, into five folds by default."""
    if folding == "dataset" and units.source is not None:
        return _source_folds(units.group, units.source)
    strata = np.zeros(len(units), int) if units.is_quantity else units.label
    if units.group_names and np.ptp(units.group) == 0:  # An outer fold that trains on one person.
        return _consecutive_folds(strata, folding if isinstance(folding, int) else USUAL_FOLDS)
    if units.group_names:
        return group_folds(units.group, folding, seed)
    groups, index = np.unique(units.group, return_inverse=True)
    label = np.zeros(len(groups), strata.dtype)
    np.maximum.at(label, index, strata)
    return stratified_folds(label, min(folding if isinstance(folding, int) else USUAL_FOLDS, len(groups)), seed)[index]


def _consecutive_folds(label: np.ndarray, folds: int) -> np.ndarray:
    """Each label's units in equal runs, one for each fold. So neighbours in time, which are alike, stay together."""
    fold = np.empty(len(label), int)
    for value in np.unique(label):
        members = np.flatnonzero(label == value)
        fold[members] = np.arange(len(members)) * folds // len(members)
    return np.unique(fold, return_inverse=True)[1]


def _source_folds(group: np.ndarray, source: np.ndarray) -> np.ndarray:
    """A fold for each data set. Groups that belong to none are dealt out over those folds."""
    of_group = np.full(group.max() + 1, -1)
    np.maximum.at(of_group, group, source)
    of_group[of_group < 0] = np.arange((of_group < 0).sum()) % (source.max() + 1)
    return of_group[group]


def group_folds(group: np.ndarray, folding: Folding, seed: int = 0) -> np.ndarray:
    """Each unit's fold. Whole groups are assigned without looking at labels, so that no label can move a fold."""
    groups, index = np.unique(group, return_inverse=True)
    if not isinstance(folding, int) or folding >= len(groups):
        return index
    return (np.random.default_rng(seed).permutation(len(groups)) % folding)[index]


def stratified_folds(label: np.ndarray, folds: int, seed: int) -> np.ndarray:
    """Each unit's fold, with every label spread evenly over the folds. A group may then lie on both sides."""
    order = np.random.default_rng(seed).permutation(len(label))
    fold = np.empty(len(label), int)
    fold[order[np.argsort(label[order], kind="stable")]] = np.arange(len(label)) % folds
    return fold
