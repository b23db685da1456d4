"""A detector as C. Its features and its model are the same for every task, which adds how to cut and to decide."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from gafade.device.body import Body
from gafade.device.buffers import part_context, samples_per_block
from gafade.device.code import Code
from gafade.device.contents import Contents
from gafade.device.deciders import LOGISTIC, LOGIT_STEP_BITS
from gafade.device.in_counts import PER_DEVIATION, InCounts
from gafade.device.integer_body import IntegerBody
from gafade.device.memory import Target
from gafade.device.streaming import Streaming
from gafade.device.templates import comment
from gafade.hardware.buffer import BufferLayout
from gafade.hardware.device import Hardware
from gafade.hardware.named import with_known_layout
from gafade.models.base import CERTAIN
from gafade.recordings.model import Recording
from gafade.recordings.sensors import ACCELEROMETER, Sensor
from gafade.selection.problem.memory import Memory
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

    @abstractmethod
    def contents(self, target: Target, buffer: BufferLayout | None) -> Contents:
        """What the code consists of."""

    @property
    def hardware(self) -> Hardware | None:
        """The parts that deliver its samples."""
        return self.detector.hardware and with_known_layout(self.detector.hardware)

    def contents_on(self, core: str) -> Contents:
        """The same on a core, in this arithmetic and with this sensor."""
        hardware = self.hardware
        return self.contents(Target(core, self.integer is not None), hardware.sensor.buffer if hardware else None)

    def estimated_memory(self, core: str) -> Memory:
        """Its flash and RAM, without a compiler."""
        return self.contents_on(core)(range(len(self.detector.features)))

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
        sample_width = sum(sensor.instrument.width for sensor in sensors)
        return {
            "is_integer": self.integer is not None,
            "model": detector.model,
            "length": detector.extractor.layout.length,
            "sensors": list(map(self._sensor_line, sensors)),
            "placement_count": len({sensor.placement for sensor in sensors}),
            "sample_width": sample_width,
            "feature_count": len(detector.features),
            "rate_hz": detector.rate_hz,
            "low_pass": detector.low_pass,
            "has_gravity": not detector.gravity_free_scale,
            "filtered": list(map(comment, detector.low_pass.sensors if detector.low_pass else ())),
        } | self._of_part(sample_width)

    def _sensor_line(self, sensor: Sensor) -> str:
        """The text above these lines describes an accelerometer."""
        name, instrument = comment(sensor.name), sensor.instrument
        if self.integer:
            return f"{name}, at {self.integer.counts_per_unit[instrument]:g} counts per {instrument.unit}"
        if instrument.is_accelerometer:
            return name
        return f"{name} (instead: {', '.join(instrument.channels)}, in {instrument.unit})"

    def _of_part(self, sample_width: int) -> dict[str, Any]:
        """What the code knows of the sensor that the detector was trained for."""
        hardware, detector = self.hardware, self.detector
        if hardware is None:
            return {"part": None}
        layout = hardware.sensor.buffer
        return {
            "part": part_context(hardware, detector.placements, detector.rate_hz),
            "keeps_bytes": layout and layout.kind != "headers",
            "block_samples": samples_per_block(sample_width, self.integer is not None),
        }
