"""The streaming model of activity recognition, and the timeline that it gives."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gafade.activities.classes import Classes
from gafade.activities.features import Window
from gafade.activities.table import batches, smoothed, smoothing_weight
from gafade.device.streaming import LowPass, Streaming
from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.models.base import Model
from gafade.models.registry import stored_model
from gafade.recordings.model import Recording
from gafade.recordings.postures import ClassOf
from gafade.storage.formats import to_json


@dataclass(frozen=True)
class Prediction:
    """The class of the samples from `start` up to `stop`, which are numbered from 0."""

    start: int
    stop: int
    label: str
    probability: float


class ActivityDetector(Streaming):
    """Gives each window of a stream one of its `classes`, in constant memory.

    `placements` names the sensors in the order of a sample's columns, and `rate_hz` is the rate that samples must have.
    Features are averaged over time with a delay of `smooth_s`. `low_pass` is the filter that the samples are assumed to
    have passed; `push` does not apply it. Get one from `ActivityDetector.load` or `Run.detector`.
    """

    task_name = "activities"

    def __init__(
        self,
        window: Window,
        features: Sequence[str],
        classes: Sequence[str],
        model: Model,
        smooth_s: float = 0.0,
        low_pass: LowPass | None = None,
        from_labels: Classes | None = None,
    ) -> None:
        extractor = Extractor(features, window)
        super().__init__(tuple(extractor.features_by_sensor), extractor, model, low_pass)
        self.window = window
        self.classes = tuple(map(str, classes))
        self.smooth_s = smooth_s
        self.from_labels = from_labels or Classes()
        if model.outputs != len(classes) or not 0 <= smooth_s < np.inf:
            raise InputError("its classes, classifier and smoothing do not belong together.")
        self.reset()

    def __repr__(self) -> str:
        sizes = f"{len(self.classes)} classes from {len(self.features)} features"
        return f"<ActivityDetector: {sizes} of {', '.join(self.placements)} at {self.rate_hz:g} Hz>"

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "ActivityDetector":
        """The detector in the content of a detector.json."""
        window = Window(float(content["rate_hz"]), int(content["window_samples"]), int(content["step_samples"]))
        model = stored_model(content["model"], len(content["features"]))
        low_pass = LowPass.from_dict(content)
        smooth_s = float(content["smooth_s"])
        from_labels = Classes(**content["from_labels"])
        return cls(window, content["features"], content["classes"], model, smooth_s, low_pass, from_labels)

    def to_json(self) -> str:
        """The text of a detector.json."""
        content = {
            "task": self.task_name,
            "placements": self.placements,
            "rate_hz": self.rate_hz,
            "window_samples": self.window.samples,
            "step_samples": self.window.step,
            "smooth_s": self.smooth_s,
            "classes": self.classes,
            "from_labels": asdict(self.from_labels),
            "features": self.features,
            "model": self.model.to_dict(),
            **self._of_samples(),
        }
        return to_json(content, indent=2 if self.model.is_small else None)

    @property
    def class_of(self) -> ClassOf:
        return self.from_labels.of

    def reset(self) -> None:
        """Forget the stream so far, and number samples from 0 again."""
        self._waiting = np.empty((0, self._width), np.float32)
        self._first = 0
        self._last: np.ndarray | None = None

    def push(self, samples: ArrayLike) -> list[Prediction]:
        """Take samples of shape (n, channels), and return a prediction for each window that they complete.

        The columns are the channels of each sensor in `placements`: x, y and z, in g with gravity or in rad/s.
        """
        waiting = np.concatenate([self._waiting, self._checked(samples, self._first + len(self._waiting))])
        predictions, self._last = self._predicted(waiting, self._first, self._last)
        used = len(predictions) * self.window.step
        self._waiting = waiting[used:].copy()
        self._first = self._first + used
        return predictions

    def skip(self) -> None:
        """Go on after missing samples: start a new window, but keep the average over time."""
        self._first += len(self._waiting)
        self._waiting = self._waiting[:0]

    def detect(self, recording: Recording) -> list[Prediction]:
        """The timeline of a whole recording: one prediction for each run of a class. It leaves out the gaps."""
        samples, runs = self._samples_of(recording), []
        for start, stop in recording.between_gaps():
            timeline = Timeline(self.window)
            runs += timeline.push(self._predicted(samples[start:stop], start)[0]) + timeline.rest()
        return runs

    def predictions(self, samples: np.ndarray) -> list[Prediction]:
        """What `push` would give for a whole stream of valid samples."""
        return self._predicted(samples, 0)[0]

    def joined_labels(self, pieces: Iterable[np.ndarray]) -> Iterator[list[str]]:
        """The label of each window of each piece, where the pieces are one stream with samples missing between."""
        detector = copy.copy(self)
        detector.reset()
        for samples in pieces:
            yield [prediction.label for prediction in detector.push(samples)]
            detector.skip()

    def _predicted(
        self, samples: np.ndarray, first: int, last: np.ndarray | None = None
    ) -> tuple[list[Prediction], np.ndarray | None]:
        predictions = []
        weight = smoothing_weight(self.window, self.smooth_s)
        for starts, windows in windows_of(samples, self.window):
            values = smoothed(self.extractor.of_samples(windows, self._slices), weight, last)
            last = values[-1]
            chances = self.model.probabilities(values)
            predictions += self.labelled(first + starts, chances.argmax(axis=1), chances.max(axis=1))
        return predictions, last

    def labelled(self, starts: np.ndarray, classes: np.ndarray, probabilities: np.ndarray) -> list[Prediction]:
        """The predictions of windows, given the numbers of their classes."""
        columns = zip(starts.tolist(), classes.tolist(), probabilities.tolist(), strict=True)
        return [
            Prediction(start, start + self.window.samples, self.classes[at], probability)
            for start, at, probability in columns
        ]


def windows_of(samples: np.ndarray, window: Window) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """All whole windows of a stream with their first samples, a batch at a time."""
    for starts in batches(np.arange(0, len(samples) - window.samples + 1, window.step), window):
        yield starts, window.windows(samples, starts)


class Timeline:
    """Joins predictions into runs of one class, with their mean probability.

    A sample belongs to the window whose middle is nearest.
    """

    def __init__(self, window: Window) -> None:
        self._margin, self._count = (window.samples - window.step) // 2, 0
        self._run: Prediction | None = None

    def push(self, predictions: Iterable[Prediction]) -> list[Prediction]:
        """Take the next predictions of a stream, and return the runs that they end."""
        ended = []
        for prediction in predictions:
            run = self._run
            if run and run.label == prediction.label:
                self._count += 1
                mean = run.probability + (prediction.probability - run.probability) / self._count
                self._run = replace(run, stop=prediction.stop, probability=mean)
            elif run:
                border = prediction.start + self._margin
                ended.append(replace(run, stop=border))
                self._run, self._count = replace(prediction, start=border), 1
            else:
                self._run, self._count = prediction, 1
        return ended

    def rest(self) -> list[Prediction]:
        """The run that has not ended, if there is one."""
        return [self._run] if self._run else []
