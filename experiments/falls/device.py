"""The default detector as C, in floating point and in integers: its footprint, its alarms, and random masks' prices."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

import gafade
from experiments.common import arguments, print_table
from gafade.cost.named import shipped_profile
from gafade.cost.pricing import price_of
from gafade.device.firmware import Footprint
from gafade.device.templates import write_sources
from gafade.falls.firmware.export import FallFirmware
from gafade.falls.segmentation import Trigger, find_events
from gafade.recordings.sensors import ACCELEROMETER
from gafade.task.profile import IN_INSTRUCTIONS, INTEGER

MARGIN = 1e-3


def parity(detector: gafade.Detector, data: gafade.Dataset) -> list[int]:
    """Recordings, events, alarms, events within the margin of one half, and alarms that differ."""
    totals = np.zeros(5, int)
    with tempfile.TemporaryDirectory() as folder:
        write_sources(FallFirmware(detector).sources(), Path(folder), overwrite=False)
        subprocess.run(["cc", "-std=c99", "-O2", "example.c", "fall_detector.c", "-lm"], cwd=folder, check=True)
        for recording in data.with_all(detector.placements).recordings:
            samples = recording.samples(detector.placements)
            text = ("%.9g " * samples.shape[1] + "\n") * len(samples) % tuple(samples.ravel().tolist())
            lines = subprocess.run(f"{folder}/a.out", input=text, capture_output=True, text=True, check=True).stdout
            peaks = find_events(samples[:, :3], detector.trigger, data.rate_hz)
            values = detector.extractor(detector.extractor.windows(recording.signals, peaks))
            near = (np.abs(detector.model.probabilities(values) - 0.5) < MARGIN).sum()
            alarms = {alarm.sample for alarm in detector.detect(recording)}
            totals += [
                1,
                len(peaks),
                len(alarms),
                near,
                len(alarms ^ {int(line.split()[0]) for line in lines.splitlines()}),
            ]
    return totals.tolist()


def measured(detector: gafade.Detector, profile: str) -> Footprint:
    target = profile.removesuffix(INTEGER)
    return FallFirmware(detector, None if target == profile else {ACCELEROMETER: 2048}).footprint(target)


def in_integers(detector: gafade.Detector, data: gafade.Dataset, counts_per_g: int) -> list[object]:
    found = gafade.score(detector, data, integer=True, counts_per_g=counts_per_g, progress=False)
    compared = found["integer"]
    return [
        *(compared[key] for key in ("counts_per_g", "alarms", "lost", "gained", "moved")),
        f"{found['f_score'] - compared['floating_point_f_score']:+.4f}",
        f"{FallFirmware(detector, {ACCELEROMETER: counts_per_g}).integer.model.error:.2g}",
    ]


def price_errors(run: gafade.Run, target: str, masks: int) -> list[str]:
    rng, errors = np.random.default_rng(0), []
    for _ in range(masks):
        mask = sorted(rng.choice(len(run.problem.features), rng.integers(1, 13), replace=False))
        model = run.settings.learner.model(*run.problem.training_rows(mask))
        detector = gafade.Detector(
            run.problem.sensors_of(mask),
            run.data["rate_hz"],
            Trigger.of(run.settings),
            run.problem.names_of(mask),
            model,
        )
        errors.append(
            abs(
                price_of(shipped_profile(target), detector.extractor).of_all
                / measured(detector, target).instructions_per_event
                - 1
            )
        )
    return [f"{np.median(errors):.1%}", f"{max(errors):.1%}"]


if __name__ == "__main__":
    given = arguments(__doc__, "data", masks=20)
    dataset = gafade.load(given.data)
    found = gafade.select(dataset, outer="none", progress=False)
    print(found.detector, *found.detector.features)
    print_table(
        ["target", "flash (bytes)", "RAM (bytes)", "per sample", "per event", "price error: median", "worst"],
        (
            [
                target,
                *(f"{value:,.0f}" for value in vars(measured(found.detector, target)).values()),
                *price_errors(found, target, given.masks),
            ]
            for target in IN_INSTRUCTIONS
        ),
    )
    print_table(
        ["recordings", "events", "alarms", "within the margin", "alarms that differ"], [parity(found.detector, dataset)]
    )
    print_table(
        ["counts per g", "alarms", "lost", "gained", "moved", "change in F", "guaranteed error of the log-odds"],
        (in_integers(found.detector, dataset, counts_per_g) for counts_per_g in (64, 256, 2048, 4096)),
    )
