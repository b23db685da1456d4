"""Searching several variants of one problem at once, with most of the effort going to those that matter.

Each variant has the same features with other values and prices, and a search of its own.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from gafade.selection import tuning
from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.problem.front import Point, Score, pareto_front
from gafade.selection.problem.space import Mask

Start = Callable[[int, Mapping[Mask, Score]], Iterator[Point]]


@dataclass(frozen=True, eq=False)
class Race:
    """`evaluators` has one for each variant that may be tried. Column c of variant v has the number v·`width` + c.

    Sizes are tested in the `reference` variant.
    """

    evaluators: Mapping[int, Evaluator]
    width: int
    reference: int = 0

    @property
    def first(self) -> Evaluator:
        """The evaluator of the first variant."""
        return next(iter(self.evaluators.values()))

    def as_finalist(self, point: Point) -> Point:
        """A point with its evaluator's more exact fitness."""
        variant = self.variant_of(point)
        return self.moved(self.evaluators[variant].as_finalist(self.moved(point, 0)), variant)

    def confirmed(self, point: Point) -> Point:
        """A point with the real classifier's score and recall."""
        variant = self.variant_of(point)
        return self.moved(self.evaluators[variant].confirmed(self.moved(point, 0)), variant)

    def sizing(self, points: Sequence[Point]) -> Sizing:
        """That of one variant, since all have the same units and features."""
        evaluator = self.evaluators.get(self.reference, self.first)
        return evaluator.sizing([self.moved(point, 0) for point in points])

    def variant_of(self, point: Point) -> int:
        """The variant of a point whose columns are numbered over all variants."""
        return point.mask[0] // self.width

    def moved(self, point: Point, variant: int) -> Point:
        """The point with its columns numbered for a variant. Those of variant 0 are any variant's own numbers."""
        return point._replace(mask=tuple(variant * self.width + column % self.width for column in point.mask))

    def started(self, start: Start, variant: int, known: Mapping[Mask, Score]) -> Iterator[Point]:
        """A variant's own search. `start` takes its number, and the scores that are known in its own numbers."""
        first = variant * self.width
        variant_scores = {
            tuple(column - first for column in mask): score
            for mask, score in known.items()
            if mask[0] // self.width == variant
        }
        return (self.moved(point, variant) for point in start(variant, variant_scores))

    def points(self, start: Start, budget: int, known: Mapping[Mask, Score]) -> Iterator[Point]:
        """Yield distinct points until the budget is spent. The sequence depends on the searches and the scores alone.

        All variants get an opening. Each round then shares its evaluations evenly among the variants of the front.
        """
        scored: list[Point] = []
        searches = {variant: self.started(start, variant, known) for variant in self.evaluators}
        turn, share = list(searches), tuning.OPENING_SHARE
        while turn and len(scored) < budget:
            for variant in turn:
                before = len(scored)
                most = math.ceil(share * budget / len(turn))
                for point in islice(searches[variant], min(most, budget - before)):
                    scored.append(point)
                    yield point
                if len(scored) == before:
                    del searches[variant]
            on_front = dict.fromkeys(map(self.variant_of, pareto_front(scored)))
            turn = [variant for variant in on_front if variant in searches] or list(searches)
            share = tuning.ROUND_SHARE
