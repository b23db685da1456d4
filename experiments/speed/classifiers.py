"""Each classifier's time per mask against scikit-learn's, on one thread, and how many predictions differ.

The data are recordings, or a Parquet table with a `label` column and perhaps a `subject` column. The masks are random.
"""

import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

import gafade
from experiments.common import arguments, nested_of, print_table
from gafade.models.registry import CLASSIFIERS
from gafade.selection.problem.rows import Problem
from gafade.selection.scorers.classifiers import Learner, fixed_c
from gafade.selection.scorers.fast import fast_path
from gafade.selection.scorers.folded import FoldedTable
from gafade.selection.scorers.pooled import PooledScorer


def problem_of(path: Path) -> Problem:
    """A table without subjects gets five random folds as its groups."""
    if path.suffix != ".parquet" or "time_ms" in (frame := pd.read_parquet(path)):
        return nested_of(gafade.load(path)).problem
    labels = pd.factorize(frame.pop("label"), sort=True)[0]
    folds = np.random.default_rng(0).permutation(len(labels)) % 5
    groups = pd.factorize(frame.pop("subject"))[0] if "subject" in frame else folds
    return Problem.of_rows(frame.to_numpy(float), labels == 1 if labels.max() == 1 else labels, groups)


def processor_time(work: Callable[[], Any]) -> tuple[float, Any]:
    """Seconds and the result. Unlike the clock, the processor's time leaves out other programs."""
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def stock_model(learner: Learner, rows: int) -> Any:
    """Logistic regression has its default solver here, which is quick and stops a little early."""
    model = CLASSIFIERS[learner.classifier](learner, rows)
    if learner.classifier == "lr":
        model = type(model)(C=learner.c)
    if learner.balance == "weights":
        model.set_params(class_weight="balanced")
    return make_pipeline(StandardScaler(), model)


def compare(problem: Problem, learner: Learner, masks: list[list[int]]) -> tuple[str, ...]:
    group, scorer = problem.units.group, PooledScorer(problem, learner, problem.units.group)
    ours = theirs = 0.0
    differ = total = 0
    for mask in masks:
        table = problem.tables[problem.table_of(mask)]
        values, labels, fold = table.values[:, mask], problem.units.label[table.unit], group[table.unit]
        splits = [(train[table.trains[train]], test) for train, test in PredefinedSplit(fold).split()]
        model = stock_model(learner, len(labels))
        scorer(mask)  # Compiling and preparing a table are done once for a whole search.
        ours += processor_time(lambda: scorer(mask))[0]  # noqa: B023
        seconds, expected = processor_time(lambda: cross_val_predict(model, values, labels, cv=splits))  # noqa: B023
        folded = FoldedTable(values, labels, int(labels.max()) + 1, fold, table.trains)
        found = fast_path(folded, learner.recipe)(range(len(mask))).argmax(axis=1)
        theirs, differ, total = theirs + seconds, differ + (found != expected).sum(), total + len(found)
    times = (f"{1e3 * each / len(masks):.3g}" for each in (theirs, ours))
    return learner.classifier, learner.balance, *times, f"{theirs / ours:.0f}", f"{differ} of {total}"


if __name__ == "__main__":
    given = arguments(__doc__, "data", masks=20, smallest=1, largest=20, classifiers="lr,svm,knn,cart")
    problem, rng = problem_of(given.data), np.random.default_rng(0)
    sizes = np.linspace(given.smallest, min(given.largest, len(problem.features)), given.masks).round().astype(int)
    masks = [sorted(rng.choice(len(problem.features), size, replace=False).tolist()) for size in sizes]
    learners = [
        Learner(name, fixed_c(name), balance=balance)
        for name in given.classifiers.split(",")
        for balance in (["none"] if name == "knn" else ["none", "weights"])
    ]
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        print_table(
            ["classifier", "balance", "scikit-learn (ms)", "fast path (ms)", "times faster", "predictions that differ"],
            (compare(problem, learner, masks) for learner in learners),
        )
