"""The feature sets, and features' names: sensor.stage.statistic."""

from collections.abc import Callable, Mapping
from functools import partial

from gafade.errors import InputError, require_choice
from gafade.falls.segmentation import Stages, Trigger
from gafade.features import custom, published, standard, turning
from gafade.features.segment import Stage, stages_of
from gafade.features.steps import Step
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE, Instrument

Family = Callable[[Mapping[str, Stage]], dict[str, Step]]


def each_stage(statistics: Callable[[Stage], dict[str, Step]], stages: Mapping[str, Stage]) -> dict[str, Step]:
    """A family that has the same statistics on each of the three stages."""
    return {f"{name}.{key}": step for name, stage in stages.items() for key, step in statistics(stage).items()}


def whole_event(statistics: Callable[..., dict[str, Step]], stages: Mapping[str, Stage]) -> dict[str, Step]:
    """A family whose statistics combine the three stages."""
    return {f"event.{key}": step for key, step in statistics(*stages.values()).items()}


_THESIS: list[Family] = [partial(each_stage, standard.thesis)]
_STANDARD: list[Family] = [
    *_THESIS,
    partial(each_stage, standard.direction),
    partial(whole_event, standard.posture_change),
    partial(whole_event, standard.fall_shape),
]
_PUBLISHED = (published.sisfall, published.kalman, published.lifting, published.distribution, published.gait)
_ALL: list[Family] = [
    *_STANDARD,
    *(partial(each_stage, each) for each in _PUBLISHED),
    partial(whole_event, published.sisfall_across),
]
_CUSTOM = partial(each_stage, custom.statistics)
_TURNING: list[Family] = [partial(each_stage, turning.rates), partial(whole_event, turning.angles)]
FEATURE_SETS = ("thesis", "standard", "all")
# Each instrument's families, by feature set. "all" must include the other sets. A set may be left out.
FAMILIES: dict[Instrument, dict[str, list[Family]]] = {
    ACCELEROMETER: {"thesis": _THESIS, "standard": [*_STANDARD, _CUSTOM], "all": [*_ALL, _CUSTOM]},
    GYROSCOPE: dict.fromkeys(FEATURE_SETS, _TURNING),
}

# Candidates only in a search for a detector that transfers. In the sets themselves, a user's cost file would lack them.
_FOR_TRANSFER: dict[Instrument, list[Family]] = {ACCELEROMETER: [partial(whole_event, standard.stillness_after)]}


def catalogue(feature_set: str, stages: Stages, instrument: Instrument, for_transfer: bool = False) -> dict[str, Step]:
    """The features of one sensor of this instrument, by stage.statistic."""
    require_choice("`features`", feature_set, FEATURE_SETS)
    named, families = stages_of(stages, instrument), FAMILIES[instrument].get(feature_set, [])
    if for_transfer and feature_set != "thesis":
        families = [*families, *_FOR_TRANSFER.get(instrument, [])]
    return {name: step for family in families for name, step in family(named).items()}


def register_feature(function: custom.Function, name: str | None = None) -> custom.Function:
    """Add a feature of your own to the `standard` and `all` sets, on each stage. Use it as a decorator.

    The function takes one stage's samples, shape (n, 3) in g, and the rate in Hz, and returns a number. It is compiled
    if Numba can. It has no C kernel, so price it with `cost="host"`, and register it again wherever its detector loads.
    """
    name = name or function.__name__
    if name not in custom.REGISTERED and f"pre.{name}" in catalogue("all", Trigger().stages(50), ACCELEROMETER):
        raise InputError(f"There is a feature named {name!r} already. Choose another name.")
    custom.register(name, function)
    return function


def split_name(feature: str) -> tuple[str, str]:
    """The sensor's name, which may itself contain dots, and stage.statistic."""
    sensor, stage, statistic = feature.rsplit(".", 2)
    return sensor, f"{stage}.{statistic}"
