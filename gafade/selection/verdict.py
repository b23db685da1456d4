"""From the masks that a search scored to its front and its own choice.

The masks that nothing beats on fitness, cost and sensors survive. The front is those of them that nothing beats on the
plain score, cost and sensors.
"""

import math
from typing import NamedTuple

import numpy as np

from gafade.selection.choice import fewest_sensors, preferred_point, standard_error
from gafade.selection.front import Point, Score, pareto_front, soft_front
from gafade.selection.guide import LARGEST, USUAL_SIZE
from gafade.selection.judge import Judge
from gafade.selection.sizing import CLEAR_LOSS, Sizing, sensors_needed, sizing

MAY_BE_NOISE = (
    "Features that were ranked on some of the rows do not predict the other rows clearly better than chance. The "
    "selection may be noise, whatever its search score."
)
_FEW_FEATURES = 11
_NEAR = 0.75  # Masks down to this share of a size count as being of that size.
_LEAST_GAIN, _LEAST_SHARE_OF_ERRORS = 0.001, 0.02


class Verdict(NamedTuple):
    """The front, the point of it that the default rule takes, and the finalists that it was taken from."""

    front: list[Point]
    preferred: Point | None
    finalists: list[Point]
    beats_chance: bool = True


def plain_verdict(judge: Judge, points: list[Point]) -> Verdict:
    """The front of all points, which have the judge's `plain` scores."""
    finalists = judge.confirmed(pareto_front(points)) if judge.screens_plain else points
    return Verdict(pareto_front(finalists), None, finalists)


def fitness_verdict(judge: Judge, points: list[Point], may_widen: bool = True) -> Verdict:
    """The front of the survivors. With `may_widen`, the preferred mask may be a large one that was not tried.

    A less fit mask that beats the preferred one on the plain score owes that to luck, and is left out.
    """
    if len(points) == 1 or (not judge.screens and len(points) == judge.space.size):  # Every mask was scored.
        front = pareto_front(finalists := judge.confirmed(points))
        return Verdict(front, _on_more_sensors(judge, front), finalists)
    survivors, beats_chance = soft_front(points), True
    if judge.screens:
        wider = _on_more_sensors(judge, points)
        preferred, beats_chance = (wider, True) if wider else _preferred_by_size(judge, points, may_widen)
        survivors = _thinned(survivors)
    else:
        preferred = _preferred_by_cost(survivors, judge.positives)
        preferred = _all_if_better(judge, preferred) if may_widen else preferred
    preferred, *others = judge.confirmed([preferred, *(each for each in survivors if each.mask != preferred.mask)])
    own = preferred.fitness
    finalists = [preferred, *(each for each in others if not (each.fitness.dominates(own) or each.fitness == own))]
    return Verdict(pareto_front(finalists), preferred, finalists, beats_chance)


def _preferred_by_cost(survivors: list[Point], positives: int) -> Point:
    """The cheapest of the fit masks, or one that beats it on the plain score and is as fit apart from noise."""
    fit = preferred_point(survivors, positives)
    noise = math.sqrt(max(1 - fit.soft, 0) / (2 * max(positives, 1)))
    better = [each for each in survivors if each.fitness.dominates(fit.fitness) and each.soft >= fit.soft - noise]
    return max(pareto_front(better), key=lambda point: point.soft, default=fit)


