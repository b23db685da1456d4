"""The search's time for each mask against scikit-learn's, its growth with the data, and the gain from two jobs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from sklearn.model_selection import cross_val_predict
from threadpoolctl import threadpool_limits

import gafade
from experiments.common import Plain, arguments, nested_of, print_table, timed
from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.problem.rows import Rows


def against_scikit_learn(nested: NestedSearch, sample: int) -> None:
    def search() -> list:
        points = list(nested.search.points(evaluator := nested.evaluator(0), 0))
        nested.search.result(evaluator, points)
        return points

    nested.scorer(nested.problem)((0,))  # Compiling is not searching.
    seconds, points = min((timed(search) for _ in range(2)), key=lambda each: each[0])
    masks, scorer = [point.mask for point in points[:: len(points) // sample]], nested.scorer(nested.problem)
    plain = [Plain.of(nested, trigger) for trigger in range(len(nested.problem.tables))]

    def ordinary() -> None:
        for mask in masks:
            table = plain[nested.problem.table_of(mask)]
            cross_val_predict(table.model, table.values[:, mask], table.labels, cv=table.splits)

    theirs = timed(ordinary)[0] / len(masks)
    alone = min(timed(lambda: [scorer(mask) for mask in masks])[0] for _ in range(3)) / len(masks)
    times = {"`cross_val_predict`": theirs, "fast path alone": alone, "whole search": seconds / len(points)}
    print_table(
        ["", "ms per mask", "times faster"],
        ((name, f"{1e3 * each:.3g}", f"{theirs / each:.0f}") for name, each in times.items()),
    )
    print_table(["data", "time per mask, against as is"], growth(nested, masks))


def growth(nested: NestedSearch, masks: list) -> Iterator[tuple[str, str]]:
    """Ten noisy copies of every event: as the same subjects' or as new subjects', and the events dealt out finer."""
    problem, rng = nested.problem, np.random.default_rng(0)
    own, count = problem.units, len(problem.units)
    copies = tuple(
        Rows(
            np.tile(table.values, (10, 1))
            + rng.normal(0, 0.05, (10 * len(table.values), 1))
            * table.values.std(axis=0)
            * rng.normal(size=table.values.shape[1]),
            np.concatenate([table.unit + copy * count for copy in range(10)]),
            np.tile(table.trains, 10),
        )
        for table in problem.tables
    )
    tenfold = own.take(np.tile(np.arange(count), 10))
    newcomers = replace(tenfold, group=10 * tenfold.group + np.repeat(np.arange(10), count))
    variants = {
        "as is": problem,
        "10 × events, same subjects": replace(problem, tables=copies, units=tenfold),
        "10 × subjects, same events": replace(
            problem, units=replace(own, group=10 * own.group + rng.integers(10, size=count))
        ),
        "10 × subjects and events": replace(problem, tables=copies, units=newcomers),
    }
    base = 0.0
    for name, variant in variants.items():
        scorer = nested.scorer(variant)
        seconds = min(timed(lambda scorer=scorer: [scorer(mask) for mask in masks[::3]])[0] for _ in range(2))
        base = base or seconds
        yield name, f"{seconds / base:.1f}"


def two_jobs(data: gafade.Dataset, outer: str, evaluations: int) -> None:
    options = {"outer": outer, "progress": False}
    gafade.select(data, evaluations=10, jobs=2, **options)  # Starts the workers.
    one, two = (
        timed(lambda jobs=jobs: gafade.select(data, evaluations=evaluations, jobs=jobs, **options))[0]
        for jobs in (1, 2)
    )
    print_table(["one job (s)", "two jobs (s)", "ratio"], [(f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}")])


if __name__ == "__main__":
    given = arguments(__doc__, "data", masks=30, outer="loso", evaluations=3000)
    dataset = gafade.load(given.data)
    with threadpool_limits(1):
        against_scikit_learn(nested_of(dataset), given.masks)
    two_jobs(dataset, given.outer, given.evaluations)
