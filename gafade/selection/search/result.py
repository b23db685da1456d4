"""From the masks that a search scored to its front."""

from collections.abc import Sequence
from typing import NamedTuple

from gafade.selection import tuning
from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.problem.front import Point, band_of, pareto_front
from gafade.selection.problem.space import Mask
from gafade.selection.search.race import Race


class SearchResult(NamedTuple):
    """A search's front, and what its rankings do on rows that they have not seen."""

    front: list[Point]
    sizing: Sizing


def result_of(evaluator: Evaluator | Race, points: Sequence[Point], needs_scores: bool = True) -> SearchResult:
    """The masks that nothing beats on fitness, cost and sensors, each with the real classifier's score.

    Without `needs_scores`, the front only serves the default rule and budgets, and the fitness stays in their place.
    """
    # All variants have the same units and features.
    first = evaluator.first if isinstance(evaluator, Race) else evaluator
    if first.finalists_per_band:
        points = list(map(evaluator.as_finalist, _finalists(points, first.finalists_per_band)))
    front = _spaced(pareto_front(points))
    if not needs_scores:
        return SearchResult(front, evaluator.sizing(front) if points[1:] else Sizing())
    front = list(map(evaluator.confirmed, front))
    return SearchResult(front, evaluator.sizing(front))


def _finalists(points: Sequence[Point], rounds: int) -> list[Point]:
    """The fittest mask of each band of the front, then those of the front that is left without them, and so on.

    The best of hundreds of masks by a quick fitness is partly the luckiest.
    """
    finalists: dict[Mask, Point] = {}
    for _ in range(rounds):
        front = pareto_front(point for point in points if point.mask not in finalists)
        fittest = {band_of(point): point for point in front}
        finalists |= {point.mask: point for point in fittest.values()}
    return list(finalists.values())


def _spaced(front: list[Point]) -> list[Point]:
    """One point stands for all that are nearly the same, since each takes a cross-validation and a row of the list.

    That is the fittest of a band, unless fewer sensors do about as well. A point that clearly gains always stays.
    """
    kept: list[Point] = []
    fittest = max(front, key=lambda point: point.fitness)
    bands = {band_of(point): point for point in front}
    for point in front:
        rivals = [other for other in kept if other.cost <= point.cost]
        least_gain = tuning.LEAST_GAIN
        if point is bands[band_of(point)]:
            rivals = [other for other in rivals if other.sensors < point.sensors]
            least_gain = tuning.LEAST_GAIN_OF_A_SENSOR
        if point is fittest or _gains(point, rivals, least_gain):
            kept.append(point)
    return kept


def _gains(point: Point, rivals: Sequence[Point], share: float) -> bool:
    """Whether a point removes a share of the loss that the best of its rivals leaves."""
    best = max((rival.fitness for rival in rivals), default=None)
    return best is None or point.fitness - best >= share * abs(1 - best)
