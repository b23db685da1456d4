"""The steady-state loop that both presets share, and the two ways to make children.

A preset is a DEAP toolbox with these operators. `repeats` counts the children in a row that were known already.

    population()                        an empty population
    start(population, repeats)          masks to begin with; none once there are enough
    vary(population, repeats, toolbox)  children, made by `var_and` or `var_or` with `select`, `mate` and `mutate`
    repair(columns)                     a mask within the limits
    evaluate(mask)                      its point
    survive(population, point)          lets it take the place of worse individuals

No operator holds its toolbox: that cycle would keep a finished search's tables in memory.
"""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

from deap.base import Toolbox

from gafade.selection.problem.front import Point
from gafade.selection.problem.space import Mask

_GIVE_UP_AFTER = 3000


def steady_state(toolbox: Toolbox, budget: int) -> Iterator[Point]:
    """Yield each distinct mask as it is scored, until the budget is spent or no new mask turns up."""
    population = toolbox.population()
    seen: set[Mask] = set()
    repeats = 0
    while repeats < _GIVE_UP_AFTER:
        offspring = toolbox.start(population, repeats) or toolbox.vary(population, repeats, toolbox)
        for mask in list(map(toolbox.repair, offspring)):
            if not mask or mask in seen:
                repeats += 1
                continue
            seen.add(mask)
            repeats = 0
            point = toolbox.evaluate(mask)
            toolbox.survive(population, point)
            yield point
            if len(seen) == budget:
                return


def var_and(population: Any, repeats: int, toolbox: Toolbox) -> list[Sequence[int]]:
    """Two children, by crossover and then mutation, as in DEAP's `varAnd`."""
    first, second = toolbox.select(population, 2, repeats)
    return [toolbox.mutate(child, repeats) for child in toolbox.mate(first.mask, second.mask)]


def var_or(population: Any, repeats: int, toolbox: Toolbox, crossover: float, rng: Random) -> list[Sequence[int]]:
    """One child, by crossover with that probability and otherwise by mutation, as in DEAP's `varOr`."""
    if rng.random() < crossover:
        first, second = toolbox.select(population, 2, repeats)
        return [toolbox.mate(first.mask, second.mask)]
    (parent,) = toolbox.select(population, 1, repeats)
    return [toolbox.mutate(parent.mask, repeats)]
