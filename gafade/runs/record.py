"""Everything that is known of a run: what was asked, what was found, and which point is chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import metadata
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import expit

from gafade.errors import InputError
from gafade.runs.settings import Settings, false_alarm_limit
from gafade.runs.setups import Setup, costs_of, setup_of
from gafade.runs.thresholds import Thresholds
from gafade.selection import comparison
from gafade.selection.choice import Rule
from gafade.selection.classes import scores_of_classes
from gafade.selection.frames import front_table, history_table
from gafade.selection.front import Point
from gafade.selection.held_out import NestedFronts
from gafade.selection.ranks import roc_auc
from gafade.selection.tasks import FoldSearch
from gafade.wearable.activities import Activities, alarm_scores
from gafade.wearable.cost.profile import Profile
from gafade.wearable.detection.detector import Detector, LowPass
from gafade.wearable.detection.models import Model
from gafade.wearable.stress.trials import Tried


@dataclass(frozen=True, eq=False, repr=False)
class Record(NestedFronts[Activities]):
    """`data` describes the source. `row` is the chosen row of the front, unless `rule` is to find it.

    `fingerprint` is a digest of what was searched, and `version` is that of the gafade that searched.
    `max_false_alarms` is the limit that the decision threshold is fitted to now. `stress` has each fold's stress tests.
    """

    settings: Settings
    data: dict[str, Any]
    profile: Profile
    rule: Rule
    row: int | None = None
    fingerprint: str = ""
    version: str = field(default_factory=lambda: metadata.version("gafade"))
    max_false_alarms: float | None = None
    stress: Mapping[int, Sequence[Tried]] = field(default_factory=dict)

    @cached_property
    def thresholds(self) -> Thresholds:
        """The decision thresholds of any mask and fold."""
        return Thresholds(self.problem, self.settings)

    def outputs_of(self, fold: FoldSearch, point: Point) -> Sequence[int]:
        """The alarms of one of a fold's points in each held-out activity, at that fold's own threshold."""
        if self.max_false_alarms is None:
            return fold.outputs_of(point)
        return self.thresholds.outputs(point.mask, fold.tested, self.max_false_alarms)

    @property
    def is_table(self) -> bool:
        """Whether the run was on a ready feature table, and not on recordings."""
        return self.data["rate_hz"] is None

    @property
    def point(self) -> Point:
        """The chosen point."""
        if self.row is None:
            return self.rule.choose(self.points, self.whole, self.main.positives, self.main.preferred)
        return self.points[self.row]

    @cached_property
    def front(self) -> pd.DataFrame:
        """The front, with a row for each mask: search_f_score, cost, sensors, and features as a tuple of names.

        Where rates were searched, it has each point's rate_hz and threshold_g too.
        """
        return self._with_setups(front_table(self.points, self.problem.features), self.points)

    @cached_property
    def history(self) -> pd.DataFrame:
        """The masks that joined the front during the search, with the evaluation that found each."""
        table = history_table(self.main.history, self.problem.features)
        return self._with_setups(table, [point for _, point in self.main.history])

    def setup(self, point: Point) -> Setup:
        """A point's rate and trigger, in a run on recordings."""
        return setup_of(point, self.problem, self.settings, self.data)

    def costs(self, point: Point) -> tuple[float, float | None]:
        """A point's cost per event or row, and that per hour where it is known."""
        return (point.cost, None) if self.is_table else costs_of(point, self.setup(point), self.profile, self.settings)

    @property
    def cost_per(self) -> str:
        """What the front's costs are for."""
        return "row" if self.is_table else "hour" if self.settings.is_hourly else "event"

    def _with_setups(self, table: pd.DataFrame, points: Sequence[Point]) -> pd.DataFrame:
        if self.settings.rates_hz is None:
            return table
        setups = list(map(self.setup, points))
        return table.assign(
            rate_hz=[each.rate_hz for each in setups], threshold_g=[each.trigger.threshold_g for each in setups]
        )

    @cached_property
    def detector(self) -> Detector | None:
        """The chosen mask's detector, trained on all subjects; None for a run on a ready feature table."""
        if self.is_table:
            return None
        mask, problem, settings = self.point.mask, self.problem, self.settings
        model = Model.of(settings.learner.fit(*problem.training_rows(mask)))
        threshold = float(expit(self.thresholds.cut(mask, (), self.max_false_alarms)))
        setup = self.setup(self.point)
        low_pass = LowPass.for_rate(setup.filtered, setup.rate_hz)
        return Detector(setup.sensors, setup.rate_hz, setup.trigger, problem.names_of(mask), model, threshold, low_pass)

    @cached_property
    def comparison(self) -> pd.DataFrame | None:
        """A row for each selector, as in comparison.csv; None for a run of `select`."""
        return pd.DataFrame(self.compared, columns=list(comparison.COLUMNS)) if self.compared else None

    @cached_property
    def compared(self) -> list[dict[str, Any]]:
        """The same rows, with how often each selector picked each feature and placement."""
        return comparison.compare_selectors(self, self.settings.rule)

    def held_out_scores(self, rule: Rule) -> dict[str, Any] | None:
        """How well searching and then choosing by a rule does on subjects that neither step saw."""
        (chosen, outputs), units = self.fold_choices(rule), self.problem.units
        if not chosen:
            return None
        return scores_of_classes(units, outputs) if units.class_names else alarm_scores(units, outputs)

    def held_out_auc(self, rule: Rule) -> tuple[float, list[float]]:
        """The ROC AUC of all folds' held-out logits together, and its interval, for a table with two classes."""
        scores = np.full(len(self.problem.units), -np.inf)
        for point, fold in zip(self.fold_choices(rule)[0], self.folds(), strict=True):
            logits, unit = self.thresholds.held_out_logits(point.mask, fold.tested)
            scores[unit] = logits
        return roc_auc(self.problem.units, scores)

    def choose(
        self,
        row: int | None = None,
        *,
        max_sensors: int | None = None,
        max_cost: float | None = None,
        min_recall: float | None = None,
        max_false_alarms: float | None = None,
    ) -> Self:
        """The same run with another point chosen, and its detector and held-out scores to match.

        Give a `row` of the front, counted from 0, or limits for the run's own rule. With nothing, that rule decides.

        `max_false_alarms`, per 24 hours, moves the decision threshold. Alone, it keeps the chosen point. It stays in
        force for later choices, until infinity lifts it.
        """
        if max_false_alarms is not None:
            limited = replace(self, max_false_alarms=self._checked_limit(max_false_alarms))
            if (row, max_sensors, max_cost, min_recall) == (None,) * 4:
                return limited
            return limited.choose(row, max_sensors=max_sensors, max_cost=max_cost, min_recall=min_recall)
        rule = replace(self.settings.rule, max_sensors=max_sensors, max_cost=max_cost, min_recall=min_recall)
        if row is not None:
            if rule != self.settings.rule:
                raise InputError("Choose either by `row` or by limits, not both.")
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

    def _checked_limit(self, per_24_hours: float) -> float | None:
        if self.is_table:
            raise InputError("`max_false_alarms` needs hours of recordings, and this run is on a ready table.")
        if self.version == "0.1.0":
            raise InputError(
                "A run of gafade 0.1.0 did not keep what each fold needs to fit a threshold. "
                "Run the selection again with `max_false_alarms`."
            )
        return false_alarm_limit(per_24_hours, self.settings.classifier)
