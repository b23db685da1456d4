"""Scored masks, and the front among them."""

import math
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import moocore
import numpy as np
from deap import tools

from gafade.selection import tuning
from gafade.selection.problem.individual import FrontFitness, Individual
from gafade.selection.problem.space import Mask, Space


class Score(NamedTuple):
    """A mask's score, a soft version of it that tells tied masks apart, and its recall. Higher is better in each."""

    value: float
    soft: float
    recall: float = 0.0


class Point(NamedTuple):
    """A scored mask. `fitness` is what the search maximised."""

    mask: Mask
    score: float
    fitness: float
    recall: float
    cost: float
    sensors: int

    @property
    def objectives(self) -> FrontFitness:
        """Its three objectives, as DEAP compares them."""
        return FrontFitness(self.fitness, self.cost, self.sensors)

    @classmethod
    def of(cls, mask: Mask, score: Score, space: Space) -> "Point":
        """Price a scored mask."""
        return cls(mask, *score, space.price(mask), space.sensors(mask))

    @classmethod
    def from_list(cls, fields: Sequence[Any]) -> "Point":
        """Rebuild a point from its JSON."""
        return cls(tuple(fields[0]), *fields[1:])


def pareto_front(points: Iterable[Point]) -> list[Point]:
    """The points that no other beats on fitness, cost and sensors, by rising sensors and cost.

    Of points that tie on all three, the one with the fewest columns stays. moocore sorts them in O(n log n).
    """
    ordered = sorted(points, key=lambda p: (p.sensors, p.cost, -p.fitness, len(p.mask), p.mask))
    distinct = {(-p.fitness, p.cost, p.sensors): p for p in reversed(ordered)}
    if distinct:
        is_kept = moocore.is_nondominated(np.nan_to_num(np.array(list(distinct), float)))
    else:
        is_kept = []
    return list(compress(distinct.values(), is_kept))[::-1]


def band_of(point: Point) -> tuple[int, float]:
    """The same for points with as many sensors and nearly the same cost. A search keeps the fittest of each band."""
    return point.sensors, math.log(point.cost, tuning.BAND) // 1 if point.cost > 0 else -math.inf


def improvements(points: Iterable[Point], finalists: Iterable[Point]) -> list[tuple[int, Point]]:
    """Each finalist that none before it matched on all three objectives, with its number among the points from 1."""
    kept = {point.mask: point for point in finalists}
    front, joined = tools.ParetoFront(similar=lambda *_: True), []
    for number, scored in enumerate(points, 1):
        point = kept.get(scored.mask)
        if point:
            individual = Individual(point.mask, point.objectives)
            front.update([individual])
            if individual in front.items:
                joined.append((number, point))
    return joined
