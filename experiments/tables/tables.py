"""Macro F of selectors on public tables, with the same outer folds, limits and final classifier.

The folder holds NAME.parquet for each table, with a `label` column and perhaps a `subject` column. Results are kept in
the cache folder, so delete a method's files there after changing it.
"""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

import gafade
from experiments.common import arguments, percent, print_table, retune
from experiments.tables.peers import BASELINES, Selection, Selector, Table

LIMITS = (5, 10, 20)
TABLES = "sonar,ionosphere,wdbc,colon,srbct,cnae9,isolet,dsads,arcene,lsvt,semeion,libras,relathe"
TWELVE = TABLES.split(",")[:12]
TWO_CLASSES = ("sonar", "ionosphere", "wdbc", "colon", "arcene", "lsvt", "relathe")


def selected(table: Table, limit: int | None) -> list[int]:
    selector = gafade.GAFadeSelector(max_features=limit, random_state=0)
    return selector.fit(table.values, table.labels, groups=table.groups).get_support(indices=True).tolist()


def ours(table: Table, limits: Sequence[int]) -> Selection:
    return {limit: selected(table, limit) for limit in limits}


def unlimited(table: Table, limits: Sequence[int]) -> Selection:
    return dict.fromkeys(limits, selected(table, None))


def predict(train: Table, test: Table, columns: Sequence[int]) -> np.ndarray:
    """The final classifier's labels for the test rows."""
    model = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
    return model.fit(train.values[:, sorted(columns)], train.labels).predict(test.values[:, sorted(columns)])


def run(table: Table, selector: Selector, seed: int, cache: Path) -> dict[str, Any]:
    """Each fold's columns, and the pooled predictions at each limit."""
    if not cache.exists():
        predicted, selections = {limit: np.empty_like(table.labels) for limit in LIMITS}, []
        for train_rows, test_rows in table.splits(seed):
            train, test = table.rows(train_rows), table.rows(test_rows)
            selections.append(selection := selector(train, LIMITS))
            by_mask = {mask: predict(train, test, mask) for mask in set(map(tuple, selection.values()))}
            for limit in LIMITS:
                predicted[limit][test_rows] = by_mask[tuple(selection[limit])]
        cache.parent.mkdir(parents=True, exist_ok=True)
        cache.write_text(json.dumps({"columns": selections, "predicted": [predicted[k].tolist() for k in LIMITS]}))
    return json.loads(cache.read_text())


def measured(name: str) -> list[float]:
    """Each method's mean F over the limits and seeds, and then the share of the columns that the last one keeps."""
    table, scores = Table.read(given.folder / f"{name}.parquet"), []
    own_seeds = range(given.seeds if len(table.labels) < 1000 and table.groups is None else 1)
    for method in given.methods.split(","):
        file = method if method in BASELINES else method + given.tuning
        results = [run(table, METHODS[method], seed, given.cache / f"{name}-{seed}-{file}.json") for seed in own_seeds]
        predictions = [predicted for result in results for predicted in result["predicted"]]
        scores.append(float(np.mean([f1_score(table.labels, each, average="macro") for each in predictions])))
    sizes = [len(fold[str(LIMITS[0])]) for result in results for fold in result["columns"]]
    return [*scores, float(np.mean(sizes)) / table.values.shape[1]]


METHODS: dict[str, Selector] = {"gafade": ours, **BASELINES, "unlimited": unlimited}

if __name__ == "__main__":
    options = {"methods": ",".join(METHODS), "seeds": 3, "cache": Path("results/tables"), "tuning": ""}
    given = arguments(__doc__, "folder", tables=TABLES, **options)
    retune(given.tuning)
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        rows = {name: measured(name) for name in given.tables.split(",")}
    for mean, names in {"mean of the twelve": TWELVE, "mean of two classes": TWO_CLASSES}.items():
        if all(name in rows for name in names):
            rows[mean] = np.mean([rows[name] for name in names], axis=0).tolist()
    header = ["table", *given.methods.split(","), "its share of columns"]
    print_table(header, ([name, *map(percent, row)] for name, row in rows.items()))
