"""Scored masks, and the front among them."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from gafade.evaluation.scorer import Score
from gafade.selection.space import Mask, Space


class Point(NamedTuple):
    """A scored mask."""

    mask: Mask
    score: float
    smooth: float
    recall: float
    cost: float
    sensors: int

    @classmethod
    def of(cls, mask: Mask, score: Score, space: Space) -> "Point":
        """Price a scored mask."""
        return cls(mask, *score, space.price(mask), space.sensors(mask))

    @classmethod
    def from_list(cls, fields: Sequence[Any]) -> "Point":
        """Rebuild a point from its JSON."""
        return cls(tuple(fields[0]), *fields[1:])


def pareto_front(points: Iterable[Point]) -> list[Point]:
    """The points that no other beats on score, cost and sensors, by rising sensors and cost. O(n log n).

    Of points that tie on all three, the one with the higher smooth score stays.
    """
    front: list[Point] = []
    best_by_sensors: dict[int, float] = {}
    for point in sorted(points, key=lambda p: (p.cost, p.sensors, -p.score, -p.smooth, len(p.mask), p.mask)):
        if all(point.score > best for sensors, best in best_by_sensors.items() if sensors <= point.sensors):
            front.append(point)
            best_by_sensors[point.sensors] = point.score
    return sorted(front, key=lambda point: (point.sensors, point.cost))


def improvements(points: Iterable[Point]) -> list[tuple[int, Point]]:
    """Each point that nothing before it matched on all three objectives, with its number from 1."""
    found: list[tuple[int, Point]] = []
    front: list[Point] = []
    for number, point in enumerate(points, 1):
        for other in front:
            if other.score >= point.score and other.cost <= point.cost and other.sensors <= point.sensors:
                break
        else:
            front = pareto_front([*front, point])
            found.append((number, point))
    return found
