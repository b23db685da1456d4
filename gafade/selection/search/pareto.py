"""The default preset: seeds from quick rankings, guided mutation, and survival by fitness, cost and sensors."""

from collections.abc import Sequence
from itertools import combinations
from operator import attrgetter
from random import Random

from deap import tools
from deap.base import Toolbox

from gafade.selection import tuning
from gafade.selection.fitness.guide import Guide
from gafade.selection.fitness.worth import FitnessWeights
from gafade.selection.problem.front import Point, band_of
from gafade.selection.problem.individual import Individual
from gafade.selection.problem.space import Space
from gafade.selection.search.loop import var_or
from gafade.selection.search.variation import Variation

_STALE = 16  # After so many known children in a row, the surroundings of the front are used up.


class Population:
    """The `front` of masks that nothing beats, the fittest mask of each of the `bands`, and all that were `scored`."""

    def __init__(self) -> None:
        self.front = tools.ParetoFront(similar=lambda *_: True)
        self.bands: dict[tuple[int, float], Individual] = {}
        self.scored: list[Individual] = []


def toolbox(space: Space, guide: Guide, rng: Random, size: int, budget: int, _: FitnessWeights | None) -> Toolbox:
    """The default operators. They start from the guide's seeds and `size` random small masks."""
    variation = Variation(space, rng, guide.weights)
    box = Toolbox()
    box.register("population", Population)
    if space.size <= budget:
        box.register("start", _every_mask, space=space)
    else:
        seeds = guide.seeds[: (budget + 1) // 2]
        box.register(
            "start",
            _first_masks,
            seeds=seeds,
            size=size + sum(len(seed) <= tuning.LARGEST_EVOLVED for seed in seeds),
            variation=variation,
        )
    box.register("select", _parents, rng=rng)
    box.register("mate", variation.cross)
    box.register("mutate", lambda mask, repeats: variation.mutate(mask, min(1 + repeats // 8, 8)))
    box.register("vary", var_or, crossover=tuning.CROSSOVER, rng=rng)
    box.register("survive", _join_front, variation=variation, space=space)
    return box


def _every_mask(population: Population, _: int, space: Space) -> list[Sequence[int]]:
    if population.scored:
        return []
    optional = [column for columns in space.columns_by_sensor.values() for column in columns]
    subsets = (subset for size in range(space.most_optional + 1) for subset in combinations(optional, size))
    return [subset for subset in subsets if space.allows((*space.required, *subset))]


def _first_masks(
    population: Population, repeats: int, seeds: Sequence[Sequence[int]], size: int, variation: Variation
) -> list[Sequence[int]]:
    if not population.scored:
        return [*seeds, variation.fresh()]
    if len(population.scored) < size and repeats < _STALE:
        return [variation.fresh()]
    return []


def _parents(population: Population, k: int, repeats: int, rng: Random) -> list[Individual]:
    """The least tried of a few masks of the front, so that effort goes where it has just moved."""
    if repeats >= _STALE:
        return [_tournament(population.scored, _STALE, "fitness", rng) for _ in range(k)]
    parents = [_tournament(population.front.items, tuning.TOURNAMENT, "promise", rng) for _ in range(k)]
    for parent in parents:
        parent.children += 1
    return parents


def _tournament(individuals: Sequence[Individual], size: int, merit: str, rng: Random) -> Individual:
    return max((rng.choice(individuals) for _ in range(size)), key=attrgetter(merit))


def _join_front(population: Population, point: Point, variation: Variation, space: Space) -> None:
    """Let a child take the place of its band's mask and of those that it beats. Very large masks have no children."""
    if len(point.mask) > tuning.LARGEST_EVOLVED and population.scored:
        return
    child = Individual(point.mask, point.objectives)
    population.scored.append(child)
    band = band_of(point._replace(cost=space.price.own_part(point.mask, point.cost)))
    rival = population.bands.get(band)
    if rival is None or child.fitness > rival.fitness:
        population.bands[band] = child
        if rival in population.front.items:
            population.front.remove(population.front.items.index(rival))
        population.front.update([child])
        if child in population.front.items:
            variation.reward(point.mask)
