"""One selector on one fold: a piece of work that any process on any machine can do, a slice at a time."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
import scipy.linalg  # noqa: F401  (Loads the BLAS that the solver calls, so that its threads can be limited.)
from threadpoolctl import threadpool_limits

from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.held_out.nested import NestedSearch, Trial, search_seed
from gafade.selection.problem.front import Point, Score, improvements
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.deciding import Tuning, TuningScorer
from gafade.selection.scorers.logistic import compile_solver
from gafade.selection.scorers.pooled import compile_scores, held_out_scorer
from gafade.selection.search.baselines import BASELINES, Training
from gafade.selection.search.genetic import Search
from gafade.selection.search.race import Race
from gafade.selection.search.result import result_of

OURS, THESIS = "gafade", "gafade-thesis"
SELECTORS = (OURS, THESIS, *BASELINES)
_CERTAIN = 1e6  # Stands for an infinite logit, which JSON lacks.


class SearchKey(NamedTuple):
    """A selector, and the outer fold that it must not see. Fold 0 uses every group."""

    selector: str
    fold: int


MAIN_SEARCH = SearchKey(OURS, 0)


@dataclass(frozen=True)
class FoldSearch:
    """What a search has found so far.

    `tested` numbers the held-out units, and `outputs` has what each point of the front makes of them. In a table with
    one positive class, so has `logits`. Only a run of an earlier release has the point that its default rule
    `preferred`. `history` lists each point that joined the front, with the evaluation that found it. `scored` keeps
    every point for resuming, until the search is done. A fold that could take trees has had its `trial`.
    Where a decider is tuned, `tunings` has that of each point of the front.
    """

    front: list[Point] = field(default_factory=list)
    preferred: Point | None = None
    sizing: Sizing = field(default_factory=Sizing)
    tested: list[int] = field(default_factory=list)
    outputs: list[list[float]] = field(default_factory=list)
    logits: list[list[float]] = field(default_factory=list)
    history: list[tuple[int, Point]] = field(default_factory=list)
    scored: list[Point] = field(default_factory=list)
    evaluations: int = 0
    seconds: float = 0.0
    done: bool = False
    trial: Trial | None = None
    tunings: Sequence[Tuning] = ()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C in the middle of a search, with what it had found."""

    def __init__(self, key: SearchKey, search: FoldSearch) -> None:
        super().__init__(key, search)
        self.key, self.search = key, search


def keys_of(nested: NestedSearch, selectors: list[str]) -> list[SearchKey]:
    """Every selector on all groups, and then on each outer fold."""
    return [SearchKey(name, fold) for fold in range(nested.outer_fold.max() + 1) for name in selectors]


def get_ready(needs_solver: bool, is_first: bool) -> None:
    """A new worker imports this module. On a first run, workers also compile while the data is being read."""
    if needs_solver:
        (compile_solver if is_first else compile_scores)()


def advance(nested: NestedSearch, key: SearchKey, before: FoldSearch, seconds: float) -> tuple[SearchKey, FoldSearch]:
    """Take a search up where `before` left it, and work on it until it is done or the seconds have passed."""
    if not key.fold and key.selector != OURS:  # The others are only compared, on the outer folds.
        return key, FoldSearch(done=True, trial=before.trial)
    nested = nested.after(before.trial)
    known = {point.mask: Score(point.score, point.fitness, point.recall) for point in before.scored}
    points: list[Point] = []
    with threadpool_limits(1):  # More threads would gain nothing here, and could change the order of sums.
        started = time.perf_counter()
        evaluator = _evaluator_of(nested, key)
        try:
            for point in _points(nested, key, evaluator, known):
                points.append(point)
                if len(points) == len(known):
                    started = time.perf_counter()  # Replaying what is known is not progress.
                elif len(points) > len(known) and time.perf_counter() - started > seconds:
                    done = False
                    break
            else:
                done = True
        except KeyboardInterrupt:
            if key.fold or len(points) <= len(known):
                raise
            raise Interrupted(key, _concluded(nested, key, evaluator, points, before, False)) from None
        worked = replace(before, seconds=before.seconds + time.perf_counter() - started)
        return key, _concluded(nested, key, evaluator, points, worked, done)


def _evaluator_of(nested: NestedSearch, key: SearchKey) -> Evaluator | Race:
    if nested.problem.variants > 1:
        return nested.race(key.fold)
    return nested.evaluator(key.fold)


