"""Held-out macro F on activities: the default, all features, a random forest, each number of sensors, and baselines.

FOLDER holds the files of `SETS`. The runs are kept in the cache folder, so delete it after changing the code.
"""

import math
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import f1_score

import gafade
from experiments.common import arguments, nested_of, print_table
from gafade.selection.held_out.all_features import scores_of_all_features
from gafade.selection.held_out.nested import NestedSearch

OPTIONS = {"window_s": 3, "rate_hz": 25, "outer": 5}
DEVELOPED_ON = {
    "dsads": ("activities/dsads.parquet", {}),
    "hapt": ("activities/hapt.parquet", {}),
    "harth": ("harth.parquet", {}),
    "daphnet": ("activities/daphnet.parquet", {}),
}
SETS = DEVELOPED_ON | {  # No default of activities was chosen on these.
    "sisfall": ("sisfall.parquet", {"label": "activity", "drop_classes": "F*"}),
    "fallalld": ("fallalld-wrist.parquet", {"label": "activity", "drop_classes": "A1*"}),
    "tug": ("mobility/tug.zip", {}),
}


def kept_run(given: Namespace, name: str, seed: int, kind: str = "default", **options: Any) -> gafade.Run:
    """A run on one of the sets, from the cache if it is there. The kind `compared` has the baselines too."""
    file, of_set = SETS[name]
    job = gafade.compare if kind == "compared" else gafade.select
    keeping = {"out": given.cache / f"{name}-{kind}-{seed}", "resume": True, "jobs": given.jobs, "progress": False}
    return job(given.folder / file, seed=seed, **keeping, **OPTIONS, **of_set, **options)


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


def default_row(name: str) -> list[str]:
    """Means over the seeds, and each seed's difference."""
    runs = [kept_run(given, name, seed) for seed in range(given.seeds)]
    ours, of_all = (
        np.array([run.summary["held_out"]["f_score"] for run in runs]),
        np.array([run.all_features_score for run in runs]),
    )
    cost = np.mean([run.summary["held_out"]["mean_cost"] / run.whole[0] for run in runs])
    size, problem = np.mean([len(pick.point.mask) for run in runs for pick in run.picks]), runs[0].problem
    return [
        f"{name}, {len(problem.units.group_names)} subjects, {len(problem.units.class_names)} classes",
        f"{ours.mean():.3f} ({ours.min():.3f} to {ours.max():.3f})",
        f"{of_all.mean():.3f}",
        ", ".join(f"{100 * each:+.2f}" for each in ours - of_all),
        f"{cost:.0%}",
        f"{size:.0f} of {problem.width}",
    ]


def show_first_seed(name: str) -> None:
    """Each window is judged alone, so that the forest and the selectors differ in nothing else."""
    run, path = kept_run(given, name, 0, "compared", smooth_s=0), given.folder / SETS[name][0]
    by_sensors = (run.held_out_f_score(run.policy.for_budget(math.inf, at + 1)) for at in range(run.whole[1]))
    figures = {
        "default": f"{run.summary['held_out']['f_score']:.4f}",
        "all features": f"{run.all_features_score:.4f}",
        "forest": f"{of_forest(nested_of(path, **OPTIONS, smooth_s=0)):.3f}",
    }
    for title, options in (("all, untilted", {"tilt_deg": 0, "smooth_s": 0}), ("all, smoothed 3 s", {"smooth_s": 3})):
        figures[title] = f"{scores_of_all_features(nested_of(path, **OPTIONS, **options))[1]:.3f}"
    figures["by sensors"] = ", ".join(f"{score:.3f}" for score in by_sensors)
    figures["hypervolume"] = ", ".join(f"{each['selector']} {each['hypervolume']:.4f}" for each in run.compared)
    print_table(["data", *figures], [[name, *figures.values()]])


if __name__ == "__main__":
    given = arguments(__doc__, "folder", sets=",".join(SETS), seeds=3, jobs=2, cache=Path("results/recognition"))
    names = given.sets.split(",")
    header = ["data", "default", "all features", "difference by seed (points)", "its cost", "its features"]
    print_table(header, map(default_row, names))
    for each in (name for name in names if name in DEVELOPED_ON):
        show_first_seed(each)
