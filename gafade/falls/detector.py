"""The streaming EvenT-ML detector."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gafade.atomic import write_files
from gafade.device.models import Model
from gafade.errors import InputError, listing
from gafade.falls.segmentation import EventCutter, Trigger
from gafade.features.extract import Extractor
from gafade.recordings import clock
from gafade.recordings.model import Recording
from gafade.recordings.sensors import channel_names, channel_slices, with_trigger
from gafade.storage import reading_json, to_json


@dataclass(frozen=True)
class Alarm:
    """A detected fall. `sample` numbers its impact peak, from 0; the alarm comes when the last stage has passed."""

    sample: int
    probability: float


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


class Detector:
    """Finds falls in a stream of samples, in constant memory.

    `placements` names the sensors in the order of a sample's columns. The first is the accelerometer that triggers.
    `rate_hz` is the rate that the samples must have. An event whose probability is over `decision_threshold` is a fall.
    `low_pass` is the filter that the samples are assumed to have passed. `push` does not apply it.
    Get one from `Detector.load` or `Run.detector`.
    """

    def __init__(
        self,
        placements: Sequence[str],
        rate_hz: float,
        trigger: Trigger,
        features: Sequence[str],
        model: Model,
        decision_threshold: float = 0.5,
        low_pass: LowPass | None = None,
    ) -> None:
        self.placements = with_trigger(placements)
        self.rate_hz = rate_hz
        self.features = tuple(features)
        self.trigger = trigger
        self.model, self.low_pass = model, low_pass
        self.decision_threshold = decision_threshold
        if not 0 < decision_threshold < 1:
            raise InputError(f"its decision threshold must lie between 0 and 1, not {decision_threshold:g}.")
        self.stages = trigger.stages(rate_hz)
        self.extractor = Extractor(features, self.stages)
        # Every sensor must have a feature, except an accelerometer that only triggers for another instrument.
        used = [name for name in placements if name in self.extractor.features_by_sensor]
        fits = sorted(used) == sorted(self.extractor.features_by_sensor) and with_trigger(used) == self.placements
        if not fits or not self.features or not rate_hz > 0:
            raise InputError("its placements, features and rate do not belong together.")
        self._slices, self._width = channel_slices(self.placements), len(channel_names(self.placements))
        self._trigger_slice = self._slices[self.placements[0]]
        self.reset()

    def __repr__(self) -> str:
        return f"<Detector: {len(self.features)} features of {', '.join(self.placements)} at {self.rate_hz:g} Hz>"

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Detector":
        """Read a detector.json, or the one in a run folder."""
        file = Path(path) / "detector.json" if Path(path).is_dir() else Path(path)
        if not file.exists() and (file.parent / "summary.json").exists():
            raise InputError(f"{file}: does not exist. A run on a ready feature table has no detector.")
        with reading_json(file, "detector") as content:
            model = Model.from_dict(content["model"], len(content["features"]))
            trigger = Trigger(**content["trigger"])
            threshold = float(content.get("decision_threshold", 0.5))  # Format version 1 has none.
            low_pass = LowPass(**content["low_pass"]) if content.get("low_pass") else None
            placements, rate_hz = content["placements"], float(content["rate_hz"])
            return cls(placements, rate_hz, trigger, content["features"], model, threshold, low_pass)

    def to_json(self) -> str:
        """The text of a detector.json."""
        content: dict[str, Any] = {
            "placements": self.placements,
            "rate_hz": self.rate_hz,
            "trigger": asdict(self.trigger),
        }
        content |= {
            "features": self.features,
            "model": self.model.to_dict(),
            "decision_threshold": self.decision_threshold,
        }
        content["low_pass"] = self.low_pass and asdict(self.low_pass)
        return to_json(content, indent=2 if self.model.kind == "linear" else None)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the detector as JSON."""
        write_files({Path(path): self.to_json()})

    def reset(self) -> None:
        """Forget the stream so far, and number samples from 0 again."""
        self._cutter = EventCutter(self.trigger, self.rate_hz, self._trigger_slice)

    def push(self, samples: ArrayLike) -> list[Alarm]:
        """Take samples of shape (n, channels), and return the alarms that they complete.

        The columns are the channels of each sensor in `placements`: x, y and z of an accelerometer, in g with gravity.
        """
        return [alarm for events in self._cutter.push(self._checked(samples)) for alarm in self._judge(*events)]

    def detect(self, recording: Recording) -> list[Alarm]:
        """The alarms of a whole recording. The stream of `push` is left as it is."""
        if recording.rate_hz != self.rate_hz:
            raise InputError(
                f"{recording.name}: is at {recording.rate_hz:g} Hz, and the detector takes {self.rate_hz:g} Hz. "
                f"Load the data with `rate_hz={self.rate_hz:g}`."
            )
        return self.alarms(recording.samples(self.placements))

    def alarms(self, samples: np.ndarray) -> list[Alarm]:
        """The alarms of a whole stream of valid samples."""
        cutter = EventCutter(self.trigger, self.rate_hz, self._trigger_slice)
        return [alarm for events in cutter.push(samples) for alarm in self._judge(*events)]

    def _judge(self, peaks: np.ndarray, windows: np.ndarray) -> list[Alarm]:
        found = zip(peaks, self.model.probabilities(self.extractor.of_samples(windows, self._slices)), strict=True)
        return [Alarm(int(peak), float(p)) for peak, p in found if p > self.decision_threshold]

    def _checked(self, samples: ArrayLike) -> np.ndarray:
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
            sample = self._cutter.seen + np.isfinite(array).all(axis=1).argmin()
            raise InputError(f"Sample {sample} is not finite. No sample of this chunk was processed.")
        return array
