import gc
import itertools
import random
import weakref

import numpy as np
import pytest
from deap import tools

from gafade import InputError
from gafade.selection.choice.policy import Candidates, Policy
from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.fitness.guide import Guide
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.held_out.quality import hypervolume, stability
from gafade.selection.problem.front import Point, Score, pareto_front
from gafade.selection.problem.price import Price
from gafade.selection.problem.space import Space
from gafade.selection.search.genetic import Search
from gafade.selection.search.presets import THESIS, preset_named


def made_up(seed, columns=12, **limits):
    rng = np.random.default_rng(seed)
    covers = rng.random((columns, 40)) < 0.25

    def score(mask):
        value = covers[list(mask)].any(axis=0).mean() - 0.004 * len(mask)
        return Score(value, value)

    return Space(
        tuple(column % 3 for column in range(columns)), Price.by_column(rng.integers(1, 30, columns)), **limits
    ), score


def beats(first, second):
    a, b = ((-point.fitness, point.cost, point.sensors) for point in (first, second))
    return a != b and all(x <= y for x, y in zip(a, b, strict=True))


def objectives(points):
    return {(point.fitness, point.cost, point.sensors) for point in points}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.slow
def test_the_search_finds_the_front_that_enumeration_finds(seed):
    space, score = made_up(seed)
    evaluator, masks = (
        Evaluator(space, score),
        (each for size in range(1, 13) for each in itertools.combinations(range(12), size)),
    )
    every = [Point.of(mask, evaluator.fitness(mask), space) for mask in masks]
    assert objectives(pareto_front(Search().points(evaluator, seed))) == objectives(pareto_front(every))


@pytest.mark.parametrize("seed", range(10))
def test_the_front_is_what_nothing_beats(seed):
    rng = np.random.default_rng(seed)
    points = [
        Point((at,), 0, rng.integers(8) / 8, 0, int(rng.integers(8)), int(rng.integers(1, 4))) for at in range(60)
    ]
    assert objectives(pareto_front(points)) == objectives(p for p in points if not any(beats(q, p) for q in points))


def test_a_lucky_mask_cannot_push_a_sound_one_off_the_front():
    cheap, sound, dear = Point((0,), 0.9, 0.9, 0, 1, 1), Point((1,), 0.98, 0.97, 0, 9, 1), Point((2,), 1, 0.9, 0, 20, 1)
    lucky = Point((3,), 0.99, 0.91, 0, 8, 1)
    front = Search().result(Evaluator(*made_up(0)), [cheap, sound, dear, lucky]).front
    assert (front, Policy().choose(Candidates(front, (100, 1))).point) == ([cheap, lucky, sound], sound)


@pytest.mark.parametrize("method", ["pareto", "thesis"])
def test_masks_are_distinct_within_limits_repeatable_and_leave_the_global_generator(method):
    space, score = made_up(0, 30, max_sensors=2, max_cost=70, required=(4,))
    before = random.getstate()
    points = list(Search(preset_named(method), 300).points(Evaluator(space, score), 1))
    assert random.getstate() == before
    assert len({point.mask for point in points}) == 300
    assert all(point.sensors <= 2 and point.cost <= 70 and 4 in point.mask for point in points)
    random.random()
    assert (
        points
        == list(Search(preset_named(method), 300).points(Evaluator(space, score), 1))
        != list(Search(preset_named(method), 300).points(Evaluator(space, score), 2))
    )


@pytest.mark.parametrize(("method", "columns"), [("pareto", 1), ("pareto", 10), ("thesis", 1), ("thesis", 4)])
def test_a_tiny_space_is_used_up_and_the_search_ends(method, columns):
    assert len(list(Search(preset_named(method)).points(Evaluator(*made_up(0, columns)), 0))) == 2**columns - 1


def test_a_nan_score_does_not_empty_the_front():
    space, score = made_up(0)
    front = pareto_front(
        Search(evaluations=200).points(
            Evaluator(space, lambda mask: Score(np.nan, np.nan) if 0 in mask else score(mask)), 0
        )
    )
    assert max(point.score for point in front) > 0.5


def test_the_published_preset_keeps_its_size_and_its_best():
    space, score = made_up(0, 81)
    toolbox, told = THESIS.toolbox(space, Guide(), random.Random(0), 40, 440, None), []
    population = toolbox.population()
    for _ in range(100):
        for columns in toolbox.start(population, 0) or toolbox.vary(population, 0, toolbox):
            told.append(Point.of(tuple(columns), score(columns), space))
            toolbox.survive(population, told[-1])
    assert (len(told), len(population), Search(THESIS).budget) == (160, 40, 440)
    best = max(told, key=lambda p: p.score - 0.5 * p.cost / space.whole[0] - 0.5 * p.sensors / 3)
    assert population[0].mask == best.mask


