"""The files of an export: their names, and the Arduino library."""

import re
from collections.abc import Mapping

import numpy as np

from gafade.device.calls import number
from gafade.device.templates import require_free_name
from gafade.falls.detector import Detector
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.firmware.templates import rendered
from gafade.falls.simulate import simulate
from gafade.recordings.sensors import instrument_of

DEFAULT_NAME = "fall_detector"


def with_name(sources: Mapping[str, str], name: str) -> dict[str, str]:
    """The files with `name` in place of fall_detector, in their own names and in every symbol."""
    if name == DEFAULT_NAME:
        return dict(sources)
    require_free_name(name, sources, "_falls")
    words = {DEFAULT_NAME: name, DEFAULT_NAME.upper(): name.upper(), "fall_alarm": f"{name}_alarm"}
    words["example.c"] = f"{name}_example.c"
    pattern = re.compile("|".join(map(re.escape, words)))

    def renamed(text: str) -> str:
        return pattern.sub(lambda word: words[word[0]], text)

    return {renamed(path): renamed(text) for path, text in sources.items()}


def arduino_library(sources: Mapping[str, str], detector: Detector | IntegerDetector) -> dict[str, str]:
    """The sources as a library, with a sketch that plays a simulated fall."""
    samples, alarms = _simulated_fall(detector)
    is_integer = isinstance(detector, IntegerDetector)
    context = {
        "is_integer": is_integer,
        "type": "int16_t" if is_integer else "float",
        "rate_hz": _plain(detector).rate_hz,
        "samples": [list(map(str if is_integer else number, row)) for row in samples.tolist()],
        "alarms": alarms,
    }
    return {
        "library.properties": rendered("arduino/library.properties", context),
        **{f"src/{name}": text for name, text in sources.items() if name != "example.c"},
        "examples/SimulatedFall/SimulatedFall.ino": rendered("arduino/sketch.ino", context),
        "examples/SimulatedFall/samples.h": rendered("arduino/samples.h", context),
    }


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
