"""What a run found: fronts on all subjects and on each outer fold, and a rule that chooses from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from gafade.cost.profile import Profile
from gafade.detection.detector import Detector
from gafade.detection.models import Model
from gafade.errors import InputError
from gafade.evaluation.problem import Problem
from gafade.evaluation.scores import pooled_scores
from gafade.selection.choice import Rule
from gafade.selection.front import Point
from gafade.selection.tables import front_table, history_table
from gafade.study import comparison
from gafade.study.outcome import OURS, Outcome
from gafade.study.settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`outcomes` lists for each selector its search on all subjects, then one for each outer fold that was reached.

    `everything` is the point of all candidate features. `row` is the chosen row, unless `rule` is to find it.
    """

    problem: Problem
    settings: Settings
    data: dict[str, Any]
    profile: Profile
    outcomes: dict[str, list[Outcome]]
    everything: Point
    rule: Rule
    row: int | None = None
    fingerprint: str = ""

    @property
    def points(self) -> list[Point]:
        """The front on all subjects."""
        return self.outcomes[OURS][0].front

    @property
    def whole(self) -> tuple[float, int]:
        """The cost and the sensor count of all candidates."""
        return self.everything.cost, self.everything.sensors

    @property
    def point(self) -> Point:
        """The chosen point."""
        return self.choice(self.outcomes[OURS][0], self.rule) if self.row is None else self.points[self.row]

    @property
    def is_complete(self) -> bool:
        """Whether every search spent its whole budget."""
        return all(outcome.done for outcomes in self.outcomes.values() for outcome in outcomes)

    @cached_property
    def front(self) -> pd.DataFrame:
        """The front, a row a mask: search_f_score, cost, sensors, and features as a tuple of names."""
        return front_table(self.points, self.problem.features)

    @cached_property
    def history(self) -> pd.DataFrame:
        """The masks that joined the front as the search went, with the evaluation that found each."""
        return history_table(self.outcomes[OURS][0].history, self.problem.features)

    @cached_property
    def detector(self) -> Detector | None:
        """The chosen mask's detector, trained on all subjects; None for a run on a ready feature table."""
        if self.data["rate_hz"] is None:
            return None
        mask, settings = self.point.mask, self.settings
        model = Model.of(settings.learner.fit(*self.problem.training_rows(mask)))
        return Detector(self.problem.sensors_of(mask), self.data["rate_hz"], settings.trigger, self.names(mask), model)

    @cached_property
    def comparison(self) -> pd.DataFrame | None:
        """A row for each selector, as in comparison.csv; None for a run of `select`."""
        return pd.DataFrame(self.compared, columns=list(comparison.COLUMNS)) if self.compared else None

    @cached_property
    def compared(self) -> list[dict[str, Any]]:
        """The same rows, with how often each selector picked each feature and placement."""
        return comparison.compare_selectors(self)

    def choice(self, outcome: Outcome, rule: Rule) -> Point:
        """The point that a rule takes from one search's front."""
        return rule.choose(outcome.front, self.whole, outcome.positives)

    def names(self, mask: Sequence[int]) -> list[str]:
        """A mask's features."""
        return [self.problem.features[column] for column in mask]

    def folds(self, selector: str = OURS) -> list[Outcome]:
        """A selector's outer folds; none unless every one has a front."""
        folds = self.outcomes[selector][1:]
        return folds if all(fold.front for fold in folds) else []

    def fold_choices(self, rule: Rule, selector: str = OURS) -> tuple[list[Point], np.ndarray]:
        """The point that a rule takes in each outer fold, and the alarms of those points on each activity."""
        chosen, alarms = [], []
        for fold in self.folds(selector):
            chosen.append(self.choice(fold, rule))
            alarms += fold.alarms[fold.front.index(chosen[-1])]
        return chosen, np.bincount(np.array(alarms, dtype=int), minlength=len(self.problem.activities))

    def held_out_scores(self, rule: Rule) -> dict[str, Any] | None:
        """How well searching and then choosing by a rule does on subjects that neither step saw."""
        return pooled_scores(self.problem.activities, self.fold_choices(rule)[1]) if self.folds() else None

    def rule_for_row(self, row: int) -> Rule:
        """Other folds have other fronts. There a row stands for the best mask that needs no more than it does."""
        return Rule(tolerance=0, max_sensors=self.points[row].sensors, max_cost=self.points[row].cost)

    def choose(
        self,
        row: int | None = None,
        *,
        max_sensors: int | None = None,
        max_cost: float | None = None,
        min_recall: float | None = None,
    ) -> Self:
        """The same run with another point chosen, and its detector and held-out scores to match.

        Give a `row` of the front, counted from 0, or limits for the run's own rule. With nothing, that rule decides.
        """
        rule = replace(self.settings.rule, max_sensors=max_sensors, max_cost=max_cost, min_recall=min_recall)
        if row is not None:
            if rule != self.settings.rule:
                raise InputError("Choose either by --row or by limits, not both.")
            if not 0 <= row < len(self.points):
                raise InputError(f"The front has rows 0 to {len(self.points) - 1}, so there is no row {row}.")
            return replace(self, rule=self.rule_for_row(row), row=int(row))
        if all(any(rule.shortfall(point)) for point in self.points):
            raise InputError(
                "No mask on the front meets those limits. Its fewest sensors are "
                f"{min(point.sensors for point in self.points)}, its lowest cost is "
                f"{min(point.cost for point in self.points):g}, and its highest search recall is "
                f"{max(point.recall for point in self.points):.3f}."
            )
        return replace(self, rule=rule, row=None)
