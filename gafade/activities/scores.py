"""A finished activity detector's scores on other recordings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gafade.activities.detector import ActivityDetector
from gafade.activities.windows import Cut, Piece
from gafade.recordings.model import Dataset
from gafade.selection.held_out.classes import scores_of_classes

JoinedLabels = Callable[[Iterable[np.ndarray]], Iterator[list[str]]]


def predicted_classes(
    detector: ActivityDetector, dataset: Dataset, counted: Cut, labels_of: JoinedLabels
) -> np.ndarray:
    """The name of the class that each counted window is given, in the stream of its subject."""

    def samples_of(piece: Piece) -> np.ndarray:
        signals = piece.signals(dataset)
        return np.hstack([signals[sensor] for sensor in detector.placements])

    predicted = np.empty(len(counted.units), object)
    for stream in counted.streams:
        for piece, labels in zip(stream, labels_of(map(samples_of, stream)), strict=True):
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


def add_minutes(scores: dict[str, Any], per_window: float) -> None:
    """Give each class of some scores its true and its predicted minutes."""
    for each, predicted in zip(scores["by_class"], np.sum(scores["confusion_matrix"], axis=0).tolist(), strict=True):
        each |= {"minutes": each["rows"] * per_window, "predicted_minutes": predicted * per_window}
