"""Held-out macro F on activities: the default, all features, a random forest, each number of sensors, and baselines.

FOLDER holds harth.parquet and, in activities/, dsads.parquet, hapt.parquet and daphnet.parquet. The runs are kept in
the cache folder, so delete it after changing the code.
"""

import math
from pathlib import Path

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import f1_score

import gafade
from experiments.common import arguments, nested_of, print_table
from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.scorers.pooled import PooledScorer

OPTIONS = {"window_s": 3, "rate_hz": 25, "outer": 5}


def path_of(folder: Path, name: str) -> Path:
    return folder / ("" if name == "harth" else "activities") / f"{name}.parquet"


def of_all_features(nested: NestedSearch) -> float:
    return PooledScorer(nested.problem, nested.learner, nested.outer_fold - 1)(range(nested.problem.width)).value


def of_forest(nested: NestedSearch) -> float:
    """It learns from the same rows."""
    (table,), label, predicted = nested.problem.tables, nested.problem.units.label, np.zeros_like(nested.outer_fold)
    for fold in np.unique(nested.outer_fold):
        is_test = nested.is_test(fold)
        rows = table.trains & ~is_test[table.unit]
        forest = RandomForestClassifier(random_state=0, n_jobs=given.jobs).fit(
            table.values[rows], label[table.unit[rows]]
        )
        predicted[is_test] = forest.predict(table.values[~table.trains][is_test])
    return f1_score(label, predicted, average="macro")


def show(name: str) -> None:
    path, job = path_of(given.folder, name), gafade.compare if given.job == "compare" else gafade.select
    out = given.cache / f"{name}-{given.job}-{given.seed}"
    run = job(path, out=out, resume=True, seed=given.seed, jobs=given.jobs, progress=False, **OPTIONS)
    held_out, nested = run.summary["held_out"], nested_of(path, seed=given.seed, **OPTIONS)
    by_sensors = (run.held_out_f_score(run.policy.for_budget(math.inf, at + 1)) for at in range(run.whole[1]))
    figures = {
        "default": f"{held_out['f_score']:.4f}",
        "its cost": f"{held_out['mean_cost'] / run.whole[0]:.1%}",
        "features": f"{np.mean([len(pick.point.mask) for pick in run.picks]):.0f} of {run.problem.width}",
        "all features": f"{of_all_features(nested):.4f}",
        "by sensors": ", ".join(f"{score:.3f}" for score in by_sensors),
    }
    figures["forest"] = f"{of_forest(nested):.3f}"
    for title, options in (("all, untilted", {"tilt_deg": 0}), ("all, smoothed 3 s", {"smooth_s": 3})):
        figures[title] = f"{of_all_features(nested_of(path, seed=given.seed, **OPTIONS, **options)):.3f}"
    if run.compared:
        figures["hypervolume"] = ", ".join(f"{each['selector']} {each['hypervolume']:.4f}" for each in run.compared)
    print_table(["data", *figures], [[name, *figures.values()]])


if __name__ == "__main__":
    options = {"job": "compare", "seed": 0, "jobs": 2, "cache": Path("results/recognition")}
    given = arguments(__doc__, "folder", sets="dsads,hapt,harth,daphnet", **options)
    for each in given.sets.split(","):
        show(each)
