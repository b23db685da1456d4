"""Activities that may be mislabelled."""

from typing import Any

import numpy as np
from scipy.special import log_softmax

from gafade.activities.deciding.thresholds import StreamLogits
from gafade.task.findings import SUSPECT_PROBABILITY, Suspect
from gafade.task.record import Record
from gafade.task.suspects import suspect_at
from gafade.task.units import CountedUnits

# The windows at the ends of an activity hold its neighbours too, so a short one proves little.
_FEWEST_WINDOWS = 5
_LEAST_LOGIT = -1e6


def suspect_labels(record: Record[Any]) -> list[Suspect]:
    """Each activity is judged by the median of its windows, and the most confident come first.

    A class that the model mostly fails to recognise has no suspects: there the fault is the model's.
    """
    units = record.problem.units
    log_probabilities = _held_out_log_probabilities(record)
    for_label = log_probabilities[np.arange(len(units)), units.label]
    predicted = log_probabilities.argmax(axis=1)
    is_right = predicted == units.label
    suspects = []
    for windows in _activities(units):
        label = units.label[windows[0]]
        probability = float(np.exp(np.median(for_label[windows])))
        if len(windows) < _FEWEST_WINDOWS or probability >= SUSPECT_PROBABILITY:
            continue
        is_other = (units.label == label) & ~units.is_daily_life
        is_other[windows] = False
        if 2 * is_right[is_other].sum() <= is_other.sum():
            continue
        wrong = windows[~is_right[windows]]
        called = units.class_names[np.bincount(predicted[wrong], minlength=1).argmax()]
        suspect = suspect_at(
            units, windows, label=units.class_names[label], called=called, probability=probability, errors=len(wrong)
        )
        suspects.append(suspect)
    return sorted(suspects, key=lambda suspect: suspect["probability"] or 0.0)


def _held_out_log_probabilities(record: Record[Any]) -> np.ndarray:
    """Of shape (units, classes), before any filter over time."""
    assert isinstance(record.logits, StreamLogits)
    units = record.problem.units
    logits = np.zeros((len(units), len(units.class_names)))
    for fold, pick in zip(record.folds(), record.picks, strict=True):
        logits[fold.tested] = record.logits.class_logits(fold, pick.point)[-len(units) :][fold.tested]
    return log_softmax(np.maximum(logits, _LEAST_LOGIT), axis=1)


def _activities(units: CountedUnits) -> list[np.ndarray]:
    """The consecutive windows of each label in each labelled recording."""
    assert units.recording is not None
    assert units.time_s is not None
    step_s = 3600 * units.hours[1:]
    is_new = (units.recording[1:] != units.recording[:-1]) | (units.label[1:] != units.label[:-1])
    is_new |= np.abs(np.diff(units.time_s) - step_s) > step_s / 2
    runs = np.split(np.arange(len(units)), np.flatnonzero(is_new) + 1)
    return [windows for windows in runs if not units.is_daily_life[windows[0]]]
