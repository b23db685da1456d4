"""What the filter over time costs where bouts are shorter in use than in training. All data is simulated.

Each training recording holds one activity. The detector then runs on continuous recordings of new people.
"""

from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np

import gafade
from experiments.common import arguments, print_table
from gafade.activities import simulate

CASES = list(product(["waist", "thigh", "wrist", "waist,thigh,wrist"], [20, 120]))


def one_activity_each(placements: list[str], bout_s: float, seed: int) -> gafade.Dataset:
    with patch.object(simulate, "_BOUT_S", (bout_s, bout_s)):
        dataset = gafade.simulate_activities(8, placements, repeats=1, seed=seed)
    recordings = [
        replace(
            recording,
            name=f"{recording.name} {bout.label}",
            signals={name: signal[bout.start + 25 : bout.stop - 25] for name, signal in recording.signals.items()},
            activities=(replace(bout, start=0, stop=bout.stop - bout.start - 50),),
        )
        for recording in dataset.recordings
        for bout in recording.activities
    ]
    return replace(dataset, recordings=tuple(recordings))


def figures(placements: list[str], bout_s: float, seed: int) -> list[float]:
    trained = one_activity_each(placements, bout_s, seed)
    new = gafade.simulate_activities(12, placements, seed=100 + seed)
    options = {"window_s": 3, "outer": "none", "seed": seed, "jobs": 1, "progress": False}
    plain, filtered = (gafade.select(trained, smooth_s=smooth_s, **options) for smooth_s in (0, "auto"))
    f_scores = [gafade.score(run, new, progress=False)["f_score"] for run in (plain, filtered)]
    return [*f_scores, f_scores[1] - f_scores[0], filtered.summary["chosen"]["filter_strength"]]


if __name__ == "__main__":
    given = arguments(__doc__, seeds=3)
    rows = (
        [
            placements,
            bout_s,
            *np.mean([figures(placements.split(","), bout_s, seed) for seed in range(given.seeds)], axis=0).round(3),
        ]
        for placements, bout_s in CASES
    )
    print_table(["placements", "training bouts (s)", "--smooth 0", "default", "difference", "strength"], rows)
