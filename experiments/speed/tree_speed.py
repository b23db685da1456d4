"""The speed of selecting for trees: a mask against LightGBM, a whole run against `lr`, and growth with the rows.

The folder is that of `nonlinear`. The tables that grow are simulated. All work is on one thread.
"""

import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import cross_val_predict
from threadpoolctl import threadpool_limits

import gafade
from experiments.common import arguments, nested_of, print_table
from experiments.tables.nonlinear import TABLES, lightgbm, sample_of

MASK_SIZES = (4, 8, 12)


def seconds_of(work: Callable[[], Any]) -> float:
    """The processor's time, which leaves out other programs."""
    start = time.process_time()
    work()
    return time.process_time() - start


def run_seconds(frame: pd.DataFrame, classifier: str, **options: Any) -> float:
    return seconds_of(
        lambda: gafade.select(frame, table=True, classifier=classifier, jobs=1, progress=False, **options)
    )


def mask_row(name: str) -> list[str]:
    frame, rng = sample_of(given.folder / f"{name}.parquet", 0), np.random.default_rng(0)
    values = frame.drop(columns="label").to_numpy(float)
    evaluator = nested_of(frame, table=True, classifier="trees").evaluator(0)
    masks = [tuple(sorted(rng.choice(values.shape[1], size, replace=False).tolist())) for size in MASK_SIZES]
    evaluator.fitness(tuple(range(values.shape[1])))  # A search bins each column once.
    ours = np.mean([seconds_of(partial(evaluator.fitness, mask)) for mask in masks * 20])
    folds = [partial(cross_val_predict, lightgbm(), values[:, mask], frame.label, cv=5) for mask in masks]
    theirs = np.mean(list(map(seconds_of, folds)))
    return [name, f"{1e3 * ours:.1f}", f"{1e3 * theirs:.0f}", f"{theirs / ours:.0f}"]


def run_row(name: str) -> list[str]:
    frame = sample_of(given.folder / f"{name}.parquet", 0)
    linear, automatic = run_seconds(frame, "lr"), run_seconds(frame, "auto")
    return [name, f"{linear:.1f}", f"{automatic:.1f}", f"{automatic / linear:.1f}"]


def growth_rows() -> Iterator[list[str]]:
    for rows in (5_000, 50_000, 500_000):
        rng = np.random.default_rng(0)
        frame = pd.DataFrame(rng.normal(size=(rows, 60))).add_prefix("x")
        frame["label"] = frame.x0 * frame.x1 + frame.x2.abs() + rng.normal(0, 0.3, rows) > 0.8
        tracemalloc.start()
        seconds = run_seconds(frame, "trees", outer="none")
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield [f"{rows:,}", f"{seconds:.1f}", f"{peak_bytes / 1e6:.0f}"]


if __name__ == "__main__":
    given = arguments(__doc__, "folder", tables=TABLES, runs="chess,landsat,thyroid")
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        print_table(["table", "a mask (ms)", "LightGBM (ms)", "times faster"], map(mask_row, given.tables.split(",")))
        run_seconds(sample_of(given.folder / "chess.parquet", 0).head(300), "auto", outer="none")  # It compiles.
        print_table(["table", "lr (s)", "auto (s)", "ratio"], map(run_row, given.runs.split(",")))
        print_table(["rows of 60 columns", "seconds", "peak of allocated memory (MB)"], growth_rows())
