"""A fall detector as C source, and as an Arduino library."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gafade.cost.pricing import cost_per_hour, event_price
from gafade.device.code import Code
from gafade.device.deciders import least_score
from gafade.device.firmware import Firmware, Footprint
from gafade.device.memory import Target
from gafade.device.profile import BLOCK
from gafade.falls.detector import Detector
from gafade.falls.firmware.contents import FallContents
from gafade.falls.firmware.footprint import footprint
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.simulate import simulate
from gafade.hardware.buffer import BufferLayout
from gafade.recordings.model import Recording
from gafade.recordings.sensors import ACCELEROMETER, Instrument, channel_names, instrument_of
from gafade.task.profile import Profile


class FallFirmware(Firmware):
    """The state machine cuts events, and a threshold decides. With `counts_per_unit`, the code is in integers."""

    code = Code(str(__package__), "A fall detector", "fall_detector", "fall_alarm", "alarm", "_falls")
    segment = "event"
    measuring_note = f"Samples are pushed in blocks of {BLOCK}."

    def __init__(self, detector: Detector, counts_per_unit: Mapping[Instrument, float] | None = None) -> None:
        self.detector: Detector = detector
        self.integer: IntegerDetector | None = IntegerDetector(detector, counts_per_unit) if counts_per_unit else None

    def context(self) -> dict[str, Any]:
        detector = self.detector
        context = {"stages": detector.stages, "has_trigger": True, "fewest_samples_apart": detector.stages.impact}
        if self.integer:
            others = range(ACCELEROMETER.width, len(channel_names(detector.placements)))
            return context | {
                "threshold_squared": self.integer.threshold,
                "least_score": self.integer.least_score,
                "sample_values": ["x", "y", "z", *(f"sample[{channel}]" for channel in others)],
            }
        return context | {
            "trigger_width": ACCELEROMETER.width,
            "threshold_squared": detector.trigger.threshold_squared,
            "decision_threshold": detector.decision_threshold,
            "least_score": least_score(detector.model, detector.decision_threshold),
        }

    def arduino_library(self, sources: Mapping[str, str]) -> dict[str, str]:
        """Its sketch plays a simulated fall, if possible one that raises an alarm."""
        falls, alarms_of = _simulated_falls(self.detector), (self.integer or self.detector).alarms
        if self.integer:
            falls = list(map(self.integer.counts, falls))
        samples = max(falls, key=lambda fall: len(alarms_of(fall)))
        context = {
            "rate_hz": self.detector.rate_hz,
            "printed": "each alarm's sample and probability",
            "about": f"A simulated fall. The detector raises {len(alarms_of(samples))} alarm(s) in it.",
        }
        return self.code.arduino_library(sources, "SimulatedFall", samples, context)

    def footprint(self, target: str) -> Footprint:
        return footprint(self.sources(), self.detector, self.integer, target)

    def contents(self, target: Target, buffer: BufferLayout | None) -> FallContents:
        return FallContents(self.detector.extractor, target, self.detector.model, 1, buffer)

    def estimated_work(self, profile: Profile) -> tuple[float, float]:
        per_sample = cost_per_hour(profile, 0, 0, 1 / 3600, self.detector.placements)
        return per_sample, event_price(profile, self.detector.extractor, type(self.detector.model)).of_all

    def changes(self, recordings: Sequence[Recording]) -> dict[str, Any]:
        assert self.integer
        in_floats, in_integers = list(map(self.detector.detect, recordings)), list(map(self.integer.detect, recordings))
        return self.integer.differences(recordings, in_floats, in_integers)


def _simulated_falls(detector: Detector) -> list[np.ndarray]:
    """The samples of one event from each of some simulated falls. Every accelerometer gets the same."""
    stages, falls = detector.stages, []
    for recording in simulate(2, ["waist"], repeats=1, rate_hz=detector.rate_hz).recordings:
        if not recording.falls:
            continue
        xyz = recording.signals["waist"]
        peak = int(np.linalg.norm(xyz, axis=1).argmax())
        xyz = xyz[np.arange(peak - stages.pre - 2, peak + stages.impact + stages.post + 2).clip(0, len(xyz) - 1)]
        signals = [
            xyz if instrument.is_accelerometer else np.zeros((len(xyz), instrument.width), np.float32)
            for instrument in map(instrument_of, detector.placements)
        ]
        falls.append(np.hstack(signals))
    return falls
