"""An activity detector as C source, and as an Arduino library."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gafade.activities.costs import Parts, sample_cost, window_price
from gafade.activities.deciding.filter import MOST_BEHIND
from gafade.activities.deciding.novelty import WEIGHT_BITS
from gafade.activities.detector import ActivityDetector, Memory
from gafade.activities.firmware.contents import ActivityContents
from gafade.activities.firmware.footprint import WINDOWS_MEASURED, Board
from gafade.activities.firmware.integer import IntegerActivities
from gafade.activities.simulate import simulate_activities
from gafade.activities.table import smoothing_weight
from gafade.device.code import Code
from gafade.device.firmware import Firmware, Footprint
from gafade.device.memory import Target
from gafade.device.templates import comment, string
from gafade.hardware.buffer import BufferLayout
from gafade.recordings.model import Recording
from gafade.recordings.sensors import ACCELEROMETER, Instrument, channel_slices, instrument_of
from gafade.task.profile import Profile


class ActivityFirmware(Firmware):
    """Windows at fixed steps go to the model and the decider. With `counts_per_unit`, it is in integers."""

    code = Code(
        str(__package__), "An activity detector", "activity_detector", "activity_prediction", "prediction", "_model"
    )
    segment = "window"

    def __init__(self, detector: ActivityDetector, counts_per_unit: Mapping[Instrument, float] | None = None) -> None:
        self.detector: ActivityDetector = detector
        self.integer: IntegerActivities | None = None
        if counts_per_unit:
            self.integer = IntegerActivities(detector, counts_per_unit)

    def context(self) -> dict[str, Any]:
        detector = self.detector
        smoothing: float | None = None
        if detector.smooth_s:
            if self.integer:
                smoothing = self.integer.smoothing
            else:
                smoothing = smoothing_weight(detector.window, detector.smooth_s)
        return {
            "window": detector.window,
            "fewest_samples_apart": "ACTIVITY_DETECTOR_STEP",
            "overlap": 0,  # The buffer slides, and does not wrap.
            "smoothing": smoothing,
            "names": list(map(string, detector.classes)),
            "commented": list(map(comment, detector.classes)),
            "filter": self._filter_numbers(),
            "novelty": self._novelty_numbers(),
            "events": detector.decider.events,
        }

    def _filter_numbers(self) -> dict[str, Any] | None:
        class_filter = self.integer.filter if self.integer else self.detector.decider.filter
        if class_filter is None:
            return None
        number, per_logit = (int, self.detector.model.per_logit) if self.integer else (float, 1)
        return {
            "offsets": class_filter.offsets.astype(number),
            "stays": class_filter.stays.astype(number),
            "switches": class_filter.switches.T.astype(number),
            "least_evidence": -round(MOST_BEHIND * per_logit),
        }

    def _novelty_numbers(self) -> dict[str, Any] | None:
        novelty = self.detector.decider.novelty
        if novelty is None:
            return None
        slices = channel_slices(self.detector.placements).items()
        accelerometers = [channels.start for sensor, channels in slices if instrument_of(sensor).is_accelerometer]
        if self.detector.gravity_free_scale:  # Such a signal may well read zero.
            accelerometers = []
        if self.integer and self.integer.novelty:
            return {**vars(self.integer.novelty), "weight_bits": WEIGHT_BITS, "accelerometers": accelerometers}
        limit = novelty.limit * len(self.detector.features)
        return {
            "means": novelty.means,
            "weights": 1 / novelty.deviations,
            "limit": limit,
            "accelerometers": accelerometers,
        }

    def simulated_samples(self, windows: int) -> np.ndarray:
        """Enough simulated walking for some windows, in the code's arithmetic. Every sensor gets the same."""
        window = self.detector.window
        recording = simulate_activities(1, ["waist"], repeats=1, rate_hz=max(window.rate_hz, 1)).recordings[0]
        walk = next(activity for activity in recording.activities if activity.label == "walking")
        length = window.samples + (windows - 1) * window.step
        xyz = np.resize(recording.signals["waist"][walk.start : walk.stop], (length, 3))
        if self.detector.gravity_free_scale:
            xyz -= xyz.mean(axis=0)
        samples = np.tile(xyz, len(self.detector.placements))
        return self.integer.counts(samples) if self.integer else samples

    def arduino_library(self, sources: Mapping[str, str]) -> dict[str, str]:
        context = {
            "rate_hz": self.detector.rate_hz,
            "printed": "each event" if self.detector.events else "each window's class and probability",
            "about": "Two windows of simulated walking. They are unlike the training data, so any class may come out.",
        }
        return self.code.arduino_library(sources, "SimulatedWalk", self.simulated_samples(2), context)

    def footprint(self, target: str) -> Footprint:
        board = Board(self.sources(), self.integer is not None, target)
        return board.footprint(self.detector.window, self.simulated_samples(1 + WINDOWS_MEASURED))

    @property
    def _parts(self) -> Parts:
        decider = self.detector.decider
        has_order = bool(decider.filter and decider.filter.has_order)
        averages = self.detector.smooth_s > 0
        return Parts(averages, bool(decider.filter), has_order, bool(decider.novelty), bool(decider.events))

    def contents(self, target: Target, buffer: BufferLayout | None) -> ActivityContents:
        detector, classes = self.detector, self.detector.classes
        return ActivityContents(detector.extractor, target, detector.model, len(classes), buffer, classes, self._parts)

    def estimated_work(self, profile: Profile) -> tuple[float, float]:
        detector, parts = self.detector, self._parts
        price = window_price(profile, detector.extractor, type(detector.model), len(detector.classes), parts, {})
        return sample_cost(profile, len(detector.placements)), price.of_all

    def changes(self, recordings: Sequence[Recording]) -> dict[str, Any]:
        assert self.integer
        windows = changed = 0
        for recording in recordings:
            samples = recording.samples(self.detector.placements)
            of_floats, of_integers = (twin.judged(samples, 0, Memory())[0] for twin in (self.detector, self.integer))
            pairs = list(zip(of_floats, of_integers, strict=True))
            windows += len(pairs)
            changed += sum(in_floats.label != in_integers.label for in_floats, in_integers in pairs)
        return {"counts_per_g": self.integer.counts_per_unit[ACCELEROMETER], "windows": windows, "changed": changed}
