"""Choosing one point of a front."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from gafade.errors import InputError
from gafade.selection.front import Point

FitnessWeights = tuple[float, float, float]
_SENSOR_STANDARD_ERRORS = 2.5
_LEAST_TOLERANCE = 0.0015
_SHARE_OF_ERRORS = 0.05


@dataclass(frozen=True)
class Rule:
    """How to choose among the points that meet the limits.

    It takes the fewest sensors, then the lowest cost, among points that score about as well as the best: within
    `tolerance`, or by default within a margin that allows for noise. With `weights` it takes the published fitness.
    `sensors` names those that the mask must be on; whoever knows their names applies it.
    """

    tolerance: float | None = None
    weights: FitnessWeights | None = None
    max_sensors: int | None = None
    max_cost: float | None = None
    min_recall: float | None = None
    sensors: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.tolerance is not None and not 0 <= self.tolerance < math.inf:
            raise InputError(f"`tolerance` must be 0 or more, not {self.tolerance:g}.")
        if self.min_recall is not None and not 0 <= self.min_recall <= 1:
            raise InputError(f"`min_recall` is a share from 0 to 1, as in 0.95, not {self.min_recall:g}.")
        if self.weights is not None and (
            len(self.weights) != 3 or not all(0 <= weight < math.inf for weight in self.weights) or not self.weights[0]
        ):
            raise InputError("Give three numbers, as in `weights=(1, 0.5, 0.5)`: the first above 0, and none negative.")

    def shortfall(self, point: Point) -> tuple[float, ...]:
        """How far a point is from each limit; all zero when it meets them."""
        return (
            0 if self.max_sensors is None else max(point.sensors - self.max_sensors, 0),
            0 if self.max_cost is None else max(point.cost - self.max_cost, 0),
            0 if self.min_recall is None else max(self.min_recall - point.recall, 0),
        )

    def choose(
        self, front: Sequence[Point], whole: tuple[float, int], positives: int, preferred: Point | None = None
    ) -> Point:
        """The chosen point of a search that saw so many positives. Where none meets the limits, the nearest do.

        `preferred` is the search's own choice, which stands unless the rule says otherwise.
        """
        nearest = min(map(self.shortfall, front))
        points = [point for point in front if self.shortfall(point) == nearest]
        if (weights := self.weights) is not None:
            return max(points, key=lambda point: weighted_fitness(point, weights, whole))
        if self.tolerance is None:
            if preferred and preferred in points:
                return preferred
            if preferred and preferred.sensors > fewest_sensors(front, positives):  # The search found that they pay.
                return max(points, key=lambda point: (point.sensors <= preferred.sensors, point.soft))
            return preferred_point(points, positives)
        enough = max(point.score for point in points) - self.tolerance - 1e-12
        return min((point for point in points if point.score >= enough), key=lambda point: (point.sensors, point.cost))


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


def best_on_sensors(
    points: Sequence[Point], sensors: Sequence[int], max_cost: float, sensor_of: Sequence[int]
) -> Point | None:
    """The fittest point within a cost that uses no other sensors; failing that, the cheapest on those sensors."""
    allowed = set(sensors)
    own = [point for point in points if all(sensor_of[column] in allowed for column in point.mask)]
    return max(own, key=lambda point: (-max(point.cost, max_cost), point.soft, point.mask), default=None)


def weighted_fitness(point: Point, weights: FitnessWeights, whole: tuple[float, int]) -> float:
    """GA-Fade's fitness: the score less weighted shares of the cost and the sensors of all features."""
    return weights[0] * point.score - weights[1] * point.cost / (whole[0] or 1) - weights[2] * point.sensors / whole[1]
