"""Scoring masks for a quantity, by the real model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gafade.selection import tuning
from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.problem.front import Point, Score
from gafade.selection.problem.space import Mask


@dataclass(frozen=True, eq=False)
class QuantityEvaluator(Evaluator):
    """A mask's fitness is its cross-validated R², less a charge per feature. The search may use a `quick_score`."""

    quick_score: Callable[[Mask], Score] | None = None

    def fitness(self, mask: Mask) -> Score:
        return (self.quick_score or self.score)(mask)

    def confirmed(self, point: Point) -> Point:
        return point._replace(score=self.score(point.mask).value) if self.quick_score else point

    def sizing(self, points: Sequence[Point]) -> Sizing:
        beats_chance = max(point.fitness for point in points) * len(self._whole.target) > tuning.CHANCE_ROWS
        return Sizing(beats_chance=beats_chance, penalty_share=tuning.QUANTITY_PENALTY_SHARE)
