"""The preferences among a front's points: the default, and the published formula."""

import math
from collections.abc import Sequence

from gafade.selection import tuning
from gafade.selection.front import Point

FitnessWeights = tuple[float, float, float]


def worth(point: Point, whole_cost: float) -> float:
    """A point's fitness after paying for its cost, features and sensors."""
    price = tuning.COST_PRICE * math.sqrt(point.cost / (whole_cost or 1))
    price += tuning.FEATURE_PRICE * math.log2(len(point.mask)) + tuning.SENSOR_PRICE * math.log2(point.sensors)
    return point.fitness - price


def default_point(points: Sequence[Point], whole_cost: float, most_features: int | None) -> Point:
    """The point of the most worth among those that are not too large."""
    most = max(most_features or math.inf, min(len(point.mask) for point in points))
    return max((point for point in points if len(point.mask) <= most), key=lambda point: worth(point, whole_cost))


def weighted_fitness(point: Point, weights: FitnessWeights, whole: tuple[float, int]) -> float:
    """GA-Fade's fitness: the score less weighted shares of the cost and the sensors of all features."""
    return weights[0] * point.score - weights[1] * point.cost / (whole[0] or 1) - weights[2] * point.sensors / whole[1]
