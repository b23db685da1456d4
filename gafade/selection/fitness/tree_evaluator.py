"""Scoring masks for a model of trees, by a few small ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gafade.numerics.boosting import Growth
from gafade.selection import tuning
from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.fitness.guide import Guide, guide_from
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.fitness.tree_loss import TreeLoss
from gafade.selection.fitness.tree_rankings import elimination_ranking, pool_of, purchase_ranking, relief_ranking
from gafade.selection.problem.folds import USUAL_FOLDS
from gafade.selection.problem.front import Point, Score
from gafade.selection.problem.space import Mask


@dataclass(frozen=True, eq=False)
class TreeEvaluator(Evaluator):
    """A mask's fitness is the share of the loss of guessing that trees remove on rows which they have not seen."""

    _losses: dict[int, TreeLoss | None] = field(default_factory=dict)

    def fitness(self, mask: Mask) -> Score:
        return self._fitness(mask, 2, tuning.TREE_FITNESS)

    @property
    def finalists_per_band(self) -> int:
        return tuning.TREE_FINALISTS

    def as_finalist(self, point: Point) -> Point:
        score = self._fitness(point.mask, USUAL_FOLDS, tuning.FINAL_TREE_FITNESS)
        return point._replace(score=score.value, fitness=score.soft)

    def _fitness(self, mask: Mask, parts: int, growth: Growth) -> Score:
        trees = self.trees_for(mask)
        if trees is None:
            return Score(0.0, 0.0)
        loss, blind = trees(trees.view.places(mask), parts, growth), trees.blind
        assert self.labels is not None
        if self.labels.dtype == bool:  # A positive without a row is missed, whatever the mask.
            missed = trees.missed_weight(self._positives)
            loss, blind = loss + missed, blind + missed
        # Rounding keeps the last bits of arithmetic, which differ between processors, from steering a search.
        fitness = round(1 - loss / blind, 5)
        return Score(fitness, fitness)

    @property
    def stands_in_for_score(self) -> bool:
        return True

    def sizing(self, points: Sequence[Point]) -> Sizing:
        """The fitness is cross-validated, so it falls by itself where a mask is too large."""
        rows = min(len(self._whole.target), tuning.MOST_TREE_ROWS)
        beats_chance = max(point.fitness for point in points) * rows > tuning.CHANCE_ROWS
        share = float(np.clip(tuning.ROWS_FOR_USUAL_PENALTIES / max(rows, 1), tuning.LEAST_TREE_PENALTY_SHARE, 1))
        return Sizing(beats_chance=beats_chance, penalty_share=share)

    @cached_property
    def guide(self) -> Guide:
        every = tuple(range(len(self.space.sensor_of)))
        trees, space = self.trees_for(every), self.distinct
        if trees is None:
            return Guide()
        pool = pool_of(trees)
        paths = [elimination_ranking(trees, pool, None), relief_ranking(trees, pool)]
        if len({space.price([column]) for column in every}) > 1:
            paths.insert(0, elimination_ranking(trees, pool, space.price))
            paths.append(purchase_ranking(trees, pool, space.price, tuning.LARGEST_FOR_TREES))
        sensor_paths = []
        if space.whole[1] > 1:
            for columns in space.columns_by_sensor.values():
                of_sensor = self.trees_for(tuple(columns))
                if of_sensor:
                    places = np.array(of_sensor.view.places(columns))[: len(pool)]
                    sensor_paths.append(elimination_ranking(of_sensor, places, space.price))
        return guide_from(paths, sensor_paths, space, tuning.LARGEST_FOR_TREES)

    def trees_for(self, mask: Mask) -> TreeLoss | None:
        """The loss on the rows that a mask is scored on; None if they have only one class."""
        table = self.table_of(mask)
        if table not in self._losses:
            view = self.view_of(mask)
            self._losses[table] = TreeLoss(view) if view.can_rank else None
        return self._losses[table]
