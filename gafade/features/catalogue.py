"""The feature sets, and features' names: placement.stage.statistic."""

from collections.abc import Callable, Mapping
from functools import partial

from gafade.errors import require_choice
from gafade.features import standard
from gafade.features.stage import Stage, stages_of
from gafade.features.steps import Step
from gafade.segmentation.events import Stages

Family = Callable[[Mapping[str, Stage]], dict[str, Step]]


def _each_stage(statistics: Callable[[Stage], dict[str, Step]], stages: Mapping[str, Stage]) -> dict[str, Step]:
    return {f"{name}.{key}": step for name, stage in stages.items() for key, step in statistics(stage).items()}


def _whole_event(statistics: Callable[..., dict[str, Step]], stages: Mapping[str, Stage]) -> dict[str, Step]:
    return {f"event.{key}": step for key, step in statistics(*stages.values()).items()}


_THESIS: list[Family] = [partial(_each_stage, standard.thesis)]
_STANDARD = [*_THESIS, partial(_each_stage, standard.direction), partial(_whole_event, standard.posture_change)]
FEATURE_SETS: dict[str, list[Family]] = {"thesis": _THESIS, "standard": _STANDARD, "all": _STANDARD}


def catalogue(feature_set: str, stages: Stages) -> dict[str, Step]:
    """One placement's features, by stage.statistic."""
    require_choice("--features", feature_set, FEATURE_SETS)
    named = stages_of(stages)
    return {name: step for family in FEATURE_SETS[feature_set] for name, step in family(named).items()}


def split_name(feature: str) -> tuple[str, str]:
    """The placement, which may hold dots itself, and stage.statistic."""
    placement, stage, statistic = feature.rsplit(".", 2)
    return placement, f"{stage}.{statistic}"
