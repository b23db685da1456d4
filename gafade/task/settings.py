"""Everything that decides a run's result and, apart from that, how the work is carried out."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from numbers import Real
from typing import Any

from gafade.errors import InputError, listing, require_choice
from gafade.hardware.device import Hardware
from gafade.hardware.named import EXAMPLE
from gafade.models.registry import CLASSIFIERS
from gafade.options.calls import SelectCall
from gafade.options.declare import changed, declared, filled, options_of
from gafade.options.reading import Placements, require_rate
from gafade.options.selecting import FILTERS, Events, Searching, Training, Wear, Windows, Work
from gafade.progress import warn
from gafade.selection.choice.policy import MEMORY_LIMITS, Policy
from gafade.selection.fitness.worth import (
    FILTERED_PENALTIES,
    USUAL_PENALTIES,
    WINDOW_CURRENT_PENALTIES,
    WINDOW_PENALTIES,
)
from gafade.selection.problem.folds import parse_folding
from gafade.selection.problem.space import limit_or_none
from gafade.selection.scorers.classifiers import AUTO, LINEAR, TREES, Learner, fixed_c
from gafade.selection.search.genetic import Search
from gafade.selection.search.presets import PARETO, THESIS, Preset, preset_named

# Each preset's threshold and stages. A lower threshold than the published one catches soft falls, and a longer first
# stage starts before the fall does.
_EVENTS = {PARETO: (1.6, (1.5, 1.0, 1.0)), THESIS: (1.8, (1.0, 1.0, 1.0))}
# A filter lowers the peaks, so a slow sensor may need a low threshold. A high one saves events.
_OTHER_THRESHOLDS_G = (1.3, 2.0)


def false_alarm_limit(per_24_hours: float | None, classifier: str | None) -> float | None:
    """A checked limit on false alarms; None for no limit."""
    if per_24_hours is None or per_24_hours == math.inf:
        return None
    if not per_24_hours >= 0:
        raise InputError(f"`max_false_alarms` is a number per 24 hours, 0 or more, not {per_24_hours:g}.")
    if classifier == "cart":
        raise InputError("cart answers only yes or no, so `max_false_alarms` has no threshold to move. Use lr or svm.")
    return float(per_24_hours)


def _whole_number(name: str, value: Any) -> int | None:
    if value is None:
        return None
    if not isinstance(value, Real) or not 0 <= float(value) < 2**32 or value % 1:
        raise InputError(f"`{name}` takes a whole number from 0 to 2^32, not {value}.")
    return int(float(value))


@declared
class Settings(Windows, Searching, Wear, Events, Training, Placements):
    """The options that decide a run's result, checked. None stands for the preset's own value."""

    rates_hz: str | tuple[float, ...] | None = None  # Those to search, where `rate_hz` is "auto" or a list.
    thresholds_g: tuple[float, ...] = ()  # Those to search. They follow from the above, and are stored with a run.

    @classmethod
    def of(cls, call: SelectCall) -> "Settings":
        """The settings of a call."""
        rates_hz: Any = call.rate_hz
        if isinstance(rates_hz, Real):  # A part's samples are made from those at the data's own rate.
            rates_hz = (rates_hz,) if call.hardware else None
        elif rates_hz is None and call.hardware and not call.table:
            rates_hz = "auto"
        classifier = call.classifier or (AUTO if call.table else LINEAR)
        if classifier == AUTO and (call.c is not None or call.balance == "ranking" or call.method == THESIS.name):
            classifier = LINEAR  # These options belong to the linear model.
        settings = filled(cls, vars(call) | {"rates_hz": rates_hz, "classifier": classifier})
        settings.warn_of_unused()
        return settings

    def __post_init__(self) -> None:
        object.__setattr__(self, "classifier", self.classifier or LINEAR)
        require_choice("`classifier`", self.classifier, (*CLASSIFIERS, AUTO))
        tidy = {
            "max_cost": None if self.max_cost in (None, math.inf) else float(self.max_cost or 0),
            "max_false_alarms": false_alarm_limit(self.max_false_alarms, self.classifier),
            "outer": parse_folding("`outer`", self.outer, allow_none=True),
            "inner": parse_folding("`inner`", self.inner, allow_none=False),
        }
        for name in ("evaluations", "population", "min_features", "seed"):
            tidy[name] = _whole_number(name, getattr(self, name))
        for name in ("max_sensors", "max_features", *MEMORY_LIMITS):
            tidy[name] = _whole_number(name, limit_or_none(getattr(self, name)))
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        self._check_hardware()
        self._check_rates()
        self._check_windows()
        require_choice("`mounting`", self.mounting or "fixed", ("fixed", "any"))
        for name in ("max_sensors", "max_features", "min_features", *MEMORY_LIMITS):
            if getattr(self, name) == 0:
                raise InputError(f"`{name}` must be at least 1.")
        if not all(0 <= weight < math.inf for weight in self.placement_weights.values()):
            raise InputError("A placement's weight must be 0 or more, as in `placement_weights={'wrist': 2}`.")
        if self.stages_s is not None and len(self.stages_s) != 3:
            raise InputError(
                "The stages need three lengths in seconds: pre-impact, impact and post-impact, "
                "as in `stages_s=(1, 1, 2)`."
            )
        _ = self.learner, self.search, self.policy  # Each checks its own part.
        if self.policy.limits_memory and not self.has_code:
            raise InputError(f"{self.classifier} cannot be exported, so it has no flash or RAM to limit.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the options that came later."""
        vars(self).update({option.name: option.keep(option.default) for option in options_of(self)} | state)

    def _check_hardware(self) -> None:
        if self.hardware is None and self.min_battery_days is not None:
            raise InputError(f"`min_battery_days` needs the parts, as in {EXAMPLE}.")
        if self.hardware is not None and (self.placement_weights or self.cost_per == "event"):
            if self.placement_weights:
                option = "`placement_weights`"
            else:
                option = "`cost_per`"
            raise InputError(f"With `hardware` the cost is the mean current, so leave out {option}.")

    def _check_rates(self) -> None:
        require_choice("`cost_per`", self.cost_per or "event", ("event", "hour"))
        thresholds_g = self.thresholds_g
        if self.rates_hz is not None:
            if self.cost_per == "event":
                raise InputError("Rates are compared by their cost per hour, so leave out `cost_per='event'`.")
            if self.rates_hz != "auto":
                if isinstance(self.rates_hz, str) or not len(self.rates_hz):
                    raise InputError(f"`rate_hz` takes a rate, several rates, or auto, not {self.rates_hz!r}.")
                object.__setattr__(self, "rates_hz", tuple(map(float, self.rates_hz)))
                for rate_hz in self.rates_hz:
                    require_rate("`rate_hz`", float(rate_hz))
            if self.threshold_g is None and not self.window_s:
                thresholds_g = (self.events[0], *_OTHER_THRESHOLDS_G)
        object.__setattr__(self, "thresholds_g", tuple(thresholds_g))

    def _check_windows(self) -> None:
        if self.smooth_s is None:
            object.__setattr__(self, "smooth_s", "auto" if self.window_s else 0.0)
        given = self.given(Windows)
        if given and not self.window_s:
            raise InputError(f"`{given[0]}` is for activities. Give the seconds of a window too, as in `window_s=3`.")
        if not 0 <= self.overlap < 1:
            raise InputError(f"`overlap` is a share of the window, from 0 to under 1, not {self.overlap:g}.")
        if self.max_delay_s is not None and not 0 < self.max_delay_s < math.inf:
            raise InputError(f"`max_delay_s` is a number of seconds above 0, not {self.max_delay_s:g}.")
        if self.unknown is not None and not 0 < self.unknown <= 0.5:
            raise InputError(f"`unknown` is a share above 0 and up to 0.5, as in 0.05, not {self.unknown:g}.")
        if not 0 <= self.tilt_deg <= 180:
            raise InputError(f"`tilt_deg` takes 0 to 180 degrees, not {self.tilt_deg:g}.")
        if not all(self.merge_classes.values()):
            raise InputError("`merge_classes` takes old and new names, as in `merge_classes={'stairs*': 'stairs'}`.")

    @property
    def averaging_s(self) -> float:
        """The delay of the moving average of the features; 0 without one."""
        return self.smooth_s if isinstance(self.smooth_s, float) else 0.0

    def given(self, kind: type) -> list[str]:
        """Those of a class's options that ask for something. Without windows, no smoothing is the default."""
        return [name for name, value in changed(self, kind).items() if (name, value) != ("smooth_s", 0)]

    def least_delay_s(self, window_s: float) -> float:
        """How late a change shows with windows of some length, before any filter over the classes."""
        return window_s * (2 - self.overlap) / 2 + self.averaging_s

    @property
    def has_filter(self) -> bool:
        """Whether a filter over the classes is tuned."""
        return self.smooth_s in FILTERS

    @property
    def decides_over_time(self) -> bool:
        """Whether a decision may depend on the scores of earlier windows."""
        return self.has_filter or bool(self.background)

    @property
    def is_hourly(self) -> bool:
        """Whether a mask's cost is that of an hour of wear, and not of one event."""
        return self.cost_per == "hour" or self.rates_hz is not None or bool(self.window_s)

    @property
    def preset(self) -> Preset:
        """The preset that `method` names."""
        return preset_named(self.method)

    @property
    def events(self) -> tuple[float, tuple[float, ...]]:
        """The threshold and the stages, where need be the preset's."""
        threshold_g, stages_s = _EVENTS[self.preset]
        return threshold_g if self.threshold_g is None else self.threshold_g, self.stages_s or stages_s

    @property
    def learner(self) -> Learner:
        """The classifier and its training. With `auto` it is the linear one, which a fold may replace."""
        c = self.c
        if c is None and self.preset.c:
            c = fixed_c("svm") if self.classifier == "svm" else self.preset.c
        classifier = LINEAR if self.classifier in (None, AUTO) else str(self.classifier)
        return Learner(classifier, c, self.seed, self.balance)

    @property
    def with_trees(self) -> "Settings":
        """The settings of a fold that took boosted trees."""
        return replace(self, classifier=TREES)

    @property
    def search(self) -> Search:
        """The genetic search."""
        return Search(self.preset, self.evaluations, self.population, self.weights)

    @property
    def policy(self) -> Policy:
        """How a point of the front and its decision threshold are chosen."""
        limits = self.max_sensors, self.max_cost, self.max_features, self.max_false_alarms
        penalties = USUAL_PENALTIES
        if self.window_s and self.hardware:
            penalties = WINDOW_CURRENT_PENALTIES
        elif self.window_s:
            penalties = FILTERED_PENALTIES if self.has_filter else WINDOW_PENALTIES
        policy = Policy(self.tolerance, self.search.fitness_weights, *limits, prices=penalties)
        return replace(policy, max_flash_bytes=self.max_flash_bytes, max_ram_bytes=self.max_ram_bytes)

    def policy_on(self, hardware: Hardware | None) -> Policy:
        """The same with a processor's memory as the default limit, for a classifier that can be exported."""
        if hardware is None or not self.has_code:
            return self.policy
        flash_bytes, ram_bytes = hardware.processor.room_bytes
        return replace(
            self.policy,
            max_flash_bytes=self.max_flash_bytes or flash_bytes,
            max_ram_bytes=self.max_ram_bytes or ram_bytes,
        )

    @property
    def has_code(self) -> bool:
        """Whether the classifier can be exported."""
        return CLASSIFIERS[self.learner.classifier].has_code

    def with_placements(self, placements: tuple[str, ...]) -> "Settings":
        """The settings with the candidates that the recordings turned out to have."""
        unknown = [name for name in self.placement_weights if name not in placements]
        if unknown:
            raise InputError(
                f"`placement_weights` names {listing(unknown)}, but the candidates are {listing(placements)}."
            )
        return replace(self, placements=placements)

    def warn_of_unused(self) -> None:
        """Name the settings that can have no effect, or that rule out C. They are no error."""
        if self.c is not None and not self.learner.uses_c:
            warn(f"`c` has no effect on {self.classifier}. It is the inverse penalty of lr and svm.")
        if not self.has_code:
            warn(f"{self.classifier} cannot be exported. For C, select with `classifier='lr'`, cart or trees.")
        if self.tolerance is not None and self.policy.weights is not None:
            warn("`tolerance` has no effect, because the point is chosen by the published formula and its `weights`.")

    def with_default_search(self, preset_settings: Sequence[str]) -> "Settings":
        """The default search, with the penalty, the fitness weights and a task's `preset_settings` of this preset."""
        if self.preset == PARETO:
            return self
        kept = ("c", *preset_settings)
        resolved = self.resolved()
        return replace(self, method=PARETO.name, weights=self.policy.weights, **{name: resolved[name] for name in kept})

    def resolved(self) -> dict[str, Any]:
        """The settings with the preset's values written out, so that they mean the same when defaults change."""
        threshold_g, stages_s = self.events
        written = {"threshold_g": threshold_g, "stages_s": list(stages_s), "c": self.learner.c}
        if self.classifier not in (AUTO, TREES):  # Trees have a default of their own.
            written["evaluations"] = self.search.budget
        return asdict(self) | written


@declared
class Execution(Work):
    """The options for the work, checked."""

    def __post_init__(self) -> None:
        if self.jobs == 0:
            raise InputError("`jobs` must be 1 or more, or -1 for every core.")
        if self.time_limit_s is not None and not self.time_limit_s > 0:
            raise InputError(f"`time_limit_s` must be above 0 seconds, not {self.time_limit_s:g}.")
        if self.resume and (self.overwrite or self.out is None):
            raise InputError("`resume` continues the run in `out`, so it needs `out` and cannot go with `overwrite`.")
