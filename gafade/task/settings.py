"""Everything that decides a run's result and, apart from that, how the work is carried out."""

import math
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from gafade.errors import InputError, require_choice
from gafade.falls.features.catalogue import FEATURE_SETS
from gafade.falls.segmentation import Trigger
from gafade.progress import warn
from gafade.recordings.rates import AUTO, OTHER_THRESHOLDS_G
from gafade.recordings.raw import ReadOptions, placement_name, placement_names
from gafade.selection.choice.policy import Policy
from gafade.selection.fitness.worth import FitnessWeights
from gafade.selection.problem.folds import Folding, parse_folding
from gafade.selection.scorers.classifiers import Learner, fixed_c
from gafade.selection.search.genetic import Search
from gafade.selection.search.presets import PARETO, THESIS, Preset, preset_named

Options = TypeVar("Options")
# A lower threshold than the published one catches soft falls, and a longer first stage starts before the fall does.
DEFAULT_TRIGGER = Trigger(threshold_g=1.6, pre_s=1.5)
_TRIGGERS = {PARETO: DEFAULT_TRIGGER, THESIS: Trigger()}


def false_alarm_limit(per_24_hours: float | None, classifier: str) -> float | None:
    """A checked limit on false alarms; None for no limit."""
    if per_24_hours is None or per_24_hours == math.inf:
        return None
    if not per_24_hours >= 0:
        raise InputError(f"`max_false_alarms` is a number per 24 hours, 0 or more, not {per_24_hours:g}.")
    if classifier == "cart":
        raise InputError("cart answers only yes or no, so `max_false_alarms` has no threshold to move. Use lr or svm.")
    return float(per_24_hours)


