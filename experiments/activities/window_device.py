"""An activity run's exported C: how often it gives Python's class, and the footprints of the rows near the default."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import gafade
from experiments.common import arguments, print_table
from gafade.activities.firmware.export import ActivityFirmware
from gafade.device.templates import write_sources
from gafade.features.integer.features import USUAL_COUNTS


def labels_in_c(firmware: ActivityFirmware, samples: np.ndarray) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        write_sources(firmware.sources(), Path(folder), overwrite=False)
        subprocess.run(["cc", "-O2", "example.c", "activity_detector.c", "-lm"], cwd=folder, check=True)
        text = "\n".join(" ".join(map(str, row)) for row in samples.tolist())
        done = subprocess.run([Path(folder, "a.out")], input=text, capture_output=True, text=True, check=True)
    return np.array([line.split(" ", 2)[2] for line in done.stdout.splitlines()])


def agreement(detector: gafade.ActivityDetector, data: Path) -> Iterator[tuple[str, int, int]]:
    recordings = gafade.load(data, window_s=3, rate_hz=detector.rate_hz, progress=False).recordings
    samples = np.concatenate([each.samples(detector.placements) for each in recordings])
    known = [each.label for each in detector.predictions(samples)]
    for name, scales in (("floating point", None), ("integers", USUAL_COUNTS)):
        code = ActivityFirmware(detector, scales)
        values = code.integer.counts(samples) if code.integer else samples
        yield name, len(known), int((labels_in_c(code, values) != known).sum())


def footprints(run: gafade.Run, within: float) -> Iterator[tuple[object, ...]]:
    default, chosen = run.summary["held_out"]["f_score"], run.summary["chosen"]["row"]
    for row, score in enumerate(run.held_out_by_row[: chosen + 1]):
        if score >= default - within or row == chosen:
            detector = run.choose(row).detector
            sizes = (ActivityFirmware(detector, scales).footprint("cortex-m0") for scales in (USUAL_COUNTS, None))
            cells = [f"{own.flash_bytes:,} / {own.ram_bytes:,} / {own.instructions_per_event:,.0f}" for own in sizes]
            yield f"{row}{' (default)' * (row == chosen)}", len(detector.features), f"{score:.4f}", *cells


if __name__ == "__main__":
    given = arguments(__doc__, "run", "data", within=0.01)
    stored = gafade.load_run(given.run)
    print_table(["code", "windows", "with another class than in Python"], agreement(stored.detector, given.data))
    sizes = (f"{name}: flash / RAM / instructions per window" for name in ("integers", "floating point"))
    print_table(["row", "features", "held-out F of its budget", *sizes], footprints(stored, given.within))
