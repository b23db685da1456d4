"""What the exports of all tasks share: names, the description of the samples, the Arduino library, the footprint."""

import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gafade.device.calls import number
from gafade.device.emulator import Machine
from gafade.device.streaming import Streaming
from gafade.device.templates import comment, prose, rendered, require_free_name
from gafade.errors import InputError
from gafade.features.integer.features import integer_features
from gafade.features.integer.scales import MOST_COUNTS
from gafade.features.steps import compute, in_order
from gafade.hardware.descriptions import sensor_settings
from gafade.recordings.sensors import GYROSCOPE, Instrument, Sensor, channel_slices, instrument_of

CERTAIN = 10_000  # A probability of 1 in the integer code.
FEWEST_COUNTS_PER_G = 8


@dataclass(frozen=True)
class Code:
    """One task's C. Its templates are in the folder `c` of `package`. Symbols start with `name`, and `push` fills in
    a `result` of `result_type`. A user's name that is taken is offered with `suffix`.
    """

    package: str
    title: str
    name: str
    result_type: str
    result: str
    suffix: str

    def rendered(self, template: str, context: Mapping[str, Any]) -> str:
        """The text of a template."""
        return rendered(self.package, template, {**vars(self), **context})

    def with_name(self, sources: Mapping[str, str], name: str | None) -> dict[str, str]:
        """The files with another name, in their own names and in every symbol."""
        if name is None or name == self.name:
            return dict(sources)
        require_free_name(name, sources, self.suffix)
        words = {self.name: name, self.name.upper(): name.upper(), self.result_type: f"{name}_{self.result}"}
        words["example.c"] = f"{name}_example.c"
        pattern = re.compile("|".join(map(re.escape, words)))

        def renamed(text: str) -> str:
            return pattern.sub(lambda word: words[word[0]], text)

        return {renamed(path): renamed(text) for path, text in sources.items()}

    def arduino_library(
        self, sources: Mapping[str, str], sketch: str, samples: np.ndarray, context: Mapping[str, Any]
    ) -> dict[str, str]:
        """The sources as a library, with a sketch that plays some samples."""
        is_integer = samples.dtype == np.int16
        rows = [list(map(str if is_integer else number, row)) for row in samples.tolist()]
        context = {**context, "is_integer": is_integer, "type": "int16_t" if is_integer else "float", "samples": rows}
        return {
            "library.properties": self.rendered("arduino/library.properties", context),
            **{f"src/{name}": text for name, text in sources.items() if name != "example.c"},
            f"examples/{sketch}/{sketch}.ino": self.rendered("arduino/sketch.ino", context),
            f"examples/{sketch}/samples.h": self.rendered("arduino/samples.h", context),
        }


def described(detector: Streaming, counts_per_unit: Mapping[Instrument, float] | None = None) -> dict[str, Any]:
    """What a header says of a detector's samples. The text above the `sensors` describes an accelerometer."""
    sensors = list(map(Sensor.named, detector.placements))

    def line(name: str, instrument: Instrument) -> str:
        if counts_per_unit:
            return f"{name}, at {counts_per_unit[instrument]:g} counts per {instrument.unit}"
        other = f" (instead: {', '.join(instrument.channels)}, in {instrument.unit})"
        return name + other * (not instrument.is_accelerometer)

    return {
        "is_integer": bool(counts_per_unit),
        "sensors": [line(comment(sensor.name), sensor.instrument) for sensor in sensors],
        "placement_count": len({sensor.placement for sensor in sensors}),
        "sample_width": sum(sensor.instrument.width for sensor in sensors),
        "rate_hz": detector.rate_hz,
        "low_pass": detector.low_pass,
        "part": _part(detector, any(sensor.instrument == GYROSCOPE for sensor in sensors)),
        "filtered": list(map(comment, detector.low_pass.sensors if detector.low_pass else ())),
    }


def _part(detector: Streaming, has_gyroscope: bool) -> dict[str, Any] | None:
    """What a header says of the sensor that the detector was trained for."""
    if (hardware := detector.hardware) is None:
        return None
    settings = map(prose, sensor_settings(hardware, detector.rate_hz, has_gyroscope))
    return {
        "name": prose(hardware.sensor.name),
        "settings": [line for each in settings for line in textwrap.wrap(each, 110, subsequent_indent="  ")],
        "buffer_samples": hardware.buffer_samples(detector.rate_hz, has_gyroscope),
    }


class InCounts:
    """A detector's `features` in integer arithmetic, in its order, for sensors with these scales."""

    def __init__(self, detector: Streaming, counts_per_unit: Mapping[Instrument, float]) -> None:
        self.counts_per_unit, self._placements = counts_per_unit, detector.placements
        if GYROSCOPE in map(instrument_of, detector.placements) and not 1 <= counts_per_unit.get(GYROSCOPE, 0) <= 1e5:
            raise InputError(
                "The detector has a gyroscope. Give the size of its count, as in `gyroscope_units='0.07 deg/s'`."
            )
        self.by_sensor = integer_features(detector.extractor, counts_per_unit)
        by_column = {column: each for own in self.by_sensor.values() for column, each in own.items()}
        self.features = [by_column[column] for column in sorted(by_column)]

    def counts(self, samples: np.ndarray) -> np.ndarray:
        """What a sensor would send for samples in the detector's units: rounded, and clipped to 16 bits."""
        instruments = list(map(instrument_of, self._placements))
        per_unit = np.repeat([self.counts_per_unit[each] for each in instruments], [each.width for each in instruments])
        return np.rint(samples * per_unit).clip(-MOST_COUNTS, MOST_COUNTS - 1).astype(np.int16)

    def values(self, windows: np.ndarray) -> np.ndarray:
        """The integer features of windows of shape (windows, channels, length)."""
        table, slices = np.empty((len(windows), len(self.features)), np.int64), channel_slices(self._placements)
        for sensor, own in self.by_sensor.items():
            found = compute(in_order(each.step for each in own.values()), windows[:, slices[sensor]])
            for column, each in own.items():
                table[:, column] = found[each.step]
        return table


@dataclass(frozen=True)
class Footprint:
    """Flash includes the maths routines that are linked in, and RAM the deepest stack that was seen.

    For activities, an event is a window.
    """

    flash_bytes: int
    ram_bytes: int
    instructions_per_sample: float
    instructions_per_event: float

    @classmethod
    def of(cls, emulator: Machine, per_sample: float, per_event: float) -> "Footprint":
        """The footprint of a program that has run, and whose detector is named state."""
        return cls(emulator.flash_bytes, emulator.symbols["state"][1] + emulator.stack_bytes, per_sample, per_event)
