"""What a public set adds to the falls of a small lab.

The lab is a few random subjects of one set, who all fell. The public set is half the subjects of another, at the same
placement. Each detector is scored on the rest of both, at 20 Hz and for any mounting.
FOLDER holds the files of `PAIRS`.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

import gafade
from experiments.common import arguments, print_table
from gafade.falls.stress.conditions import CONDITIONS, SOFTER

PAIRS = [
    ("waist", "sisfall.parquet", "umafall.zip"),
    ("waist", "umafall.zip", "sisfall.parquet"),
    ("wrist", "fallalld-wrist.parquet", "umafall.zip"),
    ("wrist", "umafall.zip", "fallalld-wrist.parquet"),
]


@cache
def loaded(file: str, placement: str) -> gafade.Dataset:
    return gafade.load(given.folder / file, placements=placement, rate_hz=20, progress=False)


def only(data: gafade.Dataset, subjects: Sequence[str]) -> gafade.Dataset:
    return gafade.load(data, subjects=",".join(subjects), progress=False)


def softened(data: gafade.Dataset, placement: str) -> gafade.Dataset:
    """As in the stress test."""
    soften = next(condition.change for condition in CONDITIONS if condition.name == SOFTER)
    recordings = (
        replace(recording, signals={placement: soften(recording, placement)}) for recording in data.recordings
    )
    return replace(data, recordings=tuple(recordings))


def scores(placement: str, of_lab: gafade.Dataset, public: gafade.Dataset, seed: int) -> list[list[float]]:
    """On each test set, without the public set and with it."""
    rng = np.random.default_rng(seed)
    who_fell = sorted({recording.subject for recording in of_lab.recordings if recording.falls})
    in_lab = rng.choice(who_fell, given.subjects, replace=False)
    added, unseen = np.array_split(rng.permutation(public.subjects), 2)
    others = only(of_lab, [subject for subject in of_lab.subjects if subject not in in_lab])
    tests = [others, softened(others, placement), only(public, unseen)]
    lab = only(of_lab, in_lab)
    options = {"mounting": "any", "outer": "none", "seed": seed, "jobs": 1, "progress": False}
    runs = [gafade.select(data, **options) for data in (lab, [lab, only(public, added)])]
    return [[gafade.score(run, test, progress=False)["f_score"] for run in runs] for test in tests]


def row(placement: str, lab_file: str, public_file: str) -> list[str]:
    sets = loaded(lab_file, placement), loaded(public_file, placement)
    means = np.mean([scores(placement, *sets, seed) for seed in range(given.labs)], axis=0)
    return [placement, lab_file, public_file, *(f"{alone:.3f} → {together:.3f}" for alone, together in means)]


if __name__ == "__main__":
    given = arguments(__doc__, "folder", subjects=4, labs=5)
    tested = ["the lab's other people", "the same, with softer falls", "the public set's other people"]
    print_table(["placement", "lab", "public set", *tested], (row(*pair) for pair in PAIRS))
