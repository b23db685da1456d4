"""What quick rankings of the training rows tell a search: where to start, and what to try."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gafade.selection import tuning
from gafade.selection.fitness.backward import backward_ranking
from gafade.selection.fitness.forward import forward_ranking
from gafade.selection.fitness.likelihood import Likelihood
from gafade.selection.fitness.view import View
from gafade.selection.problem.space import Mask, Space


@dataclass(frozen=True, eq=False)
class Guide:
    """`seeds` are the masks to start from, the most wanted first, and `weights` how often to try each column."""

    seeds: Sequence[Mask] = ()
    weights: Sequence[float] = ()


def guide_of(
    whole: View, by_sensor: Sequence[View], space: Space, c: float | None, sensor_sets: Iterable[View] = ()
) -> Guide:
    """Rank all columns and each sensor's own. `c` is that of the fitness, and None where the real model is searched.

    `sensor_sets` are ranked too, since mutation alone seldom reaches a large mask on a few of the sensors.
    Seeds are the first columns of each ranking at sizes from one to all, and the best and cheapest columns alone.
    """
    if not whole.can_rank:
        return Guide()
    by_sensor = [view for view in by_sensor if view.can_rank]
    if c is None:
        size = tuning.LARGEST_EVOLVED // 2  # The real model is slow with many columns.
        paths = [path[:size] for path in whole.rankings(size, with_relief=True)]
        sensor_paths = [view.rankings(size, with_relief=False)[1] for view in by_sensor]
    else:
        by_merit, _, by_elimination = whole.rankings(0, with_relief=False)
        paths = [*_stepwise_rankings(whole, space, c), by_elimination, by_merit]
        sensor_paths = [path for view in by_sensor for path in _stepwise_rankings(view, space, c)]
    weights = _draw_weights(len(whole.columns), paths, sensor_paths)
    if c is not None:
        sensor_paths += [path for view in sensor_sets for path in _stepwise_rankings(view, space, c)]
    prefixes = [
        path[:size] for path in map(space.first_allowed, (*paths, *sensor_paths)) for size in size_grid(len(path))
    ]
    everything = [space.first_allowed(view.columns.tolist()) for view in (whole, *by_sensor)]
    best = [view.ranked(view.by_merit) for view in by_sensor or [whole]]
    alone = [path[at : at + 1] for at in range(tuning.TRIED_ALONE) for path in best]
    seeds = (*alone[:1], *everything[:1], *alone[: len(best)], *prefixes, *everything, *_cheapest(space), *alone)
    return Guide(_distinct(seeds), weights)


def guide_from(paths: Sequence[list[int]], sensor_paths: Sequence[list[int]], space: Space, largest: int) -> Guide:
    """The guide of some rankings of all columns, and of each sensor's own. No seed has more than `largest` columns."""
    width = len(space.sensor_of)
    allowed = [space.first_allowed(path[: 2 * largest])[:largest] for path in (*paths, *sensor_paths)]
    prefixes = [path[:size] for path in allowed for size in size_grid(len(path))]
    alone = [path[at : at + 1] for at in range(tuning.TRIED_ALONE) for path in sensor_paths or paths[:1]]
    return Guide(_distinct([*prefixes, *_cheapest(space), *alone]), _draw_weights(width, paths, sensor_paths))


def _draw_weights(width: int, paths: Sequence[list[int]], sensor_paths: Sequence[list[int]]) -> list[float]:
    """Each column's votes from the rankings. A sensor with few columns has no say."""
    votes = np.full(width, 1 / (width + tuning.RANK_OFFSET))
    for path in (*paths, *(path for path in sensor_paths if len(path) >= tuning.TRIED_ALONE)):
        votes[path] += 1 / (np.arange(len(path)) + tuning.RANK_OFFSET)
    return (votes**tuning.GUIDANCE).tolist()


def _cheapest(space: Space) -> list[list[int]]:
    """Each sensor's cheapest column."""
    return [[min(columns, key=lambda column: space.price([column]))] for columns in space.columns_by_sensor.values()]


def _distinct(seeds: Iterable[Sequence[int]]) -> list[Mask]:
    return list(dict.fromkeys(tuple(sorted(seed)) for seed in seeds if seed))


def _stepwise_rankings(view: View, space: Space, c: float) -> list[list[int]]:
    """Forward selection, and backward elimination of the columns that it took."""
    model = Likelihood(view, c)
    size = min(tuning.LARGEST_EVOLVED, 2 * (space.max_features or tuning.LARGEST_EVOLVED))
    forward = forward_ranking(model, space.price, size)
    return [forward, backward_ranking(model, space.price, space.without_copies(forward) or forward)]


def size_grid(largest: int) -> list[int]:
    """Every size up to six, then steps of a sixth, and doubling beyond the evolved masks.

    >>> size_grid(20)
    [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 20]
    """
    sizes = [1][:largest]
    while sizes and sizes[-1] < largest:
        last = sizes[-1]
        if last < tuning.LARGEST_EVOLVED:
            sizes.append(min(last + 1 + last // 6, tuning.LARGEST_EVOLVED, largest))
        else:
            sizes.append(min(2 * last, largest))
    return sizes
