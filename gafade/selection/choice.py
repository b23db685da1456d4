"""The preferences among a front's points: the default, and the published formula."""

import math
from collections.abc import Sequence

from gafade.selection.front import Point

FitnessWeights = tuple[float, float, float]
_SENSOR_STANDARD_ERRORS = 2.5
_LEAST_TOLERANCE = 0.0015
_SHARE_OF_ERRORS = 0.05


def preferred_point(points: Sequence[Point], positives: int, share_of_errors: float = _SHARE_OF_ERRORS) -> Point:
    """The cheapest of the fit masks on few sensors. Luck moves the soft score less than it moves the F-score.

    A larger mask is chosen only if it removes that share of the errors and raises the soft score by at least 0.0015.
    """
    sensors = fewest_sensors(points, positives)
    best = max(point.soft for point in points if point.sensors <= sensors)
    enough = best - max(_LEAST_TOLERANCE, share_of_errors * (1 - best))
    return min((point for point in points if point.soft >= enough), key=lambda p: (p.sensors, p.cost, -p.soft))


def fewest_sensors(points: Sequence[Point], positives: int) -> int:
    """The best of many masks is lucky, so another sensor must gain more than the Poisson noise of the errors."""
    best = max(point.soft for point in points)

    def is_within_noise(point: Point) -> bool:
        noise = standard_error(best, point.soft, positives)
        return point.soft == best or best - point.soft <= _SENSOR_STANDARD_ERRORS * noise

    return min(point.sensors for point in points if is_within_noise(point))


def standard_error(first: float, second: float, positives: int) -> float:
    """That of the difference of two F-scores, if their errors are independent Poisson counts."""
    return math.sqrt(max((1 - first) + (1 - second), 0) / (2 * max(positives, 1)))


def weighted_fitness(point: Point, weights: FitnessWeights, whole: tuple[float, int]) -> float:
    """GA-Fade's fitness: the score less weighted shares of the cost and the sensors of all features."""
    return weights[0] * point.score - weights[1] * point.cost / (whole[0] or 1) - weights[2] * point.sensors / whole[1]
