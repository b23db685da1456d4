"""Whether recordings with a wrong label lead the list of labels to check, and the time that the advice takes.

A share of the recordings get the label of another one. FOLDER holds the files of `SETS`.
"""

from dataclasses import replace

import numpy as np

import gafade
from experiments.activities.recognition import OPTIONS
from experiments.common import arguments, print_table, timed
from gafade.runs.alternatives import alternatives
from gafade.task.learning import learning_curve

SETS = {
    "dsads": ("activities/dsads.parquet", OPTIONS),
    "sisfall": ("sisfall.parquet", {"rate_hz": 25, "outer": 5}),
    "umafall": ("umafall.zip", {}),
}


def with_wrong_labels(data: gafade.Dataset, seed: int, is_for_falls: bool) -> tuple[gafade.Dataset, set[str]]:
    """The data, and the names of the changed recordings. Each recording must hold one activity."""
    rng, recordings = np.random.default_rng(seed), list(data.recordings)
    activities = [recording.activities[0] for recording in recordings]
    classes = np.array([activity.is_fall if is_for_falls else activity.name for activity in activities])
    changed = rng.choice(len(recordings), round(given.share * len(recordings)), replace=False)
    for at in changed:
        other = activities[rng.choice(np.flatnonzero(classes != classes[at]))]
        wrong = replace(other, start=activities[at].start, stop=activities[at].stop)
        recordings[at] = replace(recordings[at], activities=(wrong,))
    return replace(data, recordings=tuple(recordings)), {recordings[at].name for at in changed}


def row(name: str, seed: int) -> list[object]:
    file, options = SETS[name]
    reading = {key: options[key] for key in ("window_s", "rate_hz") if key in options}
    loaded = gafade.load(given.folder / file, progress=False, **reading)
    data, changed = with_wrong_labels(loaded, seed, "window_s" not in options)
    seconds, run = timed(lambda: gafade.select(data, seed=seed, jobs=given.jobs, progress=False, **options))
    fresh = replace(run)  # Without the fits that the run has kept.
    of_advice = timed(lambda: (fresh.task.suspects(fresh), learning_curve(fresh), alternatives(fresh)))[0]
    changed &= set(run.problem.units.recording)
    listed = [suspect["recording"] for suspect in run.summary["suspects"]]
    leading = len(changed.intersection(listed[: len(changed)]))
    found = len(changed.intersection(listed))
    return [name, seed, len(changed), leading, found, len(set(listed)) - found, f"{of_advice / seconds:.1%}"]


if __name__ == "__main__":
    given = arguments(__doc__, "folder", sets=",".join(SETS), share=0.05, seed=0, seeds=3, jobs=1)
    header = ["data", "seed", "wrong labels", "among as many first", "listed", "others listed", "share of the time"]
    seeds = range(given.seed, given.seed + given.seeds)
    print_table(header, (row(name, seed) for name in given.sets.split(",") for seed in seeds))
