"""Our search against pymoo's and Optuna's NSGA-II and random search: one evaluator, equal numbers of distinct masks.

All methods maximise the same fitness, and the hypervolume is that of the fitness. So this compares optimisers, and says
nothing about new subjects.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from random import Random

import joblib
import numpy as np
import optuna
from matplotlib.axes import Axes
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from threadpoolctl import threadpool_limits

from experiments.common import arguments, nested_of, print_table
from gafade.charts import drawing
from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.held_out.quality import hypervolume, objectives
from gafade.selection.problem.front import Point, Score, pareto_front
from gafade.selection.search.genetic import Search
from gafade.selection.search.variation import Variation
from gafade.storage.atomic import write_files

MARKS = (30, 100, 200, 300, 500, 700, 1000, 1500, 2000, 3000)


class Spent(Exception):
    """The budget is used up."""


class Evaluator:
    """Scores each distinct mask once. A repeat is free for every method."""

    def __init__(self, nested: NestedSearch) -> None:
        self.space, self.columns = nested.space, len(nested.problem.features)
        self.points: dict[tuple[int, ...], Point] = {}
        self.evaluator = nested.evaluator(0)

    def point(self, columns: Iterable[int]) -> Point:
        if (mask := tuple(sorted(columns))) not in self.points:
            if len(self.points) == MARKS[-1]:
                raise Spent
            fitness = self.evaluator.fitness(mask).soft
            self.points[mask] = Point.of(mask, Score(fitness, fitness), self.space)
        return self.points[mask]

    def of_bits(self, bits: Iterable[bool]) -> tuple[float, float, float]:
        columns = np.flatnonzero(list(bits)).tolist()
        return objectives(self.point(columns), self.space.whole) if columns else (2.0, 1.0, 1.0)


def ours(evaluator: Evaluator, seed: int) -> None:
    for point in Search(evaluations=MARKS[-1]).points(evaluator.evaluator, seed):
        evaluator.points[point.mask] = point._replace(score=point.fitness)


def pymoo_nsga2(evaluator: Evaluator, seed: int, population: int = 100, sparse: bool = False) -> None:
    class Masks(ElementwiseProblem):
        def _evaluate(self, bits: np.ndarray, out: dict, *_: object, **__: object) -> None:
            out["F"] = list(evaluator.of_bits(bits))

    variation = Variation(evaluator.space, Random(seed))
    starts = np.array([np.isin(np.arange(evaluator.columns), variation.fresh()) for _ in range(population)])
    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation(), "eliminate_duplicates": True}
    algorithm = NSGA2(population, sampling=starts if sparse else BinaryRandomSampling(), **operators)
    minimize(Masks(n_var=evaluator.columns, n_obj=3, xl=0, xu=1, vtype=bool), algorithm, ("n_gen", 2000), seed=seed)


def optuna_nsga2(evaluator: Evaluator, seed: int) -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(directions=["minimize"] * 3, sampler=optuna.samplers.NSGAIISampler(seed=seed))
    bits = {
        str(column): optuna.distributions.CategoricalDistribution([False, True]) for column in range(evaluator.columns)
    }
    while True:
        trial = study.ask(bits)
        study.tell(trial, list(evaluator.of_bits(map(trial.params.__getitem__, bits))))


def sparse_random(evaluator: Evaluator, seed: int) -> None:
    variation = Variation(evaluator.space, Random(seed))
    while True:
        evaluator.point(variation.fresh())


METHODS: dict[str, Callable[[Evaluator, int], None]] = {
    "gafade": ours,
    "pymoo NSGA-II, our sparse starts, 40": lambda evaluator, seed: pymoo_nsga2(evaluator, seed, 40, sparse=True),
    "pymoo NSGA-II, our sparse starts, 100": lambda evaluator, seed: pymoo_nsga2(evaluator, seed, 100, sparse=True),
    "sparse random search": sparse_random,
    "pymoo NSGA-II, stock": pymoo_nsga2,
    "Optuna NSGA-II": optuna_nsga2,
}


def curve(nested: NestedSearch, name: str, seed: int) -> list[float]:
    evaluator = Evaluator(nested)
    with threadpool_limits(1), suppress(Spent):
        METHODS[name](evaluator, seed)
    points = list(evaluator.points.values())
    return [hypervolume(pareto_front(points[:mark]), nested.space.whole) for mark in MARKS]


def draw(ax: Axes, curves: dict[str, np.ndarray], title: str) -> None:
    drawing.axes(ax)
    for (name, runs), colour, marker in zip(curves.items(), drawing.COLOURS, drawing.MARKERS, strict=False):
        ax.plot(MARKS, np.median(runs, axis=0), color=colour, marker=marker, ms=4, label=name)
        ax.fill_between(MARKS, runs.min(axis=0), runs.max(axis=0), color=colour, alpha=0.15, lw=0)
    ax.set(xscale="log", xlabel="Distinct masks scored (log scale)", ylabel="Hypervolume: median and range over seeds")
    ax.set_title(title, loc="left")
    drawing.legend(ax)


if __name__ == "__main__":
    given = arguments(__doc__, "data", "picture", seeds=10, inner="loso", jobs=-1)
    prepared, found = nested_of(given.data, inner=given.inner), {}

    def row(name: str) -> list[str]:
        runs = joblib.Parallel(given.jobs)(joblib.delayed(curve)(prepared, name, seed) for seed in range(given.seeds))
        found[name] = np.array(runs)
        at_marks = (found[name][:, MARKS.index(mark)] for mark in (1000, 3000))
        return [name, *(f"{np.median(each):.4f} ({each.min():.3f} to {each.max():.3f})" for each in at_marks)]

    print_table(["method", "at 1,000", "at 3,000"], map(row, METHODS))
    write_files({given.picture: drawing.png(lambda ax: draw(ax, found, given.data.name), (8.5, 4.2), dpi=100)})
