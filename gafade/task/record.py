"""What a run asked, what it found, and which point is chosen. A task reads this, and is not known to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from importlib import metadata
from typing import Any, Generic

import pandas as pd

from gafade.hardware.device import Hardware
from gafade.selection.choice.cut import OperatingPoints
from gafade.selection.choice.frames import front_table, history_table
from gafade.selection.choice.policy import Candidates, Choice, Policy
from gafade.selection.held_out import comparison
from gafade.selection.held_out.fronts import NestedFronts
from gafade.selection.held_out.work import OURS, FoldSearch
from gafade.selection.problem.front import Point
from gafade.selection.problem.memory import Memory
from gafade.selection.problem.metrics import ScoreNames, score_names
from gafade.selection.scorers.classifiers import RIDGE_C
from gafade.task.findings import Findings
from gafade.task.fold_logits import FoldLogits
from gafade.task.profile import Profile
from gafade.task.settings import Settings
from gafade.task.units import CountedUnits
from gafade.task.variant import AnyVariant

FEW_LEVELS = "A vote of knn has too few levels to hold `max_false_alarms`: it has only three thresholds. Use lr or svm."


@dataclass(frozen=True, eq=False, repr=False)
class Record(NestedFronts[CountedUnits], Generic[AnyVariant]):
    """`data` describes the source. `row` is the chosen row of the front, unless `policy` is to find it.

    `fingerprint` is a digest of what was searched, and `version` is that of the gafade that searched. `stress` has
    each fold's stress tests. `all_held_out` is the F-score of all features on the outer folds, if it is known.
    `variants` are the ways in which recordings were cut, in the order of the problem's. `known_logits` are those of
    another choice from the same search. A run has `findings` if it is complete and has outer folds.
    `memory` has that of each row of the front, where it is known.
    """

    settings: Settings
    data: dict[str, Any]
    profile: Profile
    policy: Policy
    row: int | None = None
    fingerprint: str = ""
    version: str = field(default_factory=lambda: metadata.version("gafade"))
    stress: Mapping[int, Any] = field(default_factory=dict)
    all_held_out: float | None = None
    variants: tuple[AnyVariant, ...] = ()
    known_logits: FoldLogits | None = None
    findings: Findings | None = None
    memory: Sequence[Memory] = ()

    def settings_of(self, search: FoldSearch) -> Settings:
        """The settings with the classifier that a search took."""
        if search.trial and search.trial.takes_trees:
            return self.settings.with_trees
        return self.settings

    @cached_property
    def final_settings(self) -> Settings:
        """Those of the final model."""
        return self.settings_of(self.main)

    def variant_of(self, point: Point) -> AnyVariant:
        """How a point's detector cuts its recordings."""
        return self.variants[self.problem.variant_of(point.mask)]

    def traits(self, point: Point) -> dict[str, float]:
        """What was searched beside a point's mask, such as its rate."""
        return self.variant_of(point).traits if self.variants else {}

    @cached_property
    def hardware(self) -> Hardware | None:
        """The parts whose mean current is the cost, if it is one."""
        return Hardware.from_dict(self.data.get("hardware"))

    def battery_of(self, point: Point) -> dict[str, float]:
        """A point's current and battery life, as estimates from data sheets; nothing without hardware."""
        if self.hardware is None:
            return {}
        return {"current_ua": point.cost, "battery_days": self.hardware.battery.days(point.cost)}

    @cached_property
    def logits(self) -> FoldLogits:
        """The logits of any mask and fold."""
        if self.known_logits:
            return self.known_logits
        by_fold = {tuple(search.tested): self.settings_of(search) for search in self.searches[OURS]}
        return self._fold_logits(self.problem, self.settings, by_fold)

    @property
    def _fold_logits(self) -> type[FoldLogits]:
        return FoldLogits

    def candidates(self, search: FoldSearch) -> Candidates:
        """What a policy may know of one search."""
        return replace(super().candidates(search), cross_validated=partial(self._operating_points, search))

    def _operating_points(self, search: FoldSearch, point: Point) -> OperatingPoints:
        return self.logits.operating_points(search, point)

    def outputs_of(self, fold: FoldSearch, choice: Choice) -> Sequence[float]:
        """What a fold's choice makes of each held-out unit, at that fold's own threshold."""
        if not choice.cut:
            return super().outputs_of(fold, choice)
        return self.logits.outputs(fold, choice)

    @property
    def score_names(self) -> ScoreNames:
        """What the run's score is called."""
        return score_names(self.problem.units)

    @property
    def source_name(self) -> str:
        """The data's name in a title, without its folders."""
        return self.data["source"].rstrip("/").rpartition("/")[2][:60]

    @property
    def is_table(self) -> bool:
        """Whether the run was on a ready feature table, and not on recordings."""
        return self.data["rate_hz"] is None

    @property
    def has_sensors(self) -> bool:
        """Whether it makes sense to speak of sensors. A table's columns may all be of one."""
        return not self.is_table or len(self.problem.sensors) > 1

    @cached_property
    def final_candidates(self) -> Candidates:
        """What the final model is chosen from: the front of all subjects, or the row that is taken."""
        candidates = self.candidates(self.main)
        if self.row is None:
            return candidates
        return replace(candidates, front=[self.points[self.row]])

    @cached_property
    def choice(self) -> Choice:
        """The chosen point and its threshold."""
        return self.policy.choose(self.final_candidates)

    @property
    def point(self) -> Point:
        """The chosen point."""
        return self.choice.point if self.row is None else self.points[self.row]

    @property
    def c(self) -> float | None:
        """The inverse penalty of the chosen mask's classifier, if it has one."""
        table = self.problem.tables[self.problem.table_of(self.point.mask)]
        learner = self.final_settings.learner
        if not learner.uses_c:
            return None
        if self.problem.units.is_quantity:
            return learner.c or RIDGE_C
        columns = table.encoded().columns(self.problem.in_table(self.point.mask))
        return learner.c_for(int(table.trains.sum()), len(columns))

    @cached_property
    def picks(self) -> list[Choice]:
        """What the policy takes in each outer fold."""
        return self.fold_choices(self.policy)[0]

    @property
    def all_features_score(self) -> float:
        """Their F-score on the outer folds, or else on the inner ones. No search has flattered either."""
        compared = [row[self.score_names.key] for row in self.compared if row["selector"] == "all"]
        return next(score for score in (*compared, self.all_held_out, self.everything.score) if score is not None)

    @property
    def chosen_row(self) -> int:
        """The row of the chosen point."""
        return self.points.index(self.point)

    @cached_property
    def default_row(self) -> int:
        """The row that the run's own rule takes."""
        return self.points.index(self.usual_policy.choose(self.candidates(self.main)).point)

    def row_policy(self, row: int) -> Policy:
        """The policy that choosing a row puts in force: the one that takes it anyway, or else that of its budget."""
        if row == self.chosen_row:
            return self.policy
        if row == self.default_row:
            return self.usual_policy
        return self.policy.for_budget(self.points[row].cost, self.points[row].sensors)

    @cached_property
    def held_out_by_row(self) -> list[float | None]:
        """The held-out F-score that choosing each row gives."""
        return [self.held_out_f_score(self.row_policy(row)) for row in range(len(self.points))]

    def folds_alike(self, point: Point, picks: Sequence[Choice]) -> dict[str, int]:
        """How many folds took a point's sensors and, where those were searched, its rate and its threshold."""

        def traits(of: Point) -> dict[str, Any]:
            return {"sensors": self.problem.sensors_of(of.mask), **self.traits(of)}

        of_folds = [traits(pick.point) for pick in picks]
        return {name: sum(of_fold[name] == value for of_fold in of_folds) for name, value in traits(point).items()}

    @cached_property
    def front(self) -> pd.DataFrame:
        """The front, with a row for each mask: search_f_score, cost, sensors, and features as a tuple of names.

        For a quantity, the first is search_r2.
        Where rates were searched, it has each point's rate_hz and threshold_g too. With hardware, it has current_ua and
        battery_days, which are estimates from data sheets. Where memory is limited, by the user or by the processor,
        it ends with the estimated flash_bytes and ram_bytes.
        """
        if self.default_policy.limits_memory or self.policy.limits_memory:
            return self.front_with_memory
        return self._with_traits(front_table(self.points, self.problem.features), self.points)

    @property
    def front_with_memory(self) -> pd.DataFrame:
        """The same with those two for any detector that can be exported. Earlier programs expect `front` without."""
        table = self._with_traits(front_table(self.points, self.problem.features), self.points)
        return table.join(pd.DataFrame(list(self.memory))) if self.memory else table

    @cached_property
    def history(self) -> pd.DataFrame:
        """The masks that joined the front during the search, with the evaluation that found each."""
        table = history_table(self.main.history, self.problem.features)
        return self._with_traits(table, [point for _, point in self.main.history])

    @property
    def cost_unit(self) -> str:
        """What the front's costs are in."""
        return "µA" if self.hardware else self.profile.unit

    @property
    def cost_text(self) -> str:
        """The same for a heading, with the hour if they are for one."""
        if self.hardware:
            return "µA, estimated"
        if self.settings.is_hourly:
            return f"{self.cost_unit} per hour"
        return self.cost_unit

    def _with_traits(self, table: pd.DataFrame, points: Sequence[Point]) -> pd.DataFrame:
        names = self.traits(self.everything) | self.battery_of(self.everything)
        rows = [self.traits(point) | self.battery_of(point) for point in points]
        table = table.rename(columns={"search_f_score": f"search_{self.score_names.key}"})
        return table.assign(**{name: [row[name] for row in rows] for name in names})

    @cached_property
    def comparison(self) -> pd.DataFrame | None:
        """A row for each selector, as in comparison.csv; None for a run of `select`."""
        if self.compared:
            return pd.DataFrame(self.compared, columns=list(comparison.columns_for(self.problem.units)))
        return None

    @cached_property
    def compared(self) -> list[dict[str, Any]]:
        """The same rows, with how often each selector picked each feature and placement."""
        return comparison.compare_selectors(self, self.usual_policy)

    @property
    def default_policy(self) -> Policy:
        """The policy of the run's settings and of its processor."""
        return self.settings.policy_on(self.hardware)

    @property
    def usual_policy(self) -> Policy:
        """The same with the limit on false alarms that is in force."""
        return replace(self.default_policy, max_false_alarms=self.policy.max_false_alarms)

    def conflict(self) -> str | None:
        """Why the final model does not meet the limits; None if it does."""
        if self.choice.meets_limits:
            return None
        if self.row is None:
            subject = "No mask on the front meets"
        else:
            subject = f"Row {self.row} does not meet"
        text = self.policy.conflict(self.final_candidates, subject)
        return f"{text} {FEW_LEVELS}" if self.has_coarse_threshold else text

    @property
    def has_coarse_threshold(self) -> bool:
        """Whether a limit on false alarms rests on a vote of a few neighbours."""
        return self.policy.max_false_alarms is not None and self.settings.classifier == "knn"
