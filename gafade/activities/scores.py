"""A finished activity detector's scores on other recordings."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gafade.activities.classes import labels_of
from gafade.activities.detector import ActivityDetector
from gafade.activities.firmware.integer import IntegerActivities
from gafade.activities.stretches import suited_lengths
from gafade.activities.windows import Cut, Piece, cut
from gafade.detectors.task import Scored
from gafade.errors import InputError, listing
from gafade.recordings.model import Dataset
from gafade.recordings.sensors import ACCELEROMETER
from gafade.selection.held_out.classes import scores_of_classes

JoinedLabels = Callable[[Iterable[np.ndarray]], Iterator[list[str]]]


def score_activities(detector: ActivityDetector, integer: IntegerActivities | None, dataset: Dataset) -> Scored:
    """Labels are dropped and merged as in training. With an `integer` twin, the scores are that one's."""
    window = detector.window
    counted = cut(dataset, [window], detector.from_labels, for_folds=False)
    true_classes = counted.units.class_names
    if not set(true_classes) & set(detector.classes):
        raise InputError(
            f"{dataset.source}: no window of {window.seconds:g} s has one of the detector's classes, "
            f"{listing(detector.classes, 20)}. Its labels are {listing(labels_of(dataset), 20) or 'missing'}. "
            "Name their column with `label`. For data without labels, use gafade detect."
        )
    in_floats = predicted_classes(detector, dataset, counted, detector.joined_labels)
    scores = scores_of(counted, in_floats)
    if integer:
        in_integers = predicted_classes(detector, dataset, counted, integer.joined_labels)
        compared = {
            "counts_per_g": integer.counts_per_unit[ACCELEROMETER],
            "floating_point_f_score": scores["f_score"],
            "windows": len(in_integers),
            "changed": int((in_integers != in_floats).sum()),
        }
        scores = scores_of(counted, in_integers) | {"integer": compared}

    warnings = []
    unknown = [name for name in true_classes if name not in detector.classes]
    if unknown:
        warnings.append(f"The detector does not know {listing(map(repr, unknown))}, so all such windows are errors.")
    absent = [name for name in scores["classes"] if name not in true_classes]
    if absent:
        warnings.append(f"The data has no {listing(map(repr, absent))}. Where it is predicted, such a class scores 0.")
    warnings += suited_lengths(dataset, {window.seconds: [window]}, detector.from_labels)[1]
    of_detector = {"window_s": window.seconds, "smooth_s": detector.smooth_s}
    of_data = {"windows": counted.counts, "joins": counted.joins if detector.smooth_s else 0}
    return Scored(scores, of_detector, of_data, warnings)


def predicted_classes(
    detector: ActivityDetector, dataset: Dataset, counted: Cut, joined_labels: JoinedLabels
) -> np.ndarray:
    """The name of the class that each counted window is given, in the stream of its subject."""

    def samples_of(piece: Piece) -> np.ndarray:
        signals = piece.signals(dataset)
        return np.hstack([signals[sensor] for sensor in detector.placements])

    predicted = np.empty(len(counted.units), object)
    for stream in counted.streams:
        for piece, labels in zip(stream, joined_labels(map(samples_of, stream)), strict=True):
            predicted[piece.units] = np.array(labels, object)[piece.nearest_windows(detector.window)]
    return predicted


def scores_of(counted: Cut, predicted: np.ndarray) -> dict[str, Any]:
    """The scores over the classes that occur or are predicted."""
    units = counted.units
    names, numbers = np.unique(np.concatenate([units.kind, predicted]), return_inverse=True)
    scores = scores_of_classes(
        replace(units, label=numbers[: len(units)], class_names=tuple(names)), numbers[len(units) :]
    )
    add_minutes(scores, 60 * float(units.hours[0]))
    return scores


def add_minutes(scores: Mapping[str, Any], per_window: float) -> None:
    """Give each class of some scores its true and its predicted minutes."""
    predicted_windows = np.sum(scores["confusion_matrix"], axis=0).tolist()
    for of_class, windows in zip(scores["by_class"], predicted_windows, strict=True):
        of_class["minutes"] = of_class["rows"] * per_window
        of_class["predicted_minutes"] = windows * per_window
