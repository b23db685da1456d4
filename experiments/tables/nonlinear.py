"""The default `select --table` on tables that are not linear, against recursive elimination on LightGBM.

The folder holds NAME.parquet for each table, with a `label` column. Each seed draws at most 3,000 rows and three
stratified folds. The score is the pooled macro F, as the mean over the seeds.
"""

import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import f1_score
from sklearn.model_selection import StratifiedKFold
from threadpoolctl import threadpool_limits

import gafade
from experiments.common import arguments, percent, print_table, retune

TABLES = "chess,landsat,pendigits,segmentation,spambase,theorems,thyroid,wall_robot"
LIMITS = (4, 8)
MOST_ROWS = 3000
METHODS = ("gafade", "its masks on LightGBM", "RFE on LightGBM")


def sample_of(path: Path, seed: int) -> pd.DataFrame:
    frame = pd.read_parquet(path)
    return frame.sample(min(len(frame), MOST_ROWS), random_state=seed).reset_index(drop=True)


def lightgbm(**options: Any) -> Any:
    """The peer's model."""
    from lightgbm import LGBMClassifier

    size = {"n_estimators": 60, "num_leaves": 12, "learning_rate": 0.15}
    return LGBMClassifier(**size, importance_type="gain", n_jobs=1, verbose=-1, **options)


def eliminated(values: np.ndarray, labels: np.ndarray) -> list[int]:
    """The columns from best to worst. A step drops a quarter of them, and from 8 on one."""
    columns, removed = np.arange(values.shape[1]), list[int]()
    while len(columns) > 1:
        gains = lightgbm().fit(values[:, columns], labels).feature_importances_
        columns = columns[np.argsort(-gains, kind="stable")]
        kept = max(len(columns) * 3 // 4, 8) if len(columns) > 8 else len(columns) - 1
        removed = [*columns[kept:].tolist(), *removed]
        columns = columns[:kept]
    return [*columns.tolist(), *removed]


def predictions(train: pd.DataFrame, test: pd.DataFrame, seed: int) -> dict[tuple[int, str], np.ndarray]:
    """Each method's labels for the test rows, at each limit."""
    features = train.columns.drop("label")
    ranking = features[eliminated(train[features].to_numpy(float), train.label.to_numpy())]

    def by_lightgbm(columns: Any) -> np.ndarray:
        model = lightgbm().fit(train[list(columns)].to_numpy(float), train.label)
        return model.predict(test[list(columns)].to_numpy(float))

    predicted = {}
    for limit in LIMITS:
        run = gafade.select(train, table=True, max_features=limit, outer="none", seed=seed, jobs=1, progress=False)
        ours = run.pipeline().predict(test[features])
        labels = ours, by_lightgbm(run.summary["chosen"]["features"]), by_lightgbm(ranking[:limit])
        predicted |= {(limit, method): of_method for method, of_method in zip(METHODS, labels, strict=True)}
    return predicted


def scores(path: Path, seed: int) -> list[float]:
    frame = sample_of(path, seed)
    frame["label"] = pd.factorize(frame.label, sort=True)[0]
    pooled: dict[tuple[int, str], np.ndarray] = defaultdict(lambda: np.zeros(len(frame), int))
    for train, test in StratifiedKFold(3, shuffle=True, random_state=seed).split(frame, frame.label):
        for key, labels in predictions(frame.iloc[train], frame.iloc[test], seed).items():
            pooled[key][test] = labels
    return [f1_score(frame.label, labels, average="macro") for labels in pooled.values()]


if __name__ == "__main__":
    given = arguments(__doc__, "folder", tables=TABLES, seeds=3, tuning="")
    retune(given.tuning)
    warnings.simplefilter("ignore")
    rows = {}
    with threadpool_limits(1):
        for name in given.tables.split(","):
            rows[name] = np.mean([scores(given.folder / f"{name}.parquet", seed) for seed in range(given.seeds)], 0)
    rows["mean"] = np.mean(list(rows.values()), axis=0)
    header = ["table", *(f"{limit}: {method}" for limit in LIMITS for method in METHODS)]
    print_table(header, ([name, *map(percent, row)] for name, row in rows.items()))
