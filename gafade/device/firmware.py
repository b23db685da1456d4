"""A detector as C. Its features and its model are the same for every task, which adds how to cut and to decide."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from gafade.device.body import Body
from gafade.device.code import Code
from gafade.device.deciders import LOGISTIC, LOGIT_STEP_BITS
from gafade.device.emulator import Machine
from gafade.device.in_counts import PER_DEVIATION, InCounts
from gafade.device.integer_body import IntegerBody
from gafade.device.streaming import Streaming
from gafade.device.templates import comment, prose
from gafade.hardware.descriptions import sensor_settings
from gafade.models.base import CERTAIN
from gafade.recordings.model import Recording
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE, Sensor, instrument_of
from gafade.task.profile import Profile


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


class Firmware(ABC):
    """A `detector` in floating point or, if it has an `integer` twin, in integers.

    `code` has the task's names and templates. `segment` is its word for what gets a decision.
    `measuring_note` says how the integer code's footprint is measured, if that needs saying.
    """

    code: ClassVar[Code]
    segment: ClassVar[str]
    measuring_note: ClassVar[str] = ""

    detector: Streaming
    integer: InCounts | None

    @abstractmethod
    def context(self) -> dict[str, Any]:
        """What the task's templates need to cut and to decide."""

    @abstractmethod
    def arduino_library(self, sources: Mapping[str, str]) -> dict[str, str]:
        """The sources as a library, with a sketch that plays simulated samples."""

    @abstractmethod
    def footprint(self, target: str) -> Footprint:
        """Compile the code, and run it on simulated samples."""

    @abstractmethod
    def estimated_work(self, profile: Profile) -> tuple[float, float]:
        """The work for each sample and for each segment, by a profile."""

    @abstractmethod
    def changes(self, recordings: Sequence[Recording]) -> dict[str, Any]:
        """How the integer code's decisions on some recordings differ from those in floating point."""

    def sources(self) -> dict[str, str]:
        """A header, a source file with only the chosen features' kernels, and example.c."""
        arithmetic = self._in_integers(self.integer) if self.integer else self._in_floats()
        context = self._of_samples() | arithmetic | self.context()
        name, folder = self.code.name, "integer/" if self.integer else ""
        return {
            f"{name}.h": self.code.rendered(f"{name}.h", context),
            f"{name}.c": self.code.rendered(f"{folder}{name}.c", context),
            "example.c": self.code.rendered("example.c", context),
        }

    def _in_floats(self) -> dict[str, Any]:
        detector = self.detector
        return Body(detector.extractor, detector.placements).context | {
            "model_source": detector.model.source(),
            "sample_type": "float",
            "value_type": "float",
            "score_type": "float",
        }

    def _in_integers(self, integer: InCounts) -> dict[str, Any]:
        model = self.detector.model
        body = IntegerBody(self.detector.extractor, integer.by_sensor, self.detector.placements)
        body.kernels.update(integer.model.kernels)
        if integer.standardiser:
            body.kernels.add("weigh")
        if model.scores_are_probabilities:
            score_type = "int"
        elif model.outputs == 1:
            score_type = "int64_t"
            body.kernels.add("size")
        else:
            score_type = "int32_t"
        return body.context(self.code.name) | {
            "model_source": integer.model.source(),
            "sample_type": "int16_t",
            "value_type": "int32_t",
            "score_type": score_type,
            "scalings": integer.standardiser and integer.standardiser.scalings,
            "per_deviation": PER_DEVIATION,
            "counts_per_g": integer.counts_per_unit[ACCELEROMETER],
            "certain": CERTAIN,
            "logistic": LOGISTIC,
            "step_bits": LOGIT_STEP_BITS,
        }

    def _of_samples(self) -> dict[str, Any]:
        """What a header says of the detector and its samples."""
        detector = self.detector
        sensors = list(map(Sensor.named, detector.placements))
        return {
            "is_integer": self.integer is not None,
            "model": detector.model,
            "length": detector.extractor.layout.length,
            "sensors": list(map(self._sensor_line, sensors)),
            "placement_count": len({sensor.placement for sensor in sensors}),
            "sample_width": sum(sensor.instrument.width for sensor in sensors),
            "rate_hz": detector.rate_hz,
            "low_pass": detector.low_pass,
            "filtered": list(map(comment, detector.low_pass.sensors if detector.low_pass else ())),
            "part": self._part(),
        }

    def _sensor_line(self, sensor: Sensor) -> str:
        """The text above these lines describes an accelerometer."""
        name, instrument = comment(sensor.name), sensor.instrument
        if self.integer:
            return f"{name}, at {self.integer.counts_per_unit[instrument]:g} counts per {instrument.unit}"
        if instrument.is_accelerometer:
            return name
        return f"{name} (instead: {', '.join(instrument.channels)}, in {instrument.unit})"

    def _part(self) -> dict[str, Any] | None:
        """What a header says of the sensor that the detector was trained for."""
        hardware, rate_hz = self.detector.hardware, self.detector.rate_hz
        if hardware is None:
            return None
        has_gyroscope = GYROSCOPE in map(instrument_of, self.detector.placements)
        settings = map(prose, sensor_settings(hardware, rate_hz, has_gyroscope))
        return {
            "name": prose(hardware.sensor.name),
            "settings": [line for setting in settings for line in textwrap.wrap(setting, 110, subsequent_indent="  ")],
            "buffer_samples": hardware.buffer_samples(rate_hz, has_gyroscope),
        }
