"""The streaming EvenT-ML detector."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gafade.device.streaming import LowPass, Streaming
from gafade.errors import InputError
from gafade.falls.segmentation import EventCutter, Trigger
from gafade.features.extract import Extractor
from gafade.models.base import Model
from gafade.models.registry import stored_model
from gafade.recordings.model import Recording
from gafade.recordings.sensors import with_trigger
from gafade.storage.formats import to_json


@dataclass(frozen=True)
class Alarm:
    """A detected fall. `sample` numbers its impact peak, from 0; the alarm comes when the last stage has passed."""

    sample: int
    probability: float


class Detector(Streaming):
    """Finds falls in a stream of samples, in constant memory.

    `placements` names the sensors in the order of a sample's columns. The first is the accelerometer that triggers.
    `rate_hz` is the rate that the samples must have. An event whose probability is over `decision_threshold` is a fall.
    `low_pass` is the filter that the samples are assumed to have passed. `push` does not apply it.
    Get one from `Detector.load` or `Run.detector`.
    """

    task_name = "falls"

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
        self.trigger, self.decision_threshold = trigger, decision_threshold
        if not 0 < decision_threshold < 1:
            raise InputError(f"its decision threshold must lie between 0 and 1, not {decision_threshold:g}.")
        self.stages = trigger.stages(rate_hz)
        super().__init__(with_trigger(placements), Extractor(features, self.stages), model, low_pass)
        # Every sensor must have a feature, except an accelerometer that only triggers for another instrument.
        used = [name for name in placements if name in self.extractor.features_by_sensor]
        fits = sorted(used) == sorted(self.extractor.features_by_sensor) and with_trigger(used) == self.placements
        if not fits or model.outputs != 1 or not self.features or not rate_hz > 0:
            raise InputError("its placements, features and rate do not belong together.")
        self._trigger_slice = self._slices[self.placements[0]]
        self.reset()

    def __repr__(self) -> str:
        return f"<Detector: {len(self.features)} features of {', '.join(self.placements)} at {self.rate_hz:g} Hz>"

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "Detector":
        """The detector in the content of a detector.json."""
        model = stored_model(content["model"], len(content["features"]))
        trigger = Trigger(**content["trigger"])
        threshold = float(content.get("decision_threshold", 0.5))  # Format version 1 has none.
        placements = content["placements"]
        rate_hz = float(content["rate_hz"])
        return cls(placements, rate_hz, trigger, content["features"], model, threshold, LowPass.from_dict(content))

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
        return to_json(content | self._of_samples(), indent=2 if self.model.is_small else None)

    @property
    def finding(self) -> str:
        return "alarm"

    def reset(self) -> None:
        """Forget the stream so far, and number samples from 0 again."""
        self._cutter = EventCutter(self.trigger, self.rate_hz, self._trigger_slice)

    def push(self, samples: ArrayLike) -> list[Alarm]:
        """Take samples of shape (n, channels), and return the alarms that they complete.

        The columns are the channels of each sensor in `placements`: x, y and z of an accelerometer, in g with gravity.
        """
        checked = self._checked(samples, self._cutter.seen)
        return [alarm for events in self._cutter.push(checked) for alarm in self._judge(*events)]

    def detect(self, recording: Recording) -> list[Alarm]:
        """The alarms of a whole recording. The stream of `push` is left as it is."""
        return self.alarms(self._samples_of(recording))

    def alarms(self, samples: np.ndarray) -> list[Alarm]:
        """The alarms of a whole stream of valid samples."""
        cutter = EventCutter(self.trigger, self.rate_hz, self._trigger_slice)
        return [alarm for events in cutter.push(samples) for alarm in self._judge(*events)]

    def _judge(self, peaks: np.ndarray, windows: np.ndarray) -> list[Alarm]:
        judged = zip(peaks, self.model.probabilities(self.extractor.of_samples(windows, self._slices)), strict=True)
        return [Alarm(int(peak), float(p)) for peak, p in judged if p > self.decision_threshold]
