"""The default `select --table` on quantities: Friedman's first problem, the diabetes data, and a shuffled target."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.datasets import load_diabetes, make_friedman1
from sklearn.linear_model import RidgeCV
from sklearn.metrics import r2_score
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import gafade
from experiments.common import arguments, print_table


def tables(seed: int) -> dict[str, pd.DataFrame]:
    values, target = make_friedman1(1500, 25, noise=1, random_state=seed)
    diabetes = load_diabetes(as_frame=True).frame.rename(columns={"target": "label"})
    return {
        "Friedman": pd.DataFrame(values).add_prefix("x").assign(label=target),
        "diabetes": diabetes,
        "shuffled diabetes": diabetes.assign(label=np.random.default_rng(seed).permutation(diabetes.label)),
    }


def ridge_on_all(table: pd.DataFrame, run: gafade.Run) -> float:
    """On the run's own outer folds."""
    fold = np.empty(len(table), int)
    for number, search in enumerate(run.folds()):
        fold[search.tested] = number
    model = make_pipeline(StandardScaler(), RidgeCV(np.logspace(-2, 4, 13)))
    return r2_score(
        table.label, cross_val_predict(model, table.drop(columns="label"), table.label, cv=PredefinedSplit(fold))
    )


def rows() -> Iterator[list[object]]:
    for seed in range(given.seeds):
        for name, table in tables(seed).items():
            run = gafade.select(table, table=True, seed=seed, jobs=given.jobs, progress=False)
            chosen, r2 = run.summary["chosen"], run.summary["held_out"]["r2"]
            scores = f"{r2:.3f}", f"{ridge_on_all(table, run):.3f}"
            yield [name, seed, *scores, chosen["classifier"], " ".join(chosen["features"])]


if __name__ == "__main__":
    given = arguments(__doc__, seeds=3, jobs=2)
    warnings.simplefilter("ignore")
    print_table(["table", "seed", "held-out R²", "ridge on all columns", "model", "features"], rows())
