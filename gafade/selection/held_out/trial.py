"""Finding out, on one fold's training rows, whether boosted trees are clearly better than the linear model."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from gafade.errors import InputError
from gafade.selection import tuning
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.fitness.worth import USUAL_PENALTIES, WINDOW_PENALTIES, default_point
from gafade.selection.held_out.intervals import paired_difference
from gafade.selection.held_out.nested import NestedSearch, Trial
from gafade.selection.problem.folds import unit_folds
from gafade.selection.problem.front import Point
from gafade.selection.problem.metrics import mean_score, total_counts
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.pooled import held_out_outputs
from gafade.selection.search.result import result_of

_FEWEST_UNITS, _MOST_UNITS = 60, 8000


def trial_of(nested: NestedSearch, fold: int) -> tuple[int, Trial]:
    """Each kind selects from its rankings on half of the groups and is tested on the other half, both ways.

    The selection is repeated in each half, so neither kind gains from overfitting it. Trees are taken if the 95%
    interval of their lead lies above 0. They must also beat chance in both halves: on noise, a model that guesses
    gets a higher F-score than one that rightly gives up.
    """
    training = nested.problem.take(~nested.is_test(fold))
    training = replace(training, units=replace(training.units, event=None))  # The models alone are compared.
    rivals = _rivals(replace(nested, problem=_thinned(training), outer="none"))
    if rivals is None:
        return fold, Trial()
    units = rivals[0].problem.units
    half = unit_folds(units, 2, nested.seed)
    if len(units) < _FEWEST_UNITS or any(len(np.unique(units.label[half == number])) < 2 for number in (0, 1)):
        return fold, Trial()
    with threadpool_limits(1):
        linear, _ = _outputs(rivals[0], half)
        trees, beats_chance = _outputs(rivals[1], half)
    lead, (least_lead, _), _ = paired_difference(units, trees, linear)
    f_scores = (float(mean_score(total_counts(units, outputs))) for outputs in (linear, trees))
    is_clear = least_lead > 0 and lead >= tuning.LEAST_LEAD_OF_TREES
    return fold, Trial(bool(is_clear and beats_chance), *f_scores)


def _thinned(problem: Problem) -> Problem:
    step = math.ceil(len(problem.units) / _MOST_UNITS)
    if step == 1:
        return problem
    if problem.units.is_quantity:
        return problem.take(np.arange(len(problem.units)) % step == 0)
    rank_in_class = np.empty(len(problem.units), int)
    for label in np.unique(problem.units.label):
        is_member = problem.units.label == label
        rank_in_class[is_member] = np.arange(is_member.sum())
    return problem.take(rank_in_class % step == 0)


def _rivals(nested: NestedSearch) -> tuple[NestedSearch, NestedSearch] | None:
    """The linear search and that of trees, in the first variant at which both can meet the limits."""
    for number in range(nested.problem.variants):
        with suppress(InputError):
            return nested.variant(number), nested.with_trees().variant(number)
    return None


def _outputs(nested: NestedSearch, half: np.ndarray) -> tuple[np.ndarray, bool]:
    """What each unit is called by the other half's choice, and whether both choices beat chance."""
    outputs, beats_chance = np.zeros(len(half), nested.problem.units.output_type), True
    for number in (0, 1):
        is_test = half == number
        mask, sizing = _quick_choice(replace(nested, problem=nested.problem.take(~is_test)))
        outputs[is_test] = held_out_outputs(nested.problem, is_test, nested.learner, [mask])[0]
        beats_chance &= sizing.beats_chance
    return outputs, beats_chance


def _quick_choice(nested: NestedSearch) -> tuple[Mask, Sizing]:
    """The default choice among the masks that a search would start from."""
    evaluator = nested.evaluator(0)
    space = evaluator.distinct
    seeds = evaluator.guide.seeds or [tuple(space.first_allowed(range(len(space.sensor_of)))[:1])]
    masks = dict.fromkeys(map(space.completed, seeds))
    points = [Point.of(mask, evaluator.fitness(mask), space) for mask in masks]
    front, sizing = result_of(evaluator, points, needs_scores=False)
    penalties = WINDOW_PENALTIES if nested.rows_are_alike else USUAL_PENALTIES
    return default_point(front, space.whole[0], sizing, penalties).mask, sizing
