"""How many features and sensors to keep.

A search's own scores cannot tell. With few rows they reach 1 long before new rows do, and with many columns they rise
on noise. So the rankings are made again without each fold, and their first columns are tested on that fold.
"""

import math
from collections.abc import Sequence
from functools import cache
from statistics import fmean
from typing import NamedTuple

import numpy as np

from gafade.selection import rankings
from gafade.selection.guide import USUAL_SIZE, View, size_grid
from gafade.selection.metrics import mean_score, total_counts
from gafade.selection.problem import Problem
from gafade.selection.scorers.classifiers import Learner
from gafade.selection.scorers.discriminant import DiscriminantScorer, score_of
from gafade.selection.scorers.pooled import PooledScorer, held_out_scorer
from gafade.selection.space import Space

_MOST_FOLDS, _MOST_FOLDS_FOR_LOSS = 5, 20
_TOLERANCES = (0.002, 0.005)  # One row's worth of score, within these bounds.
_SENSOR_TOLERANCE = 0.01
_USUAL_AT_LEAST = 5
_CLEAR_GAIN = 0.03
_FEWEST_TO_COMPARE = 8
_CLEAR_HARM, CLEAR_LOSS = 0.02, 0.01


class Sizing(NamedTuple):
    """The size to keep, whether any size scores clearly above chance, and whether the largest is clearly worse."""

    size: int
    beats_chance: bool
    more_do_harm: bool


def sizing(view: View, fold: np.ndarray, largest: int, most: int) -> Sizing:
    """The smallest size that scores about as well as any.

    It is no larger than `largest`. It may be larger than `most` only up to 5, or with a clear gain up to 20.
    """
    fold, usual = fold % _MOST_FOLDS, min(max(most, _USUAL_AT_LEAST), largest)
    largest = max(usual, min(largest, USUAL_SIZE))
    sizes = [*size_grid(usual, 4), *(size for size in size_grid(largest, 4) if size > usual)]
    scorer, tallies = DiscriminantScorer(view.values, view.target, fold, view.owners), []
    for held in np.unique(fold).tolist():
        paths = view.of_rows(np.flatnonzero(fold != held)).paths(largest, with_relief=False)
        tallies.append([[scorer.tally(path[:size].tolist(), held) for path in paths] for size in sizes])
    by_path = np.array([[score_of(each) for each in own] for own in np.sum(tallies, axis=0)])
    by_size = by_path.max(axis=1)
    plain, scores, within, rows_in_all = by_size[:, 0], by_size[:, 1], sizes.index(usual) + 1, len(fold)
    noise = math.sqrt(plain.max() * (1 - plain.max()) / rows_in_all)
    is_clear = plain.max() - plain[:within].max() > max(_CLEAR_GAIN, 2 * noise)
    best = scores.max() if is_clear else scores[:within].max()
    size = sizes[int((scores >= best - np.clip(1 / rows_in_all, *_TOLERANCES)).argmax())]
    return Sizing(size, _beats_chance(by_path[..., 1], view), bool(best - scores[-1] > max(noise, _CLEAR_HARM)))


def sensors_needed(view: View, fold: np.ndarray, space: Space, fewest: int, largest: int) -> tuple[int, int] | None:
    """The number of sensors that scores about as well as any, and its size. None if `fewest` sensors are enough.

    `view` has all columns. To test a number of sensors, each ranking keeps the columns of the first that it names.
    """
    fold, sensor_of = fold % _MOST_FOLDS, np.array(space.sensor_of)
    most = min(space.whole[1], space.max_sensors or largest, largest)
    counts, sizes = [fewest, *(count for count in size_grid(most, 4) if count > fewest)], size_grid(largest, 4)
    tally = cache(DiscriminantScorer(view.values, view.target, fold, view.owners).tally)

    def tallies(path: np.ndarray, count: int, held: int) -> list[np.ndarray]:
        allowed = space.first_allowed(path.tolist(), len(path)) if space.max_cost is not None else path
        first = list(dict.fromkeys(sensor_of[[*space.required, *allowed]].tolist()))[:count]
        kept = [*space.required, *space.first_allowed(path[np.isin(sensor_of[path], first)].tolist(), largest)]
        return [tally(tuple(kept[: max(size, len(space.required))]), held) for size in sizes]

    by_fold = []
    for held in np.unique(fold).tolist():
        paths = view.of_rows(np.flatnonzero(fold != held)).paths(3 * largest, with_relief=False)
        by_fold.append([[tallies(path, count, held) for path in paths] for count in counts])
    total = np.sum(by_fold, axis=0)
    scores = np.array([[[score_of(each).soft for each in own] for own in by_path] for by_path in total])
    by_count = scores.max(axis=(1, 2))
    at = int((by_count >= by_count.max() - _SENSOR_TOLERANCE).argmax())
    if not at or not _beats_chance(scores[at].T, view):
        return None
    return counts[at], sizes[int((scores[at].max(axis=0) >= by_count[at] - _TOLERANCES[1]).argmax())]


def _beats_chance(scores: np.ndarray, view: View) -> bool:
    """`scores` has shape (sizes, rankings). The best ranking is itself a little lucky, so their mean is tested."""
    chance = 1 / len(np.unique(view.target))
    return bool(scores.mean(axis=1).max() > chance + 2 * math.sqrt(chance * (1 - chance) / len(view.target)))


def loss_to_all(problem: Problem, learner: Learner, fold: np.ndarray, columns: Sequence[int], size: int) -> float:
    """The F-score that selecting so many of the columns loses to keeping them all; 0 unless that loss is clear.

    It is clear where groups differ so much that every weak feature helps. This uses the real classifier and counting.
    """
    size = max(size, _FEWEST_TO_COMPARE)  # At the smallest sizes a search does much better than a ranking.
    if 2 * size > len(columns):
        return 0.0
    fold, units = fold % _MOST_FOLDS_FOR_LOSS, problem.units
    of_all, selected = PooledScorer(problem, learner, fold).outputs(columns), np.zeros((3, len(units)), np.int64)
    for held in np.unique(fold):
        values, labels = problem.take(fold != held).training_rows(columns)
        if len(np.unique(labels)) < 2:
            return 0.0
        scorer = held_out_scorer(problem, fold == held, learner)
        for outputs, path in zip(selected, rankings.paths(values, labels, size, with_relief=False), strict=True):
            outputs[fold == held] = scorer.outputs(sorted(np.take(columns, path[:size])))[fold == held]
    loss = mean_score(total_counts(units, of_all)) - fmean(mean_score(total_counts(units, each)) for each in selected)
    # Only the cases that the two judge differently add noise to the difference, as in McNemar's test.
    differing = fmean(np.abs(units.counted(each) - units.counted(of_all)).sum() for each in selected)
    return float(loss) if loss > max(CLEAR_LOSS, math.sqrt(differing) / (2 * units.positives)) else 0.0
