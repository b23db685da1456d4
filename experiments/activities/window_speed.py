"""Speed on activities against scikit-learn and tsfel, on one thread, and a whole run's memory and growth."""

import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import tsfel
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

import gafade
from experiments.activities.recognition import OPTIONS
from experiments.common import arguments, nested_of, print_table, timed
from gafade.activities.features import Window
from gafade.features.extract import Extractor
from gafade.selection.scorers.pooled import PooledScorer
from gafade.text.options import Setting

# The statistics that both have. Ours of the jerk is a logarithm.
SHARED = {"mean": "Mean", "std": "Standard deviation", "min": "Min", "max": "Max", "log_jerk": "Mean absolute diff"}


def search_against_scikit_learn(data: gafade.Dataset, sample: int) -> dict[str, tuple[float, float]]:
    """The seconds for each mask. Those of the search include the rankings, and cross-validating the front."""
    nested = nested_of(data, **OPTIONS)
    (table,), units = nested.problem.tables, nested.problem.units

    def search() -> list:
        points = list(nested.search.points(evaluator := nested.evaluator(0), 0))
        nested.search.result(evaluator, points)
        return points

    seconds, points = timed(search)
    masks = [point.mask for point in points[len(points) // sample // 2 :: len(points) // sample]]
    group, label = units.group[table.unit], units.label[table.unit]
    splits = [(np.flatnonzero(table.trains & (group != at)), np.flatnonzero(group == at)) for at in np.unique(group)]
    model = make_pipeline(StandardScaler(), LogisticRegression(C=nested.learner.c))
    theirs = timed(lambda: [cross_val_predict(model, table.values[:, mask], label, cv=splits) for mask in masks])[0]
    scorer = PooledScorer(nested.problem, nested.learner, units.group)
    ours = timed(lambda: list(map(scorer, masks)))[0]
    return {
        "cross-validating a mask, against `cross_val_predict`": (ours / len(masks), theirs / len(masks)),
        "a mask of the search, by one fit, against the same": (seconds / len(points), theirs / len(masks)),
    }


def features_against_tsfel(data: gafade.Dataset) -> tuple[float, float]:
    """The seconds for each window of one sensor, from its samples. The values must agree."""
    sensor, window = data.placements[0], Window(data.rate_hz, 75, 75)
    xyz = np.concatenate([each.signals[sensor] for each in data.recordings[:4]])
    extractor = Extractor([f"{sensor}.window.{signal}_{name}" for signal in "xyzm" for name in SHARED], window)
    starts = np.arange(0, len(xyz) - window.samples + 1, window.step)
    wanted = {
        domain: {name: how for name, how in own.items() if name in SHARED.values()}
        for domain, own in tsfel.get_features_by_domain().items()
    }

    def with_tsfel() -> pd.DataFrame:
        signals = pd.DataFrame(np.column_stack([xyz, np.linalg.norm(xyz, axis=1)]), columns=list("xyzm"))
        return tsfel.time_series_features_extractor(
            wanted, signals, fs=data.rate_hz, window_size=window.samples, verbose=0, n_jobs=None
        )

    ours, values = min(
        (timed(lambda: extractor(extractor.windows({sensor: xyz}, starts))) for _ in range(3)), key=_time
    )
    theirs, known = min((timed(with_tsfel) for _ in range(3)), key=_time)
    values[:, len(SHARED) - 1 :: len(SHARED)] = np.exp(values[:, len(SHARED) - 1 :: len(SHARED)]) - 0.003
    np.testing.assert_allclose(values, known[[f"{s}_{name}" for s in "xyzm" for name in SHARED.values()]], atol=1e-4)
    return ours / len(starts), theirs / len(starts)


def _time(result: tuple) -> float:
    return result[0]


def peak_memory_gb(path: Path, jobs: int) -> float:
    """The most that the processes of `gafade select` hold together. Shared pages count in each of them."""
    with tempfile.TemporaryDirectory() as folder:
        flags = [
            word for each in {**OPTIONS, "jobs": jobs, "out": folder}.items() for word in Setting(*each).as_arguments()
        ]
        command, peak = (
            psutil.Popen([sys.executable, "-m", "gafade", "select", path, *flags], stdout=subprocess.DEVNULL),
            0,
        )
        while command.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in [command, *command.children(recursive=True)]))
            time.sleep(0.1)
    assert command.returncode == 0
    return peak / 1e9


def seconds_to_select(data: gafade.Dataset, jobs: int) -> float:
    return timed(lambda: gafade.select(data, jobs=jobs, progress=False, **OPTIONS).summary)[0]


def first_tenth(data: gafade.Dataset) -> gafade.Dataset:
    """Of each recording."""
    cut = [
        replace(each, signals={name: own[: len(own) // 10] for name, own in each.signals.items()})
        for each in data.recordings
    ]
    return replace(data, recordings=tuple(cut))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ConvergenceWarning)  # The stock solver stops early, which only saves it time.
    given = arguments(__doc__, "data", masks=20, jobs=2, parts="run,memory")
    dataset = gafade.load(given.data, window_s=3, rate_hz=25, progress=False)
    if "run" in given.parts:
        tenth, whole = (seconds_to_select(each, given.jobs) for each in (first_tenth(dataset), dataset))
        figures = f"{tenth:.0f}", f"{whole:.0f}", f"{whole / tenth:.1f}"
        print_table(["a tenth of the hours (s)", "all (s)", "ratio"], [figures])
    if "memory" in given.parts:
        print_table(["peak memory (GB)"], [[f"{peak_memory_gb(given.data, given.jobs):.2f}"]])
    with threadpool_limits(1):
        times = {
            **search_against_scikit_learn(dataset, given.masks),
            "a window's features, against tsfel": features_against_tsfel(dataset),
        }
    print_table(
        ["", "gafade (ms)", "the other (ms)", "times faster"],
        (
            (name, f"{1e3 * own:.3g}", f"{1e3 * other:.3g}", f"{other / own:.0f}")
            for name, (own, other) in times.items()
        ),
    )