def _on_more_sensors(judge: Judge, points: list[Point]) -> Point | None:
    """The fittest mask on as many sensors as rankings need, if those are more than the search's scores can justify.

    In a small, noisy table a sensor's gain is never clear from those scores, although several weak ones add up.
    """
    if judge.view is None or judge.screening_folds is None:
        return None
    space, few = judge.space, fewest_sensors(soft_front(points), judge.positives)
    if few >= max(point.sensors for point in points):
        return None
    view, most = judge.view(range(len(space.sensor_of))), max(len(space.sensor_of) // 4, USUAL_SIZE)
    largest = min(max(len(point.mask) for point in points), most)
    if not view.can_rank or not (needed := sensors_needed(view, judge.screening_folds, space, few, largest)):
        return None
    if not (small := [point for point in points if point.sensors <= needed[0] and len(point.mask) <= max(needed)]):
        return None
    # Masks on fewer sensors may look a little fitter, but the rankings have shown that this is luck.
    best = max(point.soft for point in small)
    near = [point for point in small if best - point.soft <= standard_error(best, point.soft, judge.positives)]
    sensors = max((point.sensors for point in near), default=0)
    return preferred_point([point for point in near if point.sensors == sensors], judge.positives, 0) if near else None


def _preferred_by_size(judge: Judge, points: list[Point], may_widen: bool) -> tuple[Point, bool]:
    """The fittest mask on few sensors, of the size that rankings need on rows that they have not seen."""
    assert judge.view is not None and judge.screening_folds is not None
    space, few = judge.space, fewest_sensors(soft_front(points), judge.positives)
    points = [point for point in points if point.sensors <= few]
    view = judge.view(space.columns_beside(max(points, key=lambda point: point.soft).mask))
    largest, quarter = min(max(len(point.mask) for point in points), len(view.columns)), len(space.sensor_of) // 4
    is_limited = (
        len(space.first_allowed(view.columns.tolist())) < min(len(view.columns), LARGEST)
        or largest == space.max_features
    )
    most = largest if is_limited else quarter
    found = sizing(view, judge.screening_folds, largest, most) if view.can_rank else Sizing(1, False, False)
    if is_limited and largest <= USUAL_SIZE and not found.more_do_harm:  # So few columns are seldom too many.
        return preferred_point(points, judge.positives, share_of_errors=0), found.beats_chance
    if may_widen and not is_limited and quarter > LARGEST and found.size >= _NEAR * LARGEST:
        # More columns than a search can handle would still help, so elimination picks them.
        path = view.columns[view.paths(1, with_relief=False)[-1][:quarter]]
        fittest = max(point.soft for point in points)
        if space.allows(mask := tuple(sorted({*path.tolist(), *space.required}))):
            return Point.of(mask, Score(fittest, fittest), space), found.beats_chance
    return _fittest_of_size(judge, points, found.size + len(space.required)), found.beats_chance


def _fittest_of_size(judge: Judge, points: list[Point], size: int) -> Point:
    sizes = {len(point.mask) for point in points}
    most = max((each for each in sizes if each <= size), default=min(sizes))
    if most > _FEW_FEATURES:  # Smaller masks may look as fit, but the rankings have shown that this is luck.
        return preferred_point([each for each in points if _NEAR * most <= len(each.mask) <= most], judge.positives, 0)
    # A search needs fewer columns than a ranking. The real classifier's soft score, which has a penalty for each
    # feature, keeps noise out of the spare places.
    small = soft_front(point for point in points if len(point.mask) <= most)
    real = {each._replace(soft=judge.score(each.mask).soft - judge.guide.doubt(each.mask)): each for each in small}
    return real[preferred_point(list(real), judge.positives)]


def _all_if_better(judge: Judge, point: Point) -> Point:
    """All features of a point's sensors, if small masks lose clearly to them. They are fitter by that loss."""
    mask, errors = judge.space.columns_beside(point.mask), (1 - point.score) * 2 * judge.positives
    if errors + 3 * math.sqrt(errors + 1) < CLEAR_LOSS * 2 * judge.positives:  # There is no room for a clear loss.
        return point
    if judge.loss_to_all and judge.space.allows(mask) and (loss := judge.loss_to_all(mask, len(point.mask))):
        return Point.of(mask, judge.score(mask), judge.space)._replace(soft=round(point.soft + loss, 5))
    return point


def _thinned(survivors: list[Point]) -> list[Point]:
    """Only those that are clearly fitter than any smaller one, since confirming a mask takes long."""
    kept: list[Point] = []
    for point in survivors:
        best = max((other.soft for other in kept if other.cost <= point.cost), default=-np.inf)
        if point.soft - best >= max(_LEAST_GAIN, _LEAST_SHARE_OF_ERRORS * (1 - point.soft)):
            kept.append(point)
    return kept
