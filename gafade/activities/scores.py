"""A finished activity detector's scores on other recordings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gafade.activities.classes import labels_of
from gafade.activities.daily import as_daily_life
from gafade.activities.deciding.order import WindowOrder
from gafade.activities.deciding.timing import change_scores
from gafade.activities.detector import ActivityDetector, Memory
from gafade.activities.event_scores import add_latency, event_scores
from gafade.activities.firmware.integer import IntegerActivities
from gafade.activities.requirements import buffer_s, lost_event_warnings
from gafade.activities.stretches import suited_lengths
from gafade.activities.timeline import Prediction
from gafade.activities.windows import Cut, cut
from gafade.detectors.task import Scored
from gafade.errors import InputError, listing
from gafade.recordings.model import Dataset
from gafade.recordings.sensors import ACCELEROMETER
from gafade.selection.held_out.classes import scores_of_classes
from gafade.selection.problem.metrics import NO_CLASS
from gafade.selection.problem.rows import Stream
from gafade.task.units import DAILY_LIFE

Judge = Callable[[np.ndarray, int, Memory], tuple[list[Prediction], Memory]]


def score_activities(detector: ActivityDetector, integer: IntegerActivities | None, dataset: Dataset) -> Scored:
    """Labels are dropped and merged as in training. With an `integer` twin, the scores are that one's."""
    window = detector.window
    if detector.events and not labels_of(dataset):
        dataset = replace(dataset, recordings=tuple(map(as_daily_life, dataset.recordings)))
    counted = cut(dataset, [window], detector.from_labels, for_folds=False)
    true_classes = counted.units.class_names
    if not set(true_classes) & {*detector.classes, *([DAILY_LIFE] if detector.events else [])}:
        raise InputError(
            f"{dataset.source}: no window of {window.seconds:g} s has one of the detector's classes, "
            f"{listing(detector.classes, 20)}. Its labels are {listing(labels_of(dataset), 20) or 'missing'}. "
            "Name their column with `label`. For data without labels, use gafade detect."
        )
    in_floats = window_labels(detector, dataset, counted, detector.judged)
    scores = scores_of(detector, counted, in_floats)
    if integer:
        in_integers = window_labels(detector, dataset, counted, integer.judged)
        is_changed = (in_integers != in_floats)[counted.layout(window, False)[1]]
        compared = {
            "counts_per_g": integer.counts_per_unit[ACCELEROMETER],
            "floating_point_f_score": scores["f_score"],
            "windows": len(is_changed),
            "changed": int(is_changed.sum()),
        }
        scores = scores_of(detector, counted, in_integers) | {"integer": compared}

    warnings = _class_warnings(detector, true_classes, scores) + lost_event_warnings(counted)
    warnings += suited_lengths(dataset, {window.seconds: [window]}, detector.from_labels)[1]
    remembers = detector.smooth_s or detector.decider.filter
    of_detector = {"window_s": window.seconds, "smooth_s": detector.smooth_s}
    return Scored(
        scores, of_detector, {"windows": counted.counts, "joins": counted.joins if remembers else 0}, warnings
    )


def _class_warnings(detector: ActivityDetector, true_classes: Sequence[str], scores: Mapping[str, Any]) -> list[str]:
    untrained = [name for name in true_classes if name not in detector.classes]
    if detector.events:
        untrained = list(filter(detector.from_labels.is_event, untrained))
    warnings = []
    if untrained:
        errors = "events are missed" if detector.events else "windows are errors"
        warnings.append(f"The detector does not know {listing(map(repr, untrained))}, so all such {errors}.")
    absent = [name for name in scores.get("classes", ()) if name not in true_classes]
    if absent:
        warnings.append(f"The data has no {listing(map(repr, absent))}. Where it is predicted, such a class scores 0.")
    return warnings


def window_labels(detector: ActivityDetector, dataset: Dataset, counted: Cut, judge: Judge) -> np.ndarray:
    """The label of each window of the streams. A detector's memory goes on from one piece to the next."""
    labels = []
    for stream in counted.streams:
        memory = Memory()
        for piece in stream:
            signals = piece.signals(dataset)
            predictions, memory = judge(np.hstack([signals[sensor] for sensor in detector.placements]), 0, memory)
            labels += [prediction.label for prediction in predictions]
    return np.array(labels, object)


def scores_of(detector: ActivityDetector, counted: Cut, labels: np.ndarray) -> dict[str, Any]:
    """The scores of the windows' labels, over the classes that occur or are predicted."""
    window, units = detector.window, counted.units
    unit, place = counted.layout(window, has_all_windows=True)
    order = WindowOrder.of_places(place, unit, units)
    labels = labels[place[order.rows]]
    given = detector.classes if detector.events else filter(None, labels[order.window_of])
    names = tuple(sorted({*units.class_names, *given}))
    numbers = {None: NO_CLASS} | {name: number for number, name in enumerate(names)}
    units = replace(units, label=np.array([numbers[name] for name in units.kind]), class_names=names)
    predicted = np.array([numbers.get(label, NO_CLASS) for label in labels])
    wait_s = window.seconds / 2 + buffer_s(window, detector.hardware)
    stream = Stream(place, np.empty((len(place), 0), bool), window.step_s, wait_s)

    rule = detector.decider.events
    if rule:
        reports = replace(rule, is_event=np.isin(names, detector.events)).reports(predicted, order, units)
        scores = event_scores(units, reports.outputs(len(units)))
        add_latency(scores, units, [(reports, stream)])
    else:
        outputs = predicted[order.window_of]
        scores = scores_of_classes(units, outputs)
        scores |= change_scores(units, outputs, [(order, stream, np.ones(len(units), bool))])
        add_minutes(scores, 60 * float(units.hours[0]))
    if detector.decider.novelty:
        is_trained = np.isin(units.kind, detector.classes)
        scores["unknown"] = rejected_shares(predicted[order.window_of] == NO_CLASS, is_trained)
    return scores


def rejected_shares(is_rejected: np.ndarray, is_trained: np.ndarray) -> dict[str, float | None]:
    """The shares of the windows that are unknown: of the detector's own classes, and of any others."""
    kinds = {"rejected_share": is_trained, "found_share": ~is_trained}
    return {key: float(is_rejected[is_kind].mean()) if is_kind.any() else None for key, is_kind in kinds.items()}


def add_minutes(scores: Mapping[str, Any], per_window: float) -> None:
    """Give each class of some scores its true and its predicted minutes."""
    predicted_windows = np.sum(scores["confusion_matrix"], axis=0).tolist()
    for of_class, windows in zip(scores["by_class"], predicted_windows, strict=True):
        of_class["minutes"] = of_class["rows"] * per_window
        of_class["predicted_minutes"] = windows * per_window