@pytest.mark.parametrize("seed", range(5))
def test_the_published_operators_are_deaps_and_leave_the_global_generator_alone(seed):
    space, _ = made_up(0)
    columns, parents = range(len(space.sensor_of)), ((0, 2, 3), (1, 3, 5))
    random.seed(seed)
    crossed = tools.cxOnePoint(*([column in parent for column in columns] for parent in parents))
    flipped, state = tools.mutFlipBit(list(crossed[0]), 0.1)[0], random.getstate()
    toolbox = THESIS.toolbox(space, Guide(), random.Random(seed), 40, 440, None)
    assert toolbox.mate(*parents) == crossed
    assert toolbox.mutate(crossed[0], 0) == [column for column in columns if flipped[column]]
    assert random.getstate() == state


def test_an_impossible_limit_is_refused():
    with pytest.raises(InputError, match="the cheapest costs"):
        made_up(0, max_cost=0.5)


FRONT = [
    Point((0,), 0.9, 0.9, 0.8, 1, 1),
    Point((1,), 0.979, 0.979, 0.9, 10, 1),
    Point((2,), 0.98, 0.98, 0.99, 50, 1),
    Point((3,), 0.99, 0.99, 1, 20, 2),
]


@pytest.mark.parametrize(
    ("policy", "row"),
    [
        (Policy(), 1),
        (Policy(tolerance=0), 3),
        (Policy(tolerance=0, max_sensors=1), 2),
        (Policy(max_cost=5), 0),
        (Policy(min_recall=0.95), 3),
        (Policy(min_recall=0.95, max_sensors=1), 2),
        (Policy(weights=(1, 1, 0.5)), 0),
        (Policy(weights=(1, 0.5, 0.5)), 1),
        (Policy().for_budget(60, 1), 2),
    ],
)
def test_choosing_a_point(policy, row):
    assert policy.choose(Candidates(FRONT, (100, 2))).point == FRONT[row]


@pytest.mark.parametrize(
    ("mask", "cost", "sensors", "price"), [((1, 2), 0, 1, 0.01), ((1,), 0, 2, 0.015 + 0.02), ((1,), 4, 1, 0.12 / 4)]
)
def test_the_default_pays_the_stated_prices(mask, cost, sensors, price):
    for gain, is_taken in ((price + 1e-4, True), (price - 1e-4, False)):
        front = [Point((0,), 0, 0.5, 0, 0, 1), Point(mask, 0, 0.5 + gain, 0, cost, sensors)]
        assert Policy().choose(Candidates(front, (16, 2), Sizing(sensor_luck=0.02))).point == front[is_taken]


@pytest.mark.parametrize(("luck", "row"), [(0.0, 2), (0.01, 2), (0.02, 0)])
def test_the_luck_of_features_can_drop_a_sensor_and_never_shrinks_a_mask(luck, row):
    rows = ((8, 0.5, 1), (4, 0.58, 2), (8, 0.6, 2))
    front = [Point(tuple(range(size)), 0, fitness, 0, 0, sensors) for size, fitness, sensors in rows]
    assert Policy().choose(Candidates(front, (16, 2), Sizing(feature_luck=luck))).point == front[row]


def test_the_default_is_no_larger_than_unseen_rows_support():
    front = [Point(tuple(range(size)), 0, size / 4, 0, size, 1) for size in (2, 3, 4)]
    assert [len(Policy().choose(Candidates(front, (9, 1), Sizing(most))).point.mask) for most in (1, 3, None)] == [
        2,
        3,
        4,
    ]


def test_hypervolume_and_stability_by_hand():
    halfway = Point((0,), 0.75, 0, 0, 100 * (2 * 1e-4) ** 0.5, 2)
    assert hypervolume([halfway], (100, 2)) == pytest.approx(1 / 8)
    assert stability([(0, 1), (0, 1)], 4) == 1
    assert stability([(0, 1), (0, 2)], 4) == pytest.approx(0)


@pytest.mark.parametrize("method", ["pareto", "thesis"])
def test_a_finished_search_frees_its_rows_without_the_garbage_collector(method):
    evaluator = Evaluator(*made_up(0))
    reference = weakref.ref(evaluator)
    gc.disable()
    try:
        assert len(list(Search(preset_named(method), 100).points(evaluator, 0))) == 100
        del evaluator
        assert reference() is None
    finally:
        gc.enable()
