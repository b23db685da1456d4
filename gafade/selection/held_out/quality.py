"""Measures of a front, and of how steadily a selector picks."""

from collections.abc import Sequence

import moocore
import numpy as np

from gafade.selection.choice.policy import Policy
from gafade.selection.held_out.fronts import NestedFronts
from gafade.selection.problem.front import Point
from gafade.selection.problem.rows import Units
from gafade.selection.problem.space import Mask

COST_SHARES = (1e-4, 2.0)


def worst_score(units: Units) -> float:
    """The score at which a front's hypervolume starts to count."""
    if units.is_quantity or units.event is not None:
        return 0.0
    return 1 / max(len(units.class_names), 2)


def objectives(point: Point, whole: tuple[float, int], worst: float = 0.5) -> tuple[float, float, float]:
    """Error, log cost and sensors on fixed scales: 0 is ideal and 1 is the reference point."""
    return (1 - point.score) / (1 - worst), float(_log_cost(point.cost, whole)), (point.sensors - 1) / whole[1]


def hypervolume(points: Sequence[Point], whole: tuple[float, int], worst: float = 0.5) -> float:
    """The share of the box between the ideal and the reference point that the points dominate, by search score."""
    return float(moocore.hypervolume(np.array([objectives(point, whole, worst) for point in points]), ref=[1, 1, 1]))


def held_out_hypervolume(fronts: NestedFronts, policy: Policy, selector: str) -> float:
    """The same volume, with the held-out score that a selector reaches within each cost and number of sensors."""
    worst = worst_score(fronts.problem.units)
    areas = [0.0]
    used = {point.sensors for fold in fronts.folds(selector) for point in fold.front}
    for sensors in range(1, fronts.whole[1] + 1):
        if sensors in used:
            costs, scores = fronts.held_out_by_cost(policy, selector, sensors)
            widths = np.diff(np.append(_log_cost(costs, fronts.whole), 1))
            areas.append(float(widths @ np.maximum(scores - worst, 0)) / (1 - worst))
        else:
            areas.append(areas[-1])
    return sum(areas) / fronts.whole[1]


def _log_cost(cost: float | np.ndarray, whole: tuple[float, int]) -> np.ndarray:
    low, high = COST_SHARES
    return np.log(np.maximum(cost / (whole[0] or 1), low) / low) / np.log(high / low)


def stability(masks: Sequence[Mask], columns: int) -> float:
    """Nogueira, Sechidis and Brown's index (JMLR 18, 2018): 1 for equal masks, and about 0 for random ones."""
    if len(set(masks)) == 1:
        return 1.0
    shares = np.bincount([column for mask in masks for column in mask], minlength=columns) / len(masks)
    variances = shares * (1 - shares) * len(masks) / (len(masks) - 1)
    return float(1 - variances.mean() / (shares.mean() * (1 - shares.mean())))
