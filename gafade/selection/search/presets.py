"""The named sets of search settings."""

from collections.abc import Callable
from dataclasses import dataclass

from deap.base import Toolbox

from gafade.errors import require_choice
from gafade.selection.fitness.worth import FitnessWeights
from gafade.selection.search import pareto, thesis

DEFAULT_EVALUATIONS = 3000


@dataclass(frozen=True)
class Preset:
    """A search's operators, and the defaults that go with them.

    The budget is `evaluations`, plus the first population if `counts_population` is off. `c` is the inverse penalty
    of logistic regression, if it is fixed. With `fitness_weights` a point is chosen by the published formula.
    A preset that `is_guided` starts from rankings, and judges masks by their fitness.
    """

    name: str
    toolbox: Callable[..., Toolbox]
    evaluations: int
    counts_population: bool
    c: float | None
    fitness_weights: FitnessWeights | None
    is_guided: bool


PARETO = Preset(
    "pareto",
    pareto.toolbox,
    evaluations=DEFAULT_EVALUATIONS,
    counts_population=True,
    c=None,
    fitness_weights=None,
    is_guided=True,
)
THESIS = Preset(
    "thesis",
    thesis.toolbox,
    evaluations=2 * thesis.PUBLISHED_STEPS,
    counts_population=False,
    c=1e9,
    fitness_weights=thesis.PUBLISHED_WEIGHTS,
    is_guided=False,
)
_PRESETS = {preset.name: preset for preset in (PARETO, THESIS)}


def preset_named(name: str) -> Preset:
    """The preset that the setting `method` names."""
    require_choice("`method`", name, _PRESETS)
    return _PRESETS[name]
