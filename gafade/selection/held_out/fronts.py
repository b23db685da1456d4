"""The fronts that a nested search found, and what choosing from them does on held-out groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic

import numpy as np

from gafade.selection.choice.policy import Candidates, Choice, Policy
from gafade.selection.held_out.work import OURS, FoldSearch
from gafade.selection.problem.front import Point
from gafade.selection.problem.metrics import mean_score, total_counts
from gafade.selection.problem.rows import AnyUnits, Problem


@dataclass(frozen=True, eq=False, repr=False)
class NestedFronts(Generic[AnyUnits]):
    """`searches` lists for each selector its search on all groups, and then one for each outer fold.
    Only ours has a front on all groups.

    `everything` is the point of all candidate features. For `reference_cost`, see `Candidates`.
    """

    problem: Problem[AnyUnits]
    searches: dict[str, list[FoldSearch]]
    everything: Point
    reference_cost: float | None = field(default=None, kw_only=True)

    @property
    def main(self) -> FoldSearch:
        """Our search on all groups."""
        return self.searches[OURS][0]

    @property
    def points(self) -> list[Point]:
        """Its front."""
        return self.main.front

    @property
    def points_of_all_searches(self) -> list[Point]:
        """Those of every selector's front in every fold."""
        return [point for searches in self.searches.values() for search in searches for point in search.front]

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

    def candidates(self, search: FoldSearch) -> Candidates:
        """What a policy may know of one search."""
        return Candidates(search.front, self.whole, search.sizing, search.preferred, reference_cost=self.reference_cost)

    def outputs_of(self, fold: FoldSearch, choice: Choice) -> Sequence[float]:
        """What a fold's choice makes of the units that the fold holds out."""
        return fold.outputs[fold.front.index(choice.point)]

    def fold_choices(self, policy: Policy, selector: str = OURS) -> tuple[list[Choice], np.ndarray]:
        """What a policy takes in each outer fold, and what those choices make of each unit (see `metrics`)."""
        chosen = []
        outputs: np.ndarray = np.zeros(len(self.problem.units), self.problem.units.output_type)
        for fold in self.folds(selector):
            chosen.append(policy.choose(self.candidates(fold)))
            outputs[fold.tested] = self.outputs_of(fold, chosen[-1])
        return chosen, outputs

    def held_out_f_score(self, policy: Policy) -> float | None:
        """The pooled F-score of those choices."""
        chosen, outputs = self.fold_choices(policy)
        if chosen:
            return float(mean_score(total_counts(self.problem.units, outputs)))
        return None

    def held_out_by_cost(
        self, policy: Policy, selector: str, max_sensors: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Rising costs, and the held-out F-score of each as a budget.

        It starts at the least cost at which every fold has a mask. A fold never picks by a held-out score, so more
        masks on a front bring no more luck.
        """
        folds = self.folds(selector)
        sensors = max_sensors or self.whole[1]
        steps = [np.unique([point.cost for point in fold.front if point.sensors <= sensors]) for fold in folds]
        if not steps or not all(map(len, steps)):
            return np.empty(0), np.empty(0)
        costs = np.unique(np.concatenate(steps))
        costs = costs[costs >= max(fold_costs[0] for fold_costs in steps)]
        units = self.problem.units
        untested = units.take(np.setdiff1d(np.arange(len(units)), [at for fold in folds for at in fold.tested]))
        counts = total_counts(untested, np.zeros(len(untested), np.int64))  # Some are unlisted in format version 1.
        for fold, fold_costs in zip(folds, steps, strict=True):
            tested = units.take(np.array(fold.tested, int))
            choices = _by_budget(policy, self.candidates(fold), fold_costs.tolist(), sensors)
            by_step = np.array(
                [total_counts(tested, np.array(self.outputs_of(fold, choice), units.output_type)) for choice in choices]
            )
            counts = counts + by_step[np.searchsorted(fold_costs, costs, side="right") - 1]
        return costs, mean_score(counts)


def _by_budget(policy: Policy, candidates: Candidates, costs: Sequence[float], sensors: int) -> Iterator[Choice]:
    """The choice at each of the front's rising costs. It is the one before, or a point of just that cost."""
    last = None
    for cost in costs:
        rivals = [point for point in candidates.front if point is last or point.cost == cost]
        choice = policy.for_budget(cost, sensors).choose(replace(candidates, front=rivals))
        yield choice
        last = choice.point
