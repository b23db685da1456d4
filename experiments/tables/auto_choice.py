"""What `auto` gains or loses against `lr` on tables that suit a linear model, on Madelon and on simulated noise.

The folder is that of `tables`. Each seed has five folds. The score is the mean of their macro F.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import f1_score

import gafade
from experiments.common import arguments, nested_of, percent, print_table
from experiments.tables.peers import Table
from experiments.tables.tables import TWELVE
from gafade.selection.held_out.trial import trial_of


def training_frame(table: Table) -> pd.DataFrame:
    frame = pd.DataFrame(table.values).add_prefix("x").assign(label=table.labels)
    return frame if table.groups is None else frame.assign(subject=table.groups)


def options_of(seed: int) -> dict[str, Any]:
    return {"table": True, "max_features": given.limit, "outer": "none", "seed": seed}


def score(train: Table, test: Table, classifier: str, seed: int) -> float:
    run = gafade.select(training_frame(train), classifier=classifier, jobs=1, progress=False, **options_of(seed))
    return f1_score(test.labels, run.pipeline().predict(training_frame(test)), average="macro")


def gain(train: Table, test: Table, seed: int) -> tuple[float, bool]:
    """What `auto` scores above `lr`, and whether it took trees. If it did not, the two runs are the same."""
    _, trial = trial_of(nested_of(training_frame(train), **options_of(seed)), 0)
    if not trial.takes_trees:
        return 0.0, False
    return score(train, test, "auto", seed) - score(train, test, "lr", seed), True


def folds(table: Table) -> Iterator[tuple[Table, Table, int]]:
    for seed in range(given.seeds if table.groups is None else 1):
        for train, test in table.splits(seed):
            yield table.rows(train), table.rows(test), seed


def gain_rows() -> Iterator[list[str]]:
    by_table = []
    for name in given.tables.split(","):
        by_table.append(np.mean([gain(*fold) for fold in folds(Table.read(given.folder / f"{name}.parquet"))], axis=0))
        yield [name, *map(percent, by_table[-1])]
    yield ["mean", *map(percent, np.mean(by_table, axis=0))]


def score_rows() -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    noise = Table(rng.normal(size=(2000, 50)), rng.integers(2, size=2000))
    for name, table in {"madelon": Table.read(given.folder / "madelon.parquet"), "simulated noise": noise}.items():
        yield [name, percent(float(np.mean([score(train, test, "auto", seed) for train, test, seed in folds(table)])))]


if __name__ == "__main__":
    given = arguments(__doc__, "folder", tables=",".join(TWELVE), seeds=3, limit=20)
    warnings.simplefilter("ignore")
    print_table(["table", "auto less lr (points)", "folds with trees (%)"], gain_rows())
    print_table(["table", "auto"], score_rows())
