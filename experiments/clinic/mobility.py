"""The mobility tests against their data's own labels and values, and on recordings of other activities.

The folder holds tug.zip, balance.zip and balance-reference.csv.
"""

import io
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import gafade
from experiments.common import arguments, print_table
from gafade.clinic import sit_to_stand, tug
from gafade.clinic.motion import RATE_HZ, Motion
from gafade.clinic.phases import NotFound


def labelled_ends(path: Path) -> dict[str, np.ndarray]:
    """For each run, the seven times at which its label changes. A label on one sample alone is no phase."""
    found = {}
    with zipfile.ZipFile(path) as archive:
        for name in (name for name in archive.namelist() if name.endswith(".csv")):
            frame = pd.read_csv(io.BytesIO(archive.read(name)))
            time_s = (frame.timestamp - frame.timestamp.min()) / 1000
            is_lone = (frame.label != frame.label.shift()) & (frame.label != frame.label.shift(-1))
            label = pd.Series(["SEATED", *frame.label.mask(is_lone), "SEATED"]).ffill()
            changes = np.flatnonzero(label[1:].to_numpy() != label[:-1].to_numpy())
            found[name.removesuffix(".csv")] = time_s.to_numpy()[np.minimum(changes, len(frame) - 1)]
    return found


def phase_rows(table: pd.DataFrame, truth: dict[str, np.ndarray]) -> Iterator[list[object]]:
    ends = np.array([truth[name] for name in table.recording])
    ours = table[["tug.start_at_s", *(f"tug.{name}.duration_s" for name in tug.PHASES)]].to_numpy().cumsum(axis=1)
    for name, first, last in [("the whole test", 0, 6), *((name, at, at + 1) for at, name in enumerate(tug.PHASES))]:
        length = ends[:, last] - ends[:, first]
        error = ours[:, last] - ours[:, first] - length
        starts = np.abs(ours[:, first] - ends[:, first])
        figures = np.median(length), np.median(starts), *np.percentile(np.abs(error), [50, 90]), error.mean()
        yield [name, *(f"{each:.2f}" for each in figures)]
    inside = table["tug.turn_at_s"].between(ends[:, 2], ends[:, 3]).sum()
    print(f"\n{len(table)} runs found; {inside} first turns inside the label")


def other_activities(path: Path) -> None:
    data = gafade.load(path, placements=["waist"], gyroscope=True, rate_hz=RATE_HZ, progress=False)
    taken, rises = 0, Counter[int]()
    for recording in data.recordings:
        motion = Motion(recording.signals["waist"], recording.signals["waist_gyroscope"])
        try:
            taken += bool(tug.phases_of(motion))
        except NotFound:
            if "Sitting" in recording.name:
                rises[sum(each.name == "rise" for each in sit_to_stand.moves_of(motion))] += 1
    print(f"\n{taken} of {len(data.recordings)} recordings of other activities are taken for a Timed Up and Go")
    print(f"Recordings of sitting down and rising once, by the rises found: {dict(sorted(rises.items()))}")


if __name__ == "__main__":
    given = arguments(__doc__, "folder", "umafall", subjects="*")
    warnings.simplefilter("ignore")
    runs = gafade.mobility(given.folder / "tug.zip", "tug", subjects=given.subjects, progress=False)
    header = ["phase", "median length", "error of its start", "error of its length", "90th percentile", "bias"]
    print_table(header, phase_rows(runs, labelled_ends(given.folder / "tug.zip")))
    reference = given.folder / "balance-reference.csv"
    trials = gafade.mobility(given.folder / "balance.zip", "balance", join=reference, progress=False)
    for own, theirs in (("balance.velocity_cm_s", "COPvelo"), ("balance.area_cm2", "COParea")):
        print(f"{own}: within {(trials[own] / trials[theirs] - 1).abs().max():.3%} on {len(trials)} trials")
    other_activities(given.umafall)
