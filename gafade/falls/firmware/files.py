"""A fall detector as an Arduino library."""

from collections.abc import Mapping

import numpy as np

from gafade.falls.detector import Detector
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.firmware.templates import CODE
from gafade.falls.simulate import simulate
from gafade.recordings.sensors import instrument_of


def arduino_library(sources: Mapping[str, str], detector: Detector | IntegerDetector) -> dict[str, str]:
    """The sources as a library, with a sketch that plays a simulated fall."""
    samples, alarms = _simulated_fall(detector)
    context = {
        "rate_hz": _plain(detector).rate_hz,
        "printed": "each alarm's sample and probability",
        "about": f"A simulated fall. The detector raises {alarms} alarm(s) in it.",
    }
    return CODE.arduino_library(sources, "SimulatedFall", samples, context)


def _plain(detector: Detector | IntegerDetector) -> Detector:
    return detector.detector if isinstance(detector, IntegerDetector) else detector


def _simulated_fall(detector: Detector | IntegerDetector) -> tuple[np.ndarray, int]:
    """The samples of a simulated fall, if possible one that raises an alarm, and how many it raises."""
    plain, found = _plain(detector), []
    stages = plain.stages
    for recording in (
        each for each in simulate(2, ["waist"], repeats=1, rate_hz=plain.rate_hz).recordings if each.falls
    ):
        xyz = recording.signals["waist"]
        peak = int(np.linalg.norm(xyz, axis=1).argmax())
        xyz = xyz[np.arange(peak - stages.pre - 2, peak + stages.impact + stages.post + 2).clip(0, len(xyz) - 1)]
        instruments = map(instrument_of, plain.placements)
        samples = np.hstack(
            [xyz if each.is_accelerometer else np.zeros((len(xyz), each.width)) for each in instruments]
        )
        if isinstance(detector, IntegerDetector):
            found.append((counts := detector.counts(samples), len(detector.alarms(counts))))
        else:
            found.append((samples.astype(np.float32), len(detector.alarms(samples))))
    return max(found, key=lambda each: each[1])
