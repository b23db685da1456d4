"""Held-out hypervolume with boosted trees, on tables whose columns get random costs from 1 to 100.

The folder is that of `nonlinear`. Every selector proposes masks on the same two outer folds, and has the same final
model. `rankings` is the masks that our search starts from. `cegb` is the columns that LightGBM's cost-efficient
boosting uses, for a range of penalties (Peter et al., NeurIPS 2017).
"""

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.common import arguments, nested_of, print_table
from experiments.falls.hard_sets import RANKINGS, fronts
from experiments.tables.nonlinear import TABLES, eliminated, lightgbm, sample_of
from gafade.selection.choice.policy import Policy
from gafade.selection.held_out.quality import held_out_hypervolume
from gafade.selection.held_out.work import OURS
from gafade.selection.problem.front import Point
from gafade.selection.search.baselines import BASELINES, Training

SELECTORS = (OURS, RANKINGS, "greedy", "rfe", "rfe-lightgbm", "cegb")
PENALTIES = np.logspace(-1.5, 3, 14)


def cost_efficient(training: Training) -> Iterator[Point]:
    costs = np.array([training.space.price([column]) for column in training.columns])
    for penalty in PENALTIES:
        model = lightgbm(cegb_penalty_feature_coupled=(penalty * costs).tolist())
        used = np.flatnonzero(model.fit(training.values, training.labels).feature_importances_)
        if not len(used):
            return
        yield training.point(tuple(sorted(set(training.numbered(used)))))


def elimination_by_lightgbm(training: Training) -> Iterator[Point]:
    ranking = training.numbered(eliminated(training.values, training.labels))
    return (training.point(tuple(sorted(ranking[: size + 1]))) for size in range(len(ranking)))


def hypervolumes(path: Path, seed: int) -> list[float]:
    frame = sample_of(path, seed)
    features = frame.columns.drop("label")
    costs = 10 ** np.random.default_rng(seed).uniform(0, 2, len(features))
    with tempfile.TemporaryDirectory() as folder:
        cost_file = Path(folder, "costs.csv")
        pd.DataFrame({"feature": features, "cost": costs}).to_csv(cost_file, index=False)
        nested = nested_of(frame, table=True, cost=cost_file, classifier="trees", outer=2, seed=seed)
        by_selector = [fronts(nested, selector, Path(folder, selector)) for selector in SELECTORS]
    return [held_out_hypervolume(of_selector, Policy(), OURS) for of_selector in by_selector]


if __name__ == "__main__":
    given = arguments(__doc__, "folder", tables=TABLES, seeds=3)
    warnings.simplefilter("ignore")
    BASELINES.update({"cegb": cost_efficient, "rfe-lightgbm": elimination_by_lightgbm})
    rows = {}
    for name in given.tables.split(","):
        rows[name] = np.mean([hypervolumes(given.folder / f"{name}.parquet", seed) for seed in range(given.seeds)], 0)
    rows["mean"] = np.mean(list(rows.values()), axis=0)
    print_table(["table", *SELECTORS], ([name, *(f"{value:.3f}" for value in row)] for name, row in rows.items()))
