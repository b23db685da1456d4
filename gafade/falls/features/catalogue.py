"""The feature sets of fall detection."""

from collections.abc import Callable, Mapping
from functools import partial

from gafade.errors import require_choice
from gafade.falls.features import across
from gafade.features import custom, published, standard, turning
from gafade.features.layout import Layout, on_each
from gafade.features.segment import Segment
from gafade.features.steps import Step
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE, Instrument

Family = Callable[[Mapping[str, Segment]], dict[str, Step]]


def whole_event(statistics: Callable[..., dict[str, Step]], stages: Mapping[str, Segment]) -> dict[str, Step]:
    """A family whose statistics combine the three stages."""
    return {f"event.{key}": step for key, step in statistics(*stages.values()).items()}


_THESIS: list[Family] = [partial(on_each, standard.thesis)]
_STANDARD: list[Family] = [
    *_THESIS,
    partial(on_each, standard.direction),
    partial(whole_event, across.posture_change),
    partial(whole_event, across.fall_shape),
]
_PUBLISHED = (published.sisfall, published.kalman, published.lifting, published.distribution, published.gait)
_ALL: list[Family] = [
    *_STANDARD,
    *(partial(on_each, each) for each in _PUBLISHED),
    partial(whole_event, across.sisfall_across),
]
_CUSTOM = partial(on_each, custom.statistics)
_TURNING: list[Family] = [partial(on_each, turning.rates), partial(whole_event, across.angles)]
FEATURE_SETS = ("thesis", "standard", "all")
# Each instrument's families, by feature set. "all" must include the other sets. A set may be left out.
FAMILIES: dict[Instrument, dict[str, list[Family]]] = {
    ACCELEROMETER: {"thesis": _THESIS, "standard": [*_STANDARD, _CUSTOM], "all": [*_ALL, _CUSTOM]},
    GYROSCOPE: dict.fromkeys(FEATURE_SETS, _TURNING),
}

# Candidates only in a search for a detector that transfers. In the sets themselves, a user's cost file would lack them.
_FOR_TRANSFER: dict[Instrument, list[Family]] = {ACCELEROMETER: [partial(whole_event, across.stillness_after)]}


def catalogue(feature_set: str, stages: Layout, instrument: Instrument, for_transfer: bool = False) -> dict[str, Step]:
    """The features of one sensor of this instrument, by stage.statistic."""
    require_choice("`features`", feature_set, FEATURE_SETS)
    named, families = stages.segments(instrument), FAMILIES[instrument].get(feature_set, [])
    if for_transfer and feature_set != "thesis":
        families = [*families, *_FOR_TRANSFER.get(instrument, [])]
    return {name: step for family in families for name, step in family(named).items()}
