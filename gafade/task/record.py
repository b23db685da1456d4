"""Everything that is known of a run: what was asked, what was found, and which point is chosen."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import metadata
from typing import Any, Self

import pandas as pd

from gafade.errors import InputError
from gafade.hardware.descriptions import in_days
from gafade.hardware.device import Hardware
from gafade.hardware.named import EXAMPLE
from gafade.selection.choice.cut import flagged
from gafade.selection.choice.frames import front_table, history_table
from gafade.selection.choice.policy import Choice, Offer, Policy, require_row
from gafade.selection.held_out import comparison
from gafade.selection.held_out.classes import scores_of_classes
from gafade.selection.held_out.fronts import NestedFronts
from gafade.selection.held_out.work import FoldSearch
from gafade.selection.problem.front import Point
from gafade.task.base import Task
from gafade.task.fold_logits import FoldLogits
from gafade.task.profile import Profile
from gafade.task.registry import task_named
from gafade.task.scores import Activities, alarm_scores
from gafade.task.settings import Settings, false_alarm_limit

FEW_LEVELS = "A vote of knn has too few levels to hold `max_false_alarms`: it has only three thresholds. Use lr or svm."


@dataclass(frozen=True, eq=False, repr=False)
class Record(NestedFronts[Activities]):
    """`data` describes the source. `row` is the chosen row of the front, unless `policy` is to find it.

    `fingerprint` is a digest of what was searched, and `version` is that of the gafade that searched. `stress` has
    each fold's stress tests. `all_held_out` is the F-score of all features on the outer folds, if it is known.
    """

    task_name: str
    settings: Settings
    data: dict[str, Any]
    profile: Profile
    policy: Policy
    row: int | None = None
    fingerprint: str = ""
    version: str = field(default_factory=lambda: metadata.version("gafade"))
    stress: Mapping[int, Any] = field(default_factory=dict)
    all_held_out: float | None = None

    @property
    def task(self) -> Task:
        """What the run is about."""
        return task_named(self.task_name)

    @cached_property
    def hardware(self) -> Hardware | None:
        """The parts whose mean current is the cost, if it is one."""
        return Hardware.from_dict(self.data.get("hardware"))

    def battery_of(self, point: Point) -> dict[str, float]:
        """A point's current and battery life, as estimates from data sheets; nothing without hardware."""
        return (
            {"current_ua": point.cost, "battery_days": self.hardware.battery.days(point.cost)} if self.hardware else {}
        )

    @cached_property
    def logits(self) -> FoldLogits:
        """The logits of any mask and fold, in a run on recordings."""
        return FoldLogits(self.problem, self.settings)

    def offer(self, search: FoldSearch) -> Offer:
        """What a policy may know of one search."""
        return replace(
            super().offer(search), cross_validated=lambda point: self.logits.cross_validated(point.mask, search.tested)
        )

    def outputs_of(self, fold: FoldSearch, choice: Choice) -> Sequence[int]:
        """What a fold's choice makes of each held-out unit, at that fold's own threshold."""
        if not choice.cut:
            return super().outputs_of(fold, choice)
        logits, unit = self.logits.held_out(choice.point.mask, fold.tested)
        return flagged(logits, unit, choice.cut, len(self.problem.units))[fold.tested].tolist()

    @property
    def source_name(self) -> str:
        """The data's name in a title, without its folders."""
        return self.data["source"].rstrip("/").rpartition("/")[2][:60]

    @property
    def is_table(self) -> bool:
        """Whether the run was on a ready feature table, and not on recordings."""
        return self.data["rate_hz"] is None

    @cached_property
    def final_offer(self) -> Offer:
        """What the final model is chosen from: the front of all subjects, or the row that is taken."""
        offer = self.offer(self.main)
        return offer if self.row is None else replace(offer, front=[self.points[self.row]])

    @cached_property
    def choice(self) -> Choice:
        """The chosen point and its threshold."""
        return self.policy.choose(self.final_offer)

    @property
    def point(self) -> Point:
        """The chosen point."""
        return self.choice.point if self.row is None else self.points[self.row]

    @property
    def c(self) -> float | None:
        """The inverse penalty of the chosen mask's classifier, if it has one."""
        table, learner = self.problem.tables[self.problem.table_of(self.point.mask)], self.settings.learner
        if not learner.uses_c:
            return None
        columns = table.encoded().columns(self.problem.in_table(self.point.mask))
        return learner.c_for(int(table.trains.sum()), len(columns))

    @cached_property
    def picks(self) -> list[Choice]:
        """What the policy takes in each outer fold."""
        return self.fold_choices(self.policy)[0]

    @property
    def all_features_score(self) -> float:
        """Their F-score on the outer folds, or else on the inner ones. No search has flattered either."""
        compared = [row["f_score"] for row in self.compared if row["selector"] == "all"]
        return next(score for score in (*compared, self.all_held_out, self.everything.score) if score is not None)

    def row_policy(self, row: int) -> Policy:
        """The policy of a row's budget."""
        return self.policy.for_budget(self.points[row].cost, self.points[row].sensors)

    @cached_property
    def held_out_by_row(self) -> list[float | None]:
        """The held-out F-score of each row's budget."""
        return [self.held_out_f_score(self.row_policy(row)) for row in range(len(self.points))]

    def folds_alike(self, point: Point, picks: Sequence[Choice]) -> dict[str, int]:
        """How many folds took a point's sensors and, where those were searched, its rate and its threshold."""

        def traits(each: Point) -> dict[str, Any]:
            return {"sensors": self.problem.sensors_of(each.mask), **self.task.traits(self, each)}

        theirs = [traits(pick.point) for pick in picks]
        return {name: sum(each[name] == own for each in theirs) for name, own in traits(point).items()}

    @cached_property
    def front(self) -> pd.DataFrame:
        """The front, with a row for each mask: search_f_score, cost, sensors, and features as a tuple of names.

        Where rates were searched, it has each point's rate_hz and threshold_g too. With hardware, it has current_ua and
        battery_days, which are estimates from data sheets.
        """
        return self._with_traits(front_table(self.points, self.problem.features), self.points)

    @cached_property
    def history(self) -> pd.DataFrame:
        """The masks that joined the front during the search, with the evaluation that found each."""
        table = history_table(self.main.history, self.problem.features)
        return self._with_traits(table, [point for _, point in self.main.history])

    @property
    def cost_per(self) -> str:
        """What the front's costs are for."""
        return "hour" if self.settings.is_hourly else self.task.priced

    @property
    def cost_unit(self) -> str:
        """What the front's costs are in."""
        return "µA" if self.hardware else self.profile.unit

    @property
    def cost_text(self) -> str:
        """The same for a heading, with the hour if they are for one."""
        return "µA, estimated" if self.hardware else self.cost_unit + " per hour" * self.settings.is_hourly

    def _with_traits(self, table: pd.DataFrame, points: Sequence[Point]) -> pd.DataFrame:
        traits = [self.task.traits(self, point) | self.battery_of(point) for point in (self.everything, *points)]
        return table.assign(**{name: [each[name] for each in traits[1:]] for name in traits[0]})

    @cached_property
    def detector(self) -> Any:
        """The chosen mask's `Detector` or `ActivityDetector`, trained on all subjects; None for a ready table."""
        return self.task.detector(self)

    @cached_property
    def comparison(self) -> pd.DataFrame | None:
        """A row for each selector, as in comparison.csv; None for a run of `select`."""
        return pd.DataFrame(self.compared, columns=list(comparison.COLUMNS)) if self.compared else None

    @cached_property
    def compared(self) -> list[dict[str, Any]]:
        """The same rows, with how often each selector picked each feature and placement."""
        return comparison.compare_selectors(self, self._own_policy)

    @property
    def _own_policy(self) -> Policy:
        """The policy of the run's settings, with the limit on false alarms that is in force."""
        return replace(self.settings.policy, max_false_alarms=self.policy.max_false_alarms)

    def held_out_scores(self) -> dict[str, Any] | None:
        """How well searching and then choosing by the policy does on subjects that neither step saw."""
        (chosen, outputs), units = self.fold_choices(self.policy), self.problem.units
        if not chosen:
            return None
        return scores_of_classes(units, outputs) if units.class_names else alarm_scores(units, outputs)

    def choose(
        self,
        row: int | None = None,
        *,
        max_sensors: int | None = None,
        max_cost: float | None = None,
        max_features: int | None = None,
        min_recall: float | None = None,
        max_false_alarms: float | None = None,
        min_battery_days: float | None = None,
    ) -> Self:
        """The same run with another point chosen, and its detector and held-out scores to match.

        Give a `row` of the front, counted from 0, or limits for the run's own rule. With nothing, that rule decides.
        Limits hold together on the training data, or an `InputError` names those that conflict and what can be had.

        `max_false_alarms`, per 24 hours, moves the decision threshold. Alone, it joins the row or the limits that were
        chosen before. It stays in force for later choices, until infinity lifts it.
        `min_battery_days` is a limit on the cost, for a run with `hardware`.
        """
        is_in_days = False
        if min_battery_days is not None:
            if self.hardware is None:
                raise InputError(f"`min_battery_days` needs a run with parts. Select again, as with {EXAMPLE}.")
            most_ua = self.hardware.most_current_ua(min_battery_days)
            max_cost, is_in_days = (most_ua, True) if max_cost is None or most_ua < max_cost else (max_cost, False)
        given = {
            "max_sensors": max_sensors,
            "max_cost": max_cost,
            "max_features": max_features,
            "min_recall": min_recall,
        }
        limits: dict[str, Any] = {name: limit for name, limit in given.items() if limit not in (None, math.inf)}
        is_limited = any(limit is not None for limit in given.values())
        if row is not None:
            require_row(row, len(self.points), given)
            policy, row = self.row_policy(row), int(row)
        elif max_false_alarms is not None and not is_limited:
            policy, row = self.policy, self.row if self.policy.is_budget else None
        else:
            policy = replace(self._own_policy, **limits)
        if max_false_alarms is not None:
            self.task.require_hours(self)
            policy = replace(policy, max_false_alarms=false_alarm_limit(max_false_alarms, self.settings.classifier))
        chosen = replace(self, policy=policy, row=row)
        vars(chosen)["logits"] = self.logits  # They do not depend on the choice.
        if conflict := chosen.conflict():
            raise InputError(in_days(conflict, self.hardware) if is_in_days and self.hardware else conflict)
        return chosen

    def conflict(self) -> str | None:
        """Why the final model does not meet the limits; None if it does."""
        if self.choice.meets_limits:
            return None
        subject = "No mask on the front meets" if self.row is None else f"Row {self.row} does not meet"
        text = self.policy.conflict(self.final_offer, subject)
        return f"{text} {FEW_LEVELS}" if self.has_coarse_threshold else text

    @property
    def has_coarse_threshold(self) -> bool:
        """Whether a limit on false alarms rests on a vote of a few neighbours."""
        return self.policy.max_false_alarms is not None and self.settings.classifier == "knn"
