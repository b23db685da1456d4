"""An activity detector as C source, and as an Arduino library."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gafade.activities.detector import ActivityDetector
from gafade.activities.firmware.integer import PER_DEVIATION, IntegerActivities, linear_weights
from gafade.activities.simulate import simulate_activities
from gafade.activities.table import smoothing_weight
from gafade.device.body import Body
from gafade.device.firmware import CERTAIN, Code, described
from gafade.device.integer_body import IntegerBody
from gafade.device.templates import comment, string

CODE = Code(
    str(__package__), "An activity detector", "activity_detector", "activity_prediction", "prediction", "_model"
)
Either = ActivityDetector | IntegerActivities


def plain(detector: Either) -> ActivityDetector:
    """The detector in floating point."""
    return detector.detector if isinstance(detector, IntegerActivities) else detector


def c_sources(detector: Either) -> dict[str, str]:
    """activity_detector.h, activity_detector.c and example.c, with only the chosen features' kernels."""
    context = _in_integers(detector) if isinstance(detector, IntegerActivities) else _in_floats(detector)
    classes, folder = plain(detector).classes, "integer/" * context["is_integer"]
    context |= {"window": plain(detector).window, "names": list(map(string, classes))}
    context["commented"] = list(map(comment, classes))
    return {
        "activity_detector.h": CODE.rendered("activity_detector.h", context),
        "activity_detector.c": CODE.rendered(f"{folder}activity_detector.c", context),
        "example.c": CODE.rendered("example.c", context),
    }


def _in_floats(detector: ActivityDetector) -> dict[str, Any]:
    return described(detector) | {
        "weights": (linear_weights(detector) / np.append(detector.model.scale, 1)).tolist(),
        "means": detector.model.mean.tolist(),
        "smoothing": smoothing_weight(detector.window, detector.smooth_s) * bool(detector.smooth_s),
        "sample_type": "float",
        **Body(detector.extractor, detector.placements).context,
    }


def _in_integers(integer: IntegerActivities) -> dict[str, Any]:
    body = IntegerBody(integer.detector.extractor, integer.by_sensor, integer.detector.placements)
    body.kernels.add("shrink")
    return described(integer.detector, integer.counts_per_unit) | {
        **{name: getattr(integer, name) for name in ("scalings", "weights", "intercepts", "shift", "smoothing")},
        "per_deviation": PER_DEVIATION,
        "certain": CERTAIN,
        "sample_type": "int16_t",
        **body.context(CODE.name, is_linear=True),
    }


def simulated_samples(detector: Either, windows: int) -> np.ndarray:
    """Enough simulated walking for some windows, in the detector's arithmetic. Every sensor gets the same."""
    own = plain(detector)
    recording = simulate_activities(1, ["waist"], repeats=1, rate_hz=max(own.rate_hz, 1)).recordings[0]
    walk = next(each for each in recording.activities if each.label == "walking")
    xyz = np.resize(recording.signals["waist"][walk.start : walk.stop], (windows * own.window.samples, 3))
    samples = np.tile(xyz[: own.window.samples + (windows - 1) * own.window.step], len(own.placements))
    return detector.counts(samples) if isinstance(detector, IntegerActivities) else samples


def arduino_library(sources: Mapping[str, str], detector: Either) -> dict[str, str]:
    """The sources as a library, with a sketch that plays two simulated windows."""
    context = {
        "rate_hz": plain(detector).rate_hz,
        "printed": "each window's class and probability",
        "about": "Two windows of simulated walking. They are unlike the training data, so any class may come out.",
    }
    return CODE.arduino_library(sources, "SimulatedWalk", simulated_samples(detector, 2), context)
