"""The fronts that a nested search found, and what choosing from them does on held-out groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic

import numpy as np

from gafade.selection.choice import Rule, best_on_sensors
from gafade.selection.front import Point, soft_front
from gafade.selection.metrics import mean_score, total_counts
from gafade.selection.problem import AnyUnits, Problem
from gafade.selection.tasks import OURS, FoldSearch


@dataclass(frozen=True, eq=False, repr=False)
class NestedFronts(Generic[AnyUnits]):
    """`searches` lists for each selector its search on all groups, and then one for each outer fold.

    `everything` is the point of all candidate features.
    """

    problem: Problem[AnyUnits]
    searches: dict[str, list[FoldSearch]]
    everything: Point

    @property
    def main(self) -> FoldSearch:
        """Our search on all groups."""
        return self.searches[OURS][0]

    @property
    def points(self) -> list[Point]:
        """Its front."""
        return self.main.front

    @property
    def whole(self) -> tuple[float, int]:
        """The cost and the sensor count of all candidates."""
        return self.everything.cost, self.everything.sensors

    @property
    def is_complete(self) -> bool:
        """Whether every search spent its whole budget."""
        return all(search.done for searches in self.searches.values() for search in searches)

    def folds(self, selector: str = OURS) -> list[FoldSearch]:
        """A selector's outer folds; none unless every one has a front."""
        folds = self.searches[selector][1:]
        return folds if all(fold.front for fold in folds) else []

    def rule_for_row(self, row: int) -> Rule:
        """Other folds have other fronts. There a row stands for the fittest mask on its sensors that costs no more."""
        point = self.points[row]
        return Rule(0, max_sensors=point.sensors, max_cost=point.cost, sensors=self.problem.sensors_of(point.mask))

    def choice(self, search: FoldSearch, rule: Rule) -> Point | None:
        """The point that a rule takes from one search; None if the search has no mask on the rule's sensors."""
        if rule.sensors is None:
            return rule.choose(search.front, self.whole, search.positives, search.preferred)
        sensors, points = list(map(self.problem.sensors.index, rule.sensors)), [*search.front, *search.reserve]
        return best_on_sensors(points, sensors, rule.max_cost or 0, self.problem.sensor_of)

    def outputs_of(self, fold: FoldSearch, point: Point) -> Sequence[int]:
        """What one of a fold's points makes of the units that the fold holds out."""
        return fold.outputs_of(point)

    def fold_choices(self, rule: Rule, selector: str = OURS) -> tuple[list[Point], np.ndarray]:
        """The point that a rule takes in each outer fold, and what those points make of each unit (see `metrics`).

        There are no points unless every fold has one to offer.
        """
        chosen, outputs = [], np.zeros(len(self.problem.units), np.int64)
        for fold in self.folds(selector):
            if not (point := self.choice(fold, rule)):
                return [], outputs
            chosen.append(point)
            outputs[fold.tested] = self.outputs_of(fold, point)
        return chosen, outputs

    def held_out_f_score(self, rule: Rule) -> float | None:
        """The pooled F-score of those points."""
        chosen, outputs = self.fold_choices(rule)
        return float(mean_score(total_counts(self.problem.units, outputs))) if chosen else None

    @cached_property
    def held_out_by_row(self) -> list[float | None]:
        """The held-out F-score of each row of the front."""
        return [self.held_out_f_score(self.rule_for_row(row)) for row in range(len(self.points))]

    def held_out_by_cost(self, selector: str, max_sensors: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Rising costs, and the held-out F-score when each fold takes its fittest mask within that cost.

        It starts at the least cost at which every fold has a mask. A fold never picks by a held-out score, so more
        masks on a front bring no more luck.
        """
        folds, sensors = self.folds(selector), max_sensors or self.whole[1]
        fronts = [soft_front(p._replace(sensors=1) for p in fold.front if p.sensors <= sensors) for fold in folds]
        if not fronts or not all(fronts):
            return np.empty(0), np.empty(0)
        costs = np.unique([point.cost for front in fronts for point in front])
        costs, units = costs[costs >= max(front[0].cost for front in fronts)], self.problem.units
        untested = units.take(np.setdiff1d(np.arange(len(units)), [at for fold in folds for at in fold.tested]))
        counts = total_counts(untested, np.zeros(len(untested), np.int64))  # Some are unlisted in format version 1.
        for fold, front in zip(folds, fronts, strict=True):
            tested, by_mask = units.take(np.array(fold.tested, int)), {p.mask: p for p in fold.front}
            own = np.array([total_counts(tested, np.array(self.outputs_of(fold, by_mask[p.mask]), int)) for p in front])
            counts = counts + own[np.searchsorted([point.cost for point in front], costs, side="right") - 1]
        return costs, mean_score(counts)