@dataclass(frozen=True)
class Settings:
    """The settings of a run, as `gafade.select` names and documents them. None stands for the preset's own value."""

    placements: tuple[str, ...] = ()
    priority: tuple[str, ...] = ()
    features: str = "standard"
    threshold_g: float | None = None
    stages_s: tuple[float, ...] | None = None
    method: str = PARETO.name
    evaluations: int | None = None
    population: int = 40
    classifier: str = "lr"
    c: float | None = None
    balance: str = "none"
    cost: str | None = None
    placement_weights: Mapping[str, float] = field(default_factory=dict)
    max_sensors: int | None = None
    max_cost: float | None = None
    max_features: int | None = None
    weights: FitnessWeights | None = None
    tolerance: float | None = None
    outer: Folding = "loso"
    inner: Folding = "loso"
    seed: int = 0
    mounting: str | None = None
    max_false_alarms: float | None = None
    rates_hz: str | tuple[float, ...] | None = None  # Those to search, where `rate_hz` is "auto" or a list.
    thresholds_g: tuple[float, ...] = ()  # Those to search. They follow from the above, and are stored with a run.
    cost_per: str | None = None

    def __post_init__(self) -> None:
        tidy = {
            "placements": placement_names(self.placements),
            "priority": placement_names(self.priority),
            "placement_weights": {placement_name(name): float(w) for name, w in self.placement_weights.items()},
            "stages_s": None if self.stages_s is None else tuple(map(float, self.stages_s)),
            "weights": None if self.weights is None else tuple(map(float, self.weights)),
            "cost": None if self.cost is None else str(self.cost),
            "max_cost": None if self.max_cost in (None, math.inf) else float(self.max_cost or 0),
            "max_false_alarms": false_alarm_limit(self.max_false_alarms, self.classifier),
            "outer": parse_folding("`outer`", self.outer, allow_none=True),
            "inner": parse_folding("`inner`", self.inner, allow_none=False),
        }
        for name in ("evaluations", "population", "max_sensors", "max_features", "seed"):
            if (value := getattr(self, name)) is not None:
                if value != int(value) or not 0 <= value < 2**32:
                    raise InputError(f"`{name}` takes a whole number from 0 to 2^32, not {value}.")
                tidy[name] = int(value)
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        self._check_rates()
        require_choice("`mounting`", self.mounting or "fixed", ("fixed", "any"))
        require_choice("`features`", self.features, FEATURE_SETS)
        for name in ("max_sensors", "max_features"):
            if getattr(self, name) == 0:
                raise InputError(f"`{name}` must be at least 1.")
        if not all(0 <= weight < math.inf for weight in self.placement_weights.values()):
            raise InputError("A placement's weight must be 0 or more, as in `placement_weights={'wrist': 2}`.")
        if self.stages_s is not None and len(self.stages_s) != 3:
            raise InputError(
                "The stages need three lengths in seconds: pre-impact, impact and post-impact, "
                "as in `stages_s=(1, 1, 2)`."
            )
        _ = self.trigger, self.learner, self.search, self.policy  # Each checks its own part.

    def _check_rates(self) -> None:
        require_choice("`cost_per`", self.cost_per or "event", ("event", "hour"))
        thresholds_g = self.thresholds_g
        if self.rates_hz is not None:
            if self.cost_per == "event":
                raise InputError("Rates are compared by their cost per hour, so leave out `cost_per='event'`.")
            if self.rates_hz != AUTO:
                if isinstance(self.rates_hz, str) or not len(self.rates_hz):
                    raise InputError(f"`rate_hz` takes a rate, several rates, or auto, not {self.rates_hz!r}.")
                object.__setattr__(
                    self, "rates_hz", tuple(ReadOptions(rate_hz=float(each)).rate_hz for each in self.rates_hz)
                )
            if self.threshold_g is None:
                thresholds_g = (self.trigger.threshold_g, *OTHER_THRESHOLDS_G)
        object.__setattr__(self, "thresholds_g", tuple(thresholds_g))

    @property
    def is_hourly(self) -> bool:
        """Whether a mask's cost is that of an hour of wear, and not of one event."""
        return self.cost_per == "hour" or self.rates_hz is not None

    @property
    def triggers(self) -> list[Trigger]:
        """The triggers to try, the usual one first."""
        return [replace(self.trigger, threshold_g=each) for each in self.thresholds_g] or [self.trigger]

    @property
    def preset(self) -> Preset:
        """The preset that `method` names."""
        return preset_named(self.method)

    @property
    def trigger(self) -> Trigger:
        """The state machine's parameters."""
        threshold_g, *stages_s = astuple(_TRIGGERS[self.preset])
        return Trigger(threshold_g if self.threshold_g is None else self.threshold_g, *(self.stages_s or stages_s))

    @property
    def learner(self) -> Learner:
        """The classifier and its training."""
        usual = fixed_c("svm") if self.classifier == "svm" and self.preset.c else self.preset.c
        return Learner(self.classifier, usual if self.c is None else self.c, self.seed, self.balance)

    @property
    def search(self) -> Search:
        """The genetic search."""
        return Search(self.preset, self.evaluations, self.population, self.weights)

    @property
    def policy(self) -> Policy:
        """How a point of the front and its decision threshold are chosen."""
        limits = self.max_sensors, self.max_cost, self.max_features, self.max_false_alarms
        return Policy(self.tolerance, self.search.fitness_weights, *limits)

    def warn_of_unused(self) -> None:
        """Name the settings that were given and can have no effect. Programs may pass them, so they are no error."""
        if self.c is not None and not self.learner.uses_c:
            warn(f"`c` has no effect on {self.classifier}. It is the inverse penalty of lr and svm.")
        if self.tolerance is not None and self.policy.weights is not None:
            warn("`tolerance` has no effect, because the point is chosen by the published formula and its `weights`.")

    def with_default_search(self, has_trigger: bool) -> "Settings":
        """The default search, with the trigger, the penalty and the fitness weights of this preset."""
        if self.preset == PARETO:
            return self
        kept = ("c", "threshold_g", "stages_s") if has_trigger else ("c",)
        resolved = self.resolved()
        return replace(self, method=PARETO.name, weights=self.policy.weights, **{name: resolved[name] for name in kept})

    def resolved(self) -> dict[str, Any]:
        """The settings with the preset's values written out, so that they mean the same when defaults change."""
        threshold_g, *stages_s = astuple(self.trigger)
        filled = {"threshold_g": threshold_g, "stages_s": stages_s, "c": self.learner.c}
        return asdict(self) | filled | {"evaluations": self.search.budget}


@dataclass(frozen=True)
class Execution:
    """Where and for how long a run works. Only `time_limit_s` can change its result."""

    out: Path | None = None
    overwrite: bool = False
    resume: bool = False
    jobs: int | None = None
    scheduler: str | None = None
    time_limit_s: float | None = None
    progress: bool = True

    def __post_init__(self) -> None:
        if self.out is not None:
            object.__setattr__(self, "out", Path(self.out))
        if self.jobs == 0:
            raise InputError("`jobs` must be 1 or more, or -1 for every core.")
        if self.time_limit_s is not None and not self.time_limit_s > 0:
            raise InputError(f"`time_limit_s` must be above 0 seconds, not {self.time_limit_s:g}.")
        if self.resume and (self.overwrite or self.out is None):
            raise InputError("`resume` continues the run in `out`, so it needs `out` and cannot go with `overwrite`.")


def filled(kind: type[Options], keywords: Mapping[str, Any]) -> Options:
    """A dataclass of options, from those keywords of a call that are its fields. None leaves a field's default."""
    names = [each.name for each in fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: keywords[name] for name in names if keywords.get(name) is not None})


def changed(options: Any) -> dict[str, Any]:
    """The fields of a dataclass of options that differ from their defaults."""
    defaults = asdict(type(options)())
    return {name: value for name, value in asdict(options).items() if value != defaults[name]}
