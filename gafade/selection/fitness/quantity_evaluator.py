"""Scoring masks for a quantity, by the real model."""

from collections.abc import Sequence

from gafade.selection import tuning
from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.problem.front import Point, Score
from gafade.selection.problem.space import Mask


class QuantityEvaluator(Evaluator):
    """A mask's fitness is its cross-validated R², less a charge for each feature."""

    def fitness(self, mask: Mask) -> Score:
        return self.score(mask)

    def sizing(self, points: Sequence[Point]) -> Sizing:
        beats_chance = max(point.fitness for point in points) * len(self._whole.target) > tuning.CHANCE_ROWS
        return Sizing(beats_chance=beats_chance, penalty_share=tuning.QUANTITY_PENALTY_SHARE)
