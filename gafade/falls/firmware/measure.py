"""Measuring the shipped cost profiles in the emulator."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from gafade.cost.cases import SEGMENT_LENGTHS
from gafade.cost.pricing import price_of
from gafade.device.integer_profile import integer_counts
from gafade.device.profile import counted_profile, float_counts
from gafade.falls.costs import cases_of, typical_events
from gafade.falls.detector import Detector
from gafade.falls.firmware.export import FallFirmware
from gafade.falls.segmentation import Stages, Trigger
from gafade.features.integer.features import USUAL_COUNTS
from gafade.models.linear import Linear
from gafade.recordings.sensors import ACCELEROMETER
from gafade.task.profile import INTEGER, Profile

_USUAL_LENGTH = 32  # Integer kernels of plain numbers are measured once, at this length.


def measure_device(name: str, show: Callable[[float], None] = lambda _: None) -> Profile:
    """Count every kernel's instructions over a range of lengths, as a mean over simulated events."""
    target = name.replace(INTEGER, "")
    counts = float_counts(cases_of("all"), target) if name == target else integer_counts(integer_cases(), target)
    return _with_overheads(counted_profile(name, counts, show), target)


def integer_cases() -> Iterator[tuple[Stages, np.ndarray]]:
    """Stages of each length, with typical events. They are unequal, since only then is a scale changed."""
    for length in sorted(SEGMENT_LENGTHS, key=lambda length: length != _USUAL_LENGTH):
        stages = Stages(float(length), length * 3 // 2, length, length)
        yield stages, typical_events(stages, ACCELEROMETER)


def _with_overheads(profile: Profile, target: str) -> Profile:
    """What exported detectors cost in addition to their kernels: per feature, event, sample and sensor."""

    def beyond_kernels(placements: str, stages: Sequence[str], axes: str) -> tuple[float, float]:
        features = [f"{placement}.{stage}.{axis}_mean" for placement in placements for stage in stages for axis in axes]
        numbers = np.random.default_rng(0).uniform(0.5, 2, (3, len(features)))
        model = Linear(numbers[0], numbers[1], {"weights": numbers[2], "intercept": -1.0})
        detector = Detector(list(placements), 20.0, Trigger(), features, model)
        measured = FallFirmware(detector, USUAL_COUNTS if profile.is_integer else None).footprint(target)
        return measured.instructions_per_event - price_of(
            profile, detector.extractor
        ).of_all, measured.instructions_per_sample

    stages = ("pre", "impact", "post")
    (least, _), (nine, one_sensor), (_, two_sensors) = (
        beyond_kernels("a", stages[:1], "x"), beyond_kernels("a", stages, "xyz"), beyond_kernels("ab", stages, "xyz"),
    )  # fmt: skip
    weighing, buffering = max((nine - least) / 8, 1), two_sensors - one_sensor
    overheads = {
        "weighing": weighing,
        "judging": max(least - weighing, 0),
        "buffering": buffering,
        "event_finding": one_sensor - buffering,
    }
    return replace(profile, **{name: round(value, 1) for name, value in overheads.items()})  # type: ignore[arg-type]
