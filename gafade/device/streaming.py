"""What the streaming models of all tasks share."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from gafade.errors import InputError, listing
from gafade.features.extract import Extractor
from gafade.hardware.device import Hardware
from gafade.models.base import Model
from gafade.recordings import clock
from gafade.recordings.model import Recording
from gafade.recordings.postures import ClassOf
from gafade.recordings.sensors import channel_names, channel_slices
from gafade.storage.atomic import write_files
from gafade.storage.formats import reading_json
from gafade.task.registry import task_named


@dataclass(frozen=True)
class LowPass:
    """The filter through which training saw the `sensors` that were recorded faster than the detector's rate.

    It is a windowed sinc (Hamming) that is `length_s` long, has no delay, and passes half the amplitude at `cutoff_hz`.
    """

    sensors: Sequence[str]
    cutoff_hz: float
    length_s: float

    @classmethod
    def for_rate(cls, sensors: Sequence[str], rate_hz: float) -> "LowPass | None":
        """The filter that the readers use on the way to a rate; None for no sensors."""
        cutoff_hz, length_s = round(clock.CUTOFF_SHARE * rate_hz, 6), 2 * clock.FILTER_TICKS / rate_hz
        return cls(list(sensors), cutoff_hz, length_s) if sensors else None

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> "LowPass | None":
        """The filter in the content of a detector.json."""
        return cls(**content["low_pass"]) if content.get("low_pass") else None


class Streaming(ABC):
    """A classifier on the features of some sensors, whose channels `placements` puts in order.

    `hardware` has the parts that it was trained for, if any. `task_name` is its task's name in the registry.
    `gravity_free_scale` is None unless it takes acceleration without gravity, and is then that of its training files.
    """

    task_name: ClassVar[str]
    hardware: Hardware | None = None
    gravity_free_scale: float | None = None

    def __init__(self, placements: Sequence[str], extractor: Extractor, model: Model, low_pass: LowPass | None) -> None:
        self.placements, self.extractor, self.model, self.low_pass = tuple(placements), extractor, model, low_pass
        self.rate_hz, self.features = extractor.layout.rate_hz, extractor.features
        self._slices, self._width = channel_slices(self.placements), len(channel_names(self.placements))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a detector.json, or the one in a run folder. The result is a detector of that run's task."""
        file = Path(path) / "detector.json" if Path(path).is_dir() else Path(path)
        if not file.exists() and (file.parent / "summary.json").exists():
            raise InputError(f"{file}: does not exist. A run on a ready feature table has no detector.")
        with reading_json(file, "detector") as content:
            task: Any = task_named(content.get("task", "falls"))  # The detectors of falls name no task.
            detector = task.read_detector(content)
            return detector.on(Hardware.from_dict(content.get("hardware")))

    def on(self, hardware: Hardware | None) -> Self:
        """Note the parts that deliver its samples."""
        self.hardware = hardware and hardware.with_modes([hardware.mode_at(self.rate_hz)[0]])
        return self

    @property
    def class_of(self) -> ClassOf | None:
        """What gives a label's class, if its labels name activities."""
        return None

    @property
    @abstractmethod
    def finding(self) -> str:
        """Its word for a row of `gafade detect`."""

    def _of_samples(self) -> dict[str, Any]:
        """What a detector.json says of the way that samples take."""
        parts = {"hardware": self.hardware.to_dict()} if self.hardware else {}
        gravity = {"gravity_free_scale": self.gravity_free_scale} if self.gravity_free_scale else {}
        return {"low_pass": self.low_pass and asdict(self.low_pass), **parts, **gravity}

    @abstractmethod
    def to_json(self) -> str:
        """The text of a detector.json."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the detector as JSON."""
        write_files({Path(path): self.to_json()})

    def require_same_gravity(self, recording: Recording) -> None:
        """Refuse a recording that includes gravity where training did not, or the reverse."""
        if self.gravity_free_scale and not recording.gravity_free_scale:
            raise InputError(f"{recording.name}: includes gravity, and the detector takes acceleration without it.")
        if recording.gravity_free_scale and not self.gravity_free_scale:
            raise InputError(f"{recording.name}: gravity was removed from it, and the detector needs gravity.")

    def _samples_of(self, recording: Recording) -> np.ndarray:
        self.require_same_gravity(recording)
        if recording.rate_hz != self.rate_hz:
            raise InputError(
                f"{recording.name}: is at {recording.rate_hz:g} Hz, and the detector takes {self.rate_hz:g} Hz. "
                f"Load the data with `rate_hz={self.rate_hz:g}`."
            )
        return recording.samples(self.placements)

    def _checked(self, samples: ArrayLike, seen: int) -> np.ndarray:
        columns = self._width
        try:
            array = np.asarray(samples, dtype=np.float32)
        except (TypeError, ValueError) as error:
            raise InputError(f"Samples must be numbers: {error}.") from error
        if array.shape in ((columns,), (0,)):
            array = array.reshape(-1, columns)
        if array.ndim != 2 or array.shape[1] != columns:
            names = listing(channel_names(self.placements), columns)
            raise InputError(f"Samples must have shape (n, {columns}), not {array.shape}. The columns are {names}.")
        if not np.isfinite(array).all():
            sample = seen + np.isfinite(array).all(axis=1).argmin()
            raise InputError(f"Sample {sample} is not finite. No sample of this chunk was processed.")
        return array
