"""A record together with its task, which gives it a detector and scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, Self, cast

from gafade.errors import InputError
from gafade.hardware.descriptions import in_days
from gafade.hardware.named import EXAMPLE
from gafade.selection.choice.policy import Candidates, Policy, require_row
from gafade.selection.held_out.work import FoldSearch
from gafade.selection.problem.front import Point
from gafade.selection.problem.memory import Memory
from gafade.selection.problem.space import Mask
from gafade.task.base import StoredDetector, Task
from gafade.task.fold_logits import FoldLogits
from gafade.task.record import Record
from gafade.task.registry import task_named
from gafade.task.settings import false_alarm_limit
from gafade.task.summary import HeldOut, Summary


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Record[Any]):
    """A run that was read from a folder has its `stored_summary` and its `stored_detector`, until it chooses again."""

    task_name: str
    stored_summary: Summary | None = None
    stored_detector: StoredDetector | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds no cached results. Its detector is fitted again."""
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        return state | {"stored_detector": None, "known_logits": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of gafade 0.3.0 has no variants, and has its stored summary among its cached results."""
        if "variants" not in state:
            variants = task_named(state["task_name"]).stored_variants(state["data"], state["settings"])
            state = state | {"variants": variants, "stored_summary": state.get("summary")}
        vars(self).update({field.name: state[field.name] for field in fields(self) if field.name in state})

    @property
    def task(self) -> Task[Any]:
        """What the run is about."""
        return task_named(self.task_name)

    @property
    def _fold_logits(self) -> type[FoldLogits]:
        return self.task.fold_logits

    @cached_property
    def chosen_detector(self) -> StoredDetector | None:
        """The chosen mask's detector, if the task has one."""
        return self.stored_detector or self.task.detector(self)

    @cached_property
    def compared(self) -> list[dict[str, Any]]:
        if self.stored_summary:
            return self.stored_summary.get("comparison", [])
        return super().compared

    @property
    def cost_per(self) -> str:
        """What the front's costs are for."""
        return "hour" if self.settings.is_hourly else self.task.priced

    def candidates(self, search: FoldSearch) -> Candidates:
        return replace(super().candidates(search), memory_of=partial(self.memory_of, search))

    def memory_of(self, search: FoldSearch, point: Point) -> Memory:
        """The flash and RAM of a search's point. It raises an `InputError` if they are not known."""
        if self.memory and search is self.main:
            return self.memory[self.points.index(point)]
        key = id(search), point.mask
        if key not in self._memories:
            self._memories[key] = self.task.memory_of(self, search, point)
        return self._memories[key]

    @cached_property
    def _memories(self) -> dict[tuple[int, Mask], Memory]:
        return {}

    def estimated_memory(self, points: Sequence[Point]) -> list[Memory]:
        """That of some points of the front; nothing if it is not known."""
        try:
            return [self.memory_of(self.main, point) for point in points]
        except InputError:
            return []

    def conflict(self) -> str | None:
        """With a limit on memory, it also says what takes that."""
        text = super().conflict()
        over = text and self.policy.limits_memory and self.policy.over_memory(self.memory_of(self.main, self.point))
        return f"{text} {self.task.what_takes_memory(self, over)}" if over else text

    def held_out_scores(self) -> HeldOut | None:
        """How well searching and then choosing by the policy does on subjects that neither step saw."""
        picks, outputs = self.fold_choices(self.policy)
        if not picks:
            return None
        return cast(HeldOut, self.task.scores(self.problem.units, outputs))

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
        max_flash_bytes: int | None = None,
        max_ram_bytes: int | None = None,
        default: bool = False,
    ) -> Self:
        """The same run with another point chosen, and its detector and held-out scores to match.

        Give a `row` of the front, counted from 0, or limits for the run's own rule. With nothing, that rule decides.
        Limits hold together on the training data, or an `InputError` names those that conflict and what can be had.

        `max_false_alarms`, per 24 hours, moves the decision threshold. Alone, it joins the row or the limits that were
        chosen before. It stays in force for later choices, until infinity lifts it.
        `min_battery_days` is a limit on the cost, for a run with `hardware`.
        `max_flash_bytes` and `max_ram_bytes` limit the estimated memory of the exported code.

        Choosing the row that is chosen changes nothing. `default` undoes every earlier choice, that of a threshold too.
        """
        if min_recall is not None and self.problem.units.is_quantity:
            raise InputError("`min_recall` is for classes, and this run predicts a quantity.")
        battery_limit = self._battery_limit(min_battery_days, max_cost)
        limits = {
            "max_sensors": max_sensors,
            "max_cost": battery_limit or max_cost,
            "max_features": max_features,
            "max_flash_bytes": max_flash_bytes,
            "max_ram_bytes": max_ram_bytes,
            "min_recall": min_recall,
        }
        has_limits = any(limit is not None for limit in limits.values())
        if default:
            if has_limits or row is not None or max_false_alarms is not None:
                raise InputError("`default` goes back to the run's own choice, so give no row or limit with it.")
            return self._with_policy(self.default_policy, None)
        if row is not None:
            require_row(row, len(self.points), limits)
            policy, row = self.row_policy(row), int(row)
        elif max_false_alarms is not None and not has_limits:
            policy = self.policy
            row = self.row if policy.is_budget else None
        else:
            finite: dict[str, Any] = {name: limit for name, limit in limits.items() if limit not in (None, math.inf)}
            policy = replace(self.usual_policy, **finite)
        if max_false_alarms is not None:
            self.task.require_hours(self)
            policy = replace(policy, max_false_alarms=false_alarm_limit(max_false_alarms, self.settings.classifier))
        if row == self.chosen_row and policy == self.policy and not self._was_held_to_sensors:
            return self
        chosen = self._with_policy(policy, row)
        conflict = chosen.conflict()
        if conflict and battery_limit and self.hardware:
            raise InputError(in_days(conflict, self.hardware))
        if conflict:
            raise InputError(conflict)
        return chosen

    def _with_policy(self, policy: Policy, row: int | None) -> Self:
        return replace(
            self, policy=policy, row=row, known_logits=self.logits, stored_summary=None, stored_detector=None
        )

    @property
    def _was_held_to_sensors(self) -> bool:
        """Whether gafade 0.2.0 chose the row, with a score that choosing it again corrects."""
        return bool(self.stored_summary and self.stored_summary["chosen"]["rule"].get("sensors"))

    def _battery_limit(self, min_battery_days: float | None, max_cost: float | None) -> float | None:
        """The most current that lasts so many days, if that is stricter than the limit on the cost."""
        if min_battery_days is None:
            return None
        if self.hardware is None:
            raise InputError(f"`min_battery_days` needs a run with parts. Select again, as with {EXAMPLE}.")
        most_ua = self.hardware.most_current_ua(min_battery_days)
        if max_cost is not None and max_cost <= most_ua:
            return None
        return most_ua
