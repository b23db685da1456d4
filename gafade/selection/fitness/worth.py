"""The preferences among a front's points: the default, and the published formula."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gafade.selection import tuning
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.problem.front import Point

FitnessWeights = tuple[float, float, float]


class ChoicePenalties(NamedTuple):
    """Factors on the default choice's penalties, and the most `share` of all cost that it takes."""

    cost: float = 1.0
    features: float = 1.0
    share: float = 1.0
    sensors: float = 1.0


USUAL_PENALTIES = ChoicePenalties()
WINDOW_PENALTIES = ChoicePenalties(
    tuning.WINDOW_PRICE_FACTOR, tuning.WINDOW_PRICE_FACTOR, tuning.WINDOW_COST_SHARE, tuning.WINDOW_SENSOR_FACTOR
)
FILTERED_PENALTIES = WINDOW_PENALTIES._replace(cost=tuning.FILTERED_COST_FACTOR)
# Most of a current is the sensor's, so it says little of a mask's size, and half of it may be out of reach.
WINDOW_CURRENT_PENALTIES = WINDOW_PENALTIES._replace(cost=1.0, share=1.0)


def worth(
    point: Point, reference_cost: float, sensor_luck: float = 0.0, prices: ChoicePenalties = USUAL_PENALTIES
) -> float:
    """A point's fitness less the penalties for its cost, features and sensors, and for a sensor's chance gain."""
    price = prices.cost * tuning.COST_PRICE * point.cost / (reference_cost or 1)
    price += prices.features * tuning.FEATURE_PRICE * math.log2(len(point.mask))
    return point.fitness - price - (prices.sensors * tuning.SENSOR_PRICE + sensor_luck) * math.log2(point.sensors)


def default_point(
    points: Sequence[Point], reference_cost: float, sizing: Sizing, prices: ChoicePenalties = USUAL_PENALTIES
) -> Point:
    """The point with the highest penalised fitness, among those that are neither too large nor too costly."""
    most = max(sizing.most_features or math.inf, min(len(point.mask) for point in points))
    allowed = [point for point in points if len(point.mask) <= most]
    if prices.share < 1:
        allowed = [point for point in allowed if point.cost <= prices.share * reference_cost] or allowed

    prices = prices._replace(cost=sizing.penalty_share * prices.cost, features=sizing.penalty_share * prices.features)

    def worth_of(point: Point, feature_luck: float = 0.0) -> float:
        return worth(point, reference_cost, sizing.sensor_luck + feature_luck * len(point.mask), prices)

    # The luck of features decides only between numbers of sensors. It is no reason for a smaller mask on the same ones.
    counts = sorted({point.sensors for point in allowed})
    best = (max((point for point in allowed if point.sensors == count), key=worth_of) for count in counts)
    return max(best, key=lambda point: worth_of(point, sizing.feature_luck))


def weighted_fitness(point: Point, weights: FitnessWeights, whole: tuple[float, int]) -> float:
    """GA-Fade's fitness: the score less weighted shares of the cost and the sensors of all features."""
    return weights[0] * point.score - weights[1] * point.cost / (whole[0] or 1) - weights[2] * point.sensors / whole[1]


Prices = ChoicePenalties  # Its name in pickles of gafade 0.3.0.
