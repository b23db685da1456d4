"""The job `score` for a detector of activities."""

from typing import Any

from gafade.activities.classes import labels_of
from gafade.activities.detector import ActivityDetector
from gafade.activities.firmware.integer import IntegerActivities
from gafade.activities.scores import predicted_classes, scores_of
from gafade.activities.stretches import suited_lengths
from gafade.activities.windows import cut
from gafade.errors import InputError, listing
from gafade.recordings.model import Dataset
from gafade.recordings.sensors import ACCELEROMETER


def score_activities(
    detector: ActivityDetector, fixed: IntegerActivities | None, dataset: Dataset
) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    """The scores, what is to be said of the data, and warnings. Labels are dropped and merged as in training."""
    counted = cut(dataset, [detector.window], detector.from_labels, for_folds=False)
    if not set(names := counted.units.class_names) & set(detector.classes):
        raise InputError(
            f"{dataset.source}: no window of {detector.window.seconds:g} s has one of the detector's classes, "
            f"{listing(detector.classes, 20)}. Its labels are {listing(labels_of(dataset), 20) or 'missing'}. "
            "Name their column with `label`. For data without labels, use gafade detect."
        )
    predicted = predicted_classes(detector, dataset, counted, detector.joined_labels)
    scores = scores_of(counted, predicted)
    if fixed:
        rounded = predicted_classes(detector, dataset, counted, fixed.joined_labels)
        compared = {"counts_per_g": fixed.counts_per_unit[ACCELEROMETER], "floating_point_f_score": scores["f_score"]}
        scores = scores_of(counted, rounded)
        scores["integer"] = compared | {"windows": len(rounded), "changed": int((rounded != predicted).sum())}
    warnings = []
    if unknown := [name for name in names if name not in detector.classes]:
        warnings.append(f"The detector does not know {listing(map(repr, unknown))}, so all such windows are errors.")
    if absent := [name for name in scores["classes"] if name not in names]:
        warnings.append(f"The data has no {listing(map(repr, absent))}. Where it is predicted, such a class scores 0.")
    warnings += suited_lengths(dataset, {detector.window.seconds: [detector.window]}, detector.from_labels)[1]
    return scores, {"windows": counted.counts, "joins": counted.joins if detector.smooth_s else 0}, warnings
