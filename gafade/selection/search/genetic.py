"""A search's settings, and starting it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from random import Random

from gafade.errors import InputError
from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.fitness.guide import Guide
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.fitness.worth import FitnessWeights
from gafade.selection.problem.front import Point, Score, pareto_front
from gafade.selection.problem.space import Mask, Space
from gafade.selection.search.loop import steady_state
from gafade.selection.search.presets import PARETO, THESIS, Preset
from gafade.selection.search.race import Race
from gafade.selection.search.result import SearchResult, result_of


@dataclass(frozen=True)
class Search:
    """A search's settings. `evaluations` counts distinct masks. None, here and in `weights`, is the preset's value."""

    preset: Preset = PARETO
    evaluations: int | None = None
    population: int = 40
    weights: FitnessWeights | None = None

    def __post_init__(self) -> None:
        if self.budget < 1:
            raise InputError(f"The number of evaluations must be at least 1, not {self.budget}.")
        if self.population < 2:
            raise InputError(f"The population must be at least 2, not {self.population}.")

    @property
    def budget(self) -> int:
        """How many distinct masks to score."""
        if self.evaluations is not None:
            return self.evaluations
        return self.preset.evaluations + (0 if self.preset.counts_population else self.population)

    @property
    def fitness_weights(self) -> FitnessWeights | None:
        """The weights of the published formula, if it is used."""
        return self.weights or self.preset.fitness_weights

    def as_published(self) -> "Search":
        """The published preset with its own budget, or with this search's if that is smaller."""
        published = replace(self, preset=THESIS, evaluations=None)
        return replace(published, evaluations=min(published.budget, self.budget))

    def score(self, evaluator: Evaluator, mask: Mask) -> Score:
        """What this search sees of a mask. The published preset sees the plain score, with the two classes it had."""
        if self.preset.is_guided or evaluator.stands_in_for_score:
            return evaluator.fitness(mask)
        real = evaluator.score(mask)
        return real._replace(soft=real.value)

    def result(self, evaluator: Evaluator | Race, points: list[Point], needs_scores: bool = True) -> SearchResult:
        """The front of the points that were scored. For `needs_scores`, see `result_of`."""
        if self.preset.is_guided or (isinstance(evaluator, Evaluator) and evaluator.stands_in_for_score):
            return result_of(evaluator, points, needs_scores)
        return SearchResult(pareto_front(points), Sizing())

    def points(self, evaluator: Evaluator, seed: int, known: Mapping[Mask, Score] | None = None) -> Iterator[Point]:
        """Yield each distinct mask as it is scored, until the budget is spent or no new mask turns up.

        The sequence depends on the seed and the scores alone. So a search is resumed by running it again with the
        scores that are `known` already, and stopped by no longer asking for points.
        """
        rng = Random(seed)
        known = known or {}
        score = partial(self.score, evaluator)
        if self.preset.is_guided:
            guide, space = (evaluator.guide, evaluator.distinct)
        else:
            guide, space = (Guide(), evaluator.space)
        toolbox = self.preset.toolbox(space, guide, rng, self.population, self.budget, self.weights)
        toolbox.register("repair", space.repair, rng=rng)
        toolbox.register("evaluate", _evaluate, space=space, score=lambda mask: known.get(mask) or score(mask))
        return steady_state(toolbox, self.budget)


def _evaluate(mask: Mask, space: Space, score: Callable[[Mask], Score]) -> Point:
    point = Point.of(mask, score(mask), space)
    if math.isnan(point.score) or math.isnan(point.fitness):  # One NaN would empty DEAP's front.
        return point._replace(score=-math.inf, fitness=-math.inf)
    return point