def _raced_points(nested: NestedSearch, key: SearchKey, race: Race, known: Mapping[Mask, Score]) -> Iterator[Point]:
    """A baseline has no budget to share out, so it runs whole on the first variant of each tier."""

    def start(variant: int, scores: Mapping[Mask, Score]) -> Iterator[Point]:
        return _points(nested, key, race.evaluators[variant], scores)

    if key.selector not in BASELINES:
        return race.points(start, _search_of(nested, key).budget, known)
    firsts = {nested.tiers[variant]: variant for variant in reversed(list(race.evaluators))}
    return chain.from_iterable(race.started(start, variant, known) for variant in firsts.values())


def _points(
    nested: NestedSearch, key: SearchKey, evaluator: Evaluator | Race, known: Mapping[Mask, Score]
) -> Iterator[Point]:
    if isinstance(evaluator, Race):
        return _raced_points(nested, key, evaluator, known)
    seed = search_seed(nested.seed, key.fold)
    if key.selector not in BASELINES:
        return _search_of(nested, key).points(evaluator, seed, known)

    space = evaluator.distinct

    def training(columns: Sequence[int]) -> Training:
        assert evaluator.view is not None
        view = evaluator.view(columns, tuple(columns))
        c = nested.learner.c_for(*view.values.shape)
        owners = tuple(view.column_of.tolist())
        for_trees = view if nested.learner.is_boosted else None
        return Training(view.values, view.target, space, point, c, seed % 2**32, columns=owners, for_trees=for_trees)

    def point(mask: Mask) -> Point:
        mask = space.completed(mask)
        return Point.of(mask, known.get(mask) or evaluator.fitness(mask), space)

    by_sensor = partial(map, training, space.columns_by_sensor.values() if space.whole[1] > 1 else ())
    return BASELINES[key.selector](replace(training(range(len(space.sensor_of))), by_sensor=by_sensor))


def _search_of(nested: NestedSearch, key: SearchKey) -> Search:
    if key.selector == THESIS:
        return nested.search.as_published()
    return nested.search


def _concluded(
    nested: NestedSearch,
    key: SearchKey,
    evaluator: Evaluator | Race,
    points: list[Point],
    before: FoldSearch,
    done: bool,
) -> FoldSearch:
    """The front of the points, and what each of its masks does on the held-out units."""
    is_baseline = key.selector in BASELINES
    needs_scores = nested.chooses_by_score or not is_baseline
    conclude = result_of if is_baseline else _search_of(nested, key).result
    result = conclude(evaluator, points, needs_scores and not nested.tuner)
    front, tunings = result.front, list[Tuning]()
    if nested.tuner:
        front, tunings = _tuned(nested.tuning_scorer(key.fold), front, needs_scores)
    search = FoldSearch(
        front=front,
        tunings=tunings,
        sizing=result.sizing,
        scored=[] if done else points,
        evaluations=len(points),
        seconds=before.seconds,
        trial=before.trial,
        done=done,
    )
    if not key.fold:
        return replace(search, history=improvements(points, front) if key.selector == OURS else [])
    is_test = nested.is_test(key.fold)
    masks = [point.mask for point in search.front]
    outputs = [of_mask.tolist() for of_mask in nested.held_out_outputs(key.fold, masks, tunings)]
    search = replace(search, tested=np.flatnonzero(is_test).tolist(), outputs=outputs)
    if key.selector != OURS or not nested.problem.is_plain_table or nested.problem.units.label.dtype != bool:
        return search
    scorer = held_out_scorer(nested.problem, is_test, nested.learner)
    logits = (np.clip(scorer.row_logits(mask)[is_test], -_CERTAIN, _CERTAIN) for mask in masks)
    return replace(search, logits=[of_mask.round(8).tolist() for of_mask in logits])


def _tuned(scorer: TuningScorer, front: list[Point], needs_scores: bool) -> tuple[list[Point], list[Tuning]]:
    """The front with the scores of its tuned deciders, and their tunings."""
    if not needs_scores:
        return front, [scorer.tuning_like(point.mask) for point in front]
    points, tunings = [], []
    for point in front:
        tuning, score = scorer(point.mask)
        points.append(point._replace(score=score.value, recall=score.recall))
        tunings.append(tuning)
    return points, tunings
