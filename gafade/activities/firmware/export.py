"""An activity detector as C source, and as an Arduino library."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gafade.activities.costs import sample_cost, window_price
from gafade.activities.detector import ActivityDetector
from gafade.activities.firmware.footprint import WINDOWS_MEASURED, Board
from gafade.activities.firmware.integer import IntegerActivities
from gafade.activities.simulate import simulate_activities
from gafade.activities.table import smoothing_weight
from gafade.device.code import Code
from gafade.device.firmware import Firmware, Footprint
from gafade.device.templates import comment, string
from gafade.recordings.model import Recording
from gafade.recordings.sensors import ACCELEROMETER, Instrument
from gafade.task.profile import Profile


class ActivityFirmware(Firmware):
    """Windows are cut at fixed steps, and the highest score decides. With `counts_per_unit`, it is in integers."""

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
        }

    def simulated_samples(self, windows: int) -> np.ndarray:
        """Enough simulated walking for some windows, in the code's arithmetic. Every sensor gets the same."""
        window = self.detector.window
        recording = simulate_activities(1, ["waist"], repeats=1, rate_hz=max(window.rate_hz, 1)).recordings[0]
        walk = next(activity for activity in recording.activities if activity.label == "walking")
        length = window.samples + (windows - 1) * window.step
        xyz = np.resize(recording.signals["waist"][walk.start : walk.stop], (length, 3))
        samples = np.tile(xyz, len(self.detector.placements))
        return self.integer.counts(samples) if self.integer else samples

    def arduino_library(self, sources: Mapping[str, str]) -> dict[str, str]:
        context = {
            "rate_hz": self.detector.rate_hz,
            "printed": "each window's class and probability",
            "about": "Two windows of simulated walking. They are unlike the training data, so any class may come out.",
        }
        return self.code.arduino_library(sources, "SimulatedWalk", self.simulated_samples(2), context)

    def footprint(self, target: str) -> Footprint:
        board = Board(self.sources(), self.integer is not None, target)
        return board.footprint(self.detector.window, self.simulated_samples(1 + WINDOWS_MEASURED))

    def estimated_work(self, profile: Profile) -> tuple[float, float]:
        detector = self.detector
        price = window_price(
            profile, detector.extractor, type(detector.model), len(detector.classes), detector.smooth_s > 0, {}
        )
        return sample_cost(profile, len(detector.placements)), price.of_all

    def changes(self, recordings: Sequence[Recording]) -> dict[str, Any]:
        assert self.integer
        windows = changed = 0
        for recording in recordings:
            samples = recording.samples(self.detector.placements)
            pairs = list(zip(self.detector.predictions(samples), self.integer.predictions(samples), strict=True))
            windows += len(pairs)
            changed += sum(in_floats.label != in_integers.label for in_floats, in_integers in pairs)
        return {"counts_per_g": self.integer.counts_per_unit[ACCELEROMETER], "windows": windows, "changed": changed}
