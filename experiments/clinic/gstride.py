"""Telling past fallers apart in GSTRIDE: which tests the selection needs, and early, late and slow fusion.

The minutes in gstride-minutes.csv are assumptions. An index that adds up several tests is a test of its own.
"""

import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from imblearn.over_sampling import SMOTE
from imblearn.pipeline import Pipeline
from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, StratifiedShuffleSplit, cross_validate
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier

import gafade
from experiments.common import arguments, print_table
from gafade.options.selecting import TableColumns
from gafade.tables.costs import table_costs
from gafade.tables.read import read_feature_table
from gafade.tables.reading import TableReading

IGNORED = ("Type of device", "Location", "Test surface")
MINUTES = Path(__file__).with_name("gstride-minutes.csv")
BLOCKS = {"personal": ("interview", "scales", "cognition", "fear of falling"), "inertial": ("instrumented walk",)}


def selection_rows() -> Iterator[list[object]]:
    options: dict[str, Any] = {"table": True, "label": "Falls", "ignore": IGNORED, "cost": MINUTES, "progress": False}
    limits = {"none": {}, "`--max-cost 15`": {"max_cost": 15}, "`--max-cost 5`": {"max_cost": 5}}
    for name, more in limits.items():
        runs = [gafade.select(given.data, seed=seed, **options, **more) for seed in range(given.seeds)]
        found = [run.summary["held_out"] for run in runs]
        picked = sum((Counter(each["placements_picked"]) for each in found), Counter())
        folds, areas = sum(each["folds"] for each in found), [each["roc_auc"] for each in found]
        yield [
            name,
            f"{fmean(areas):.3f} ({min(areas):.3f} to {max(areas):.3f})",
            f"{fmean(each['f_score'] for each in found):.3f}",
            f"{fmean(each['mean_cost'] for each in found):.1f}",
            ", ".join(f"{test} {times / folds:.0%}" for test, times in picked.most_common() if times > folds / 3),
        ]


def tuned() -> GridSearchCV:
    """The thesis's pipeline, with a smaller grid: SMOTE, PCA and a classifier, tuned inside the training part."""
    steps = [("fill", SimpleImputer()), ("scale", StandardScaler()), ("smote", SMOTE(random_state=0)), ("pca", PCA())]
    models = [LogisticRegression(), KNeighborsClassifier(9), DecisionTreeClassifier(max_depth=3, random_state=0)]
    grid = {"pca__n_components": [2, 5, 10], "model": models}
    return GridSearchCV(Pipeline([*steps, ("model", models[0])]), grid, scoring="roc_auc", cv=3)


def fusion_rows() -> Iterator[list[object]]:
    tests = [each.sensor for each in table_costs(table.features, str(MINUTES), TableReading())]
    blocks: dict[str, list[int]] = {}
    for at, test in enumerate(tests):
        blocks.setdefault(next((name for name, own in BLOCKS.items() if test in own), "clinical"), []).append(at)
    models = {
        "the TUG time alone": gafade.EarlyFusion([[tests.index("TUG")]]),
        **{f"the {name} block alone ({len(own)} columns)": gafade.EarlyFusion([own]) for name, own in blocks.items()},
        "early fusion": gafade.EarlyFusion(blocks),
        "late fusion": gafade.LateFusion(blocks),
        "slow fusion": gafade.SlowFusion(blocks, random_state=0),
        "early fusion, tuned": gafade.EarlyFusion(blocks, tuned()),
        "late fusion, tuned": gafade.LateFusion(blocks, tuned()),
    }
    splits = StratifiedShuffleSplit(given.splits, test_size=1 / 3, random_state=0)
    scores = ["roc_auc", "f1", "accuracy"]
    for name, model in models.items():
        found = cross_validate(model, table.values, table.label, cv=splits, scoring=scores, n_jobs=-1)
        yield [
            name,
            *(f"{np.mean(found[f'test_{each}']):.3f} ± {np.std(found[f'test_{each}']):.3f}" for each in scores),
        ]


if __name__ == "__main__":
    given = arguments(__doc__, "data", seeds=10, splits=50)
    warnings.filterwarnings("ignore", ".*Incapable")
    table = read_feature_table(given.data, TableColumns(label="Falls", ignore=IGNORED), TableReading())
    print_table(["limit", "held-out AUC", "F", "minutes", "tests that the folds take"], selection_rows())
    if given.splits:
        print_table(["model", "AUC", "F", "accuracy"], fusion_rows())
