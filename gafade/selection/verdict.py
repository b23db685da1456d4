"""From the masks that a search scored to its front."""

from collections.abc import Sequence
from typing import NamedTuple

from gafade.selection import tuning
from gafade.selection.choice import default_point
from gafade.selection.front import Point, band_of, pareto_front
from gafade.selection.judge import Judge
from gafade.selection.race import Race
from gafade.selection.sizing import Sizing


class Verdict(NamedTuple):
    """A search's front, and what its rankings do on rows that they have not seen."""

    front: list[Point]
    sizing: Sizing


def verdict_of(judge: Judge | Race, points: Sequence[Point]) -> Verdict:
    """The masks that nothing beats on fitness, cost and sensors, each with the real classifier's score.

    Sizes are tested up to the one that the default rule would take, since it needs to know no more.
    """
    front = [judge.confirmed(point) for point in _spaced(pareto_front(points))]
    first = judge.first if isinstance(judge, Race) else judge  # All variants have the same units and features.
    return Verdict(front, first.sizing(len(default_point(front, first.space.whole[0], None).mask)))


def _spaced(front: list[Point]) -> list[Point]:
    """Those that are clearly fitter than any smaller one, the fittest of all, and the fittest of each band.

    A band counts only where its sensors are clearly fitter than fewer are.
    """

    def is_clearly_fitter(point: Point, others: list[Point]) -> bool:
        best = max((each.fitness for each in others if each.cost <= point.cost), default=None)
        return best is None or point.fitness - best >= tuning.LEAST_GAIN * abs(1 - best)

    kept: list[Point] = []
    fittest, bands = max(front, key=lambda point: point.fitness), {band_of(point): point for point in front}
    for point in front:
        rivals = [each for each in kept if each.sensors < point.sensors] if point is bands[band_of(point)] else kept
        if point is fittest or is_clearly_fitter(point, rivals):
            kept.append(point)
    return kept
