"""Measures of a front, and of how steadily a selector picks."""

from collections.abc import Sequence

import moocore
import numpy as np

from gafade.selection.front import Point
from gafade.selection.space import Mask

WORST_SCORE = 0.5
COST_SHARES = (1e-4, 2.0)
REFERENCE = "F = 0.5, twice the cost of all features, and one sensor more than all"


def objectives(point: Point, whole: tuple[float, int]) -> tuple[float, float, float]:
    """Error, log cost and sensors on fixed scales: 0 is ideal and 1 is the reference point."""
    low, high = COST_SHARES
    share = max(point.cost / (whole[0] or 1), low)
    return (
        (1 - point.score) / (1 - WORST_SCORE),
        np.log(share / low) / np.log(high / low),
        (point.sensors - 1) / whole[1],
    )


def hypervolume(points: Sequence[Point], whole: tuple[float, int]) -> float:
    """The share of the box between the ideal and the reference point that the points dominate."""
    return float(moocore.hypervolume(np.array([objectives(point, whole) for point in points]), ref=[1, 1, 1]))


def stability(masks: Sequence[Mask], columns: int) -> float:
    """Nogueira, Sechidis and Brown's index (JMLR 18, 2018): 1 for equal masks, and about 0 for random ones."""
    if len(set(masks)) == 1:
        return 1.0
    shares = np.bincount([column for mask in masks for column in mask], minlength=columns) / len(masks)
    variances = shares * (1 - shares) * len(masks) / (len(masks) - 1)
    return float(1 - variances.mean() / (shares.mean() * (1 - shares.mean())))
