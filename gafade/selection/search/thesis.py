"""GA-Fade as published (Putra, PhD thesis, Coventry and Macquarie, 2018).

Random bit strings, parents by rank, one-point crossover and bit flips, under one weighted fitness.
"""

from collections.abc import Sequence
from random import Random

from deap import tools
from deap.base import Toolbox

from gafade.selection.fitness.guide import Guide
from gafade.selection.fitness.worth import FitnessWeights, weighted_fitness
from gafade.selection.problem.front import Point
from gafade.selection.problem.individual import Individual, SingleFitness
from gafade.selection.problem.space import Mask, Space
from gafade.selection.search.loop import var_and

PUBLISHED_WEIGHTS = (1.0, 0.5, 0.5)
PUBLISHED_STEPS = 200
_RANK_PRESSURE = 0.25
_FLIP_PROBABILITY = 0.1


def toolbox(space: Space, guide: Guide, rng: Random, size: int, budget: int, weights: FitnessWeights | None) -> Toolbox:
    """The published operators, for a population of this size. They take no guidance."""
    columns, box = range(len(space.sensor_of)), Toolbox()
    box.register("population", list)
    box.register("start", _random_bits, columns=columns, size=size, rng=rng)
    box.register("select", _by_rank, rng=rng)
    box.register("mate", _cross_bits, columns=columns, rng=rng)
    box.register("mutate", _flip_bits, rng=rng)
    box.register("vary", var_and)
    box.register("survive", _replace_worst, size=size, weights=weights or PUBLISHED_WEIGHTS, space=space)
    return box


def _random_bits(population: list[Individual], _: int, columns: range, size: int, rng: Random) -> list[list[int]]:
    if len(population) < size:
        return [[column for column in columns if rng.random() < 0.5]]
    return []


def _by_rank(population: list[Individual], k: int, _: int, rng: Random) -> list[Individual]:
    """Geometric ranking, which DEAP does not have. The population is sorted, the best first."""
    return rng.choices(population, [(1 - _RANK_PRESSURE) ** rank for rank in range(len(population))], k=k)


def _cross_bits(first: Mask, second: Mask, columns: range, rng: Random) -> Sequence[list[bool]]:
    one, other = ([column in parent for column in columns] for parent in (set(first), set(second)))
    at = rng.randint(1, len(columns) - 1) if len(columns) > 1 else 1
    return one[:at] + other[at:], other[:at] + one[at:]


def _flip_bits(bits: list[bool], _: int, rng: Random) -> list[int]:
    return [column for column, is_set in enumerate(bits) if is_set != (rng.random() < _FLIP_PROBABILITY)]


def _replace_worst(
    population: list[Individual], point: Point, size: int, weights: FitnessWeights, space: Space
) -> None:
    """Insert a child and remove the worst. The printed algorithm removes one for every two children, and would grow."""
    child = Individual(point.mask, SingleFitness((weighted_fitness(point, weights, space.whole),)))
    population[:] = tools.selBest([*population, child], size)
