"""The streaming model of activity recognition, and the timeline that it gives."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gafade.activities.classes import Classes
from gafade.activities.deciding.decider import Decider
from gafade.activities.deciding.filter import evidence_of
from gafade.activities.deciding.novelty import is_silent
from gafade.activities.features import Window
from gafade.activities.table import batches, smoothed, smoothing_weight
from gafade.activities.timeline import Prediction, Timeline
from gafade.device.streaming import LowPass, Streaming
from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.models.base import Model
from gafade.models.registry import stored_model
from gafade.numerics.probabilities import softmax
from gafade.recordings.model import Recording
from gafade.recordings.postures import ClassOf
from gafade.selection.problem.metrics import NO_CLASS
from gafade.storage.formats import to_json


class Memory(NamedTuple):
    """What earlier windows have left: the moving average of the features, and the filter's states."""

    average: np.ndarray | None = None
    states: np.ndarray | None = None


class LabelRun(NamedTuple):
    """The latest label, and how many windows in a row have had it."""

    label: str | None = None
    windows: int = 0


class ActivityDetector(Streaming):
    """Gives each window of a stream one of its `classes`, in constant memory.

    `placements` names the sensors in the order of a sample's columns, and `rate_hz` is the rate that samples must have.
    Features are averaged over time with a delay of `smooth_s`. A detector with `events` reports only those, once each.
    `low_pass` is the filter that the samples are assumed to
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
        decider: Decider | None = None,
        gravity_free_scale: float | None = None,
    ) -> None:
        extractor = Extractor(features, window)
        super().__init__(tuple(extractor.features_by_sensor), extractor, model, low_pass)
        self.window = window
        self.classes = tuple(map(str, classes))
        self.smooth_s = smooth_s
        self.from_labels = from_labels or Classes()
        self.decider = decider or Decider()
        self.gravity_free_scale = gravity_free_scale
        self.decider.require_suits(len(classes), len(features))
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
        decider = Decider.from_dict(content.get("decider", {}))
        scale = float(content.get("gravity_free_scale", 0)) or None
        return cls(
            window, content["features"], content["classes"], model, smooth_s, low_pass, from_labels, decider, scale
        )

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
            "decider": self.decider.to_dict(),
            **self._of_samples(),
        }
        return to_json(content, indent=2 if self.model.is_small else None)

    @property
    def class_of(self) -> ClassOf:
        return self.from_labels.of

    @property
    def events(self) -> tuple[str, ...]:
        """The classes that are spotted as events; none if every window gets a label."""
        rule = self.decider.events
        return tuple(compress(self.classes, rule.is_event)) if rule else ()

    @property
    def finding(self) -> str:
        return "event" if self.events else "activity"

    def reset(self) -> None:
        """Forget the stream so far, and number samples from 0 again."""
        self._waiting = np.empty((0, self._width), np.float32)
        self._first = 0
        self._memory = Memory()
        self._run = LabelRun()

    def push(self, samples: ArrayLike) -> list[Prediction]:
        """Take samples of shape (n, channels), and return a prediction for each window that they complete.

        With `events`, there is one only for each event, as soon as enough windows have shown it. It spans those.
        The columns are the channels of each sensor in `placements`: x, y and z, in g or in rad/s. They include
        gravity, unless the detector has a `gravity_free_scale`.
        """
        predictions, self._run = self.reported(self.push_windows(samples), self._run)
        return predictions

    def push_windows(self, samples: ArrayLike) -> list[Prediction]:
        """The same with a prediction for every window, also where only events are reported."""
        waiting = np.concatenate([self._waiting, self._checked(samples, self._first + len(self._waiting))])
        predictions, self._memory = self.judged(waiting, self._first, self._memory)
        used = len(predictions) * self.window.step
        self._waiting = waiting[used:].copy()
        self._first = self._first + used
        return predictions

    def skip(self) -> None:
        """Go on after missing samples: start a new window, but remember the earlier ones."""
        self._first += len(self._waiting)
        self._waiting = self._waiting[:0]

    def detect(self, recording: Recording) -> list[Prediction]:
        """The timeline of a whole recording: one prediction for each run of a class, or for each event.

        It leaves out the gaps.
        """
        samples, runs = self._samples_of(recording), []
        for start, stop in recording.between_gaps():
            timeline = self.timeline()
            runs += timeline.push(self.judged(samples[start:stop], start, Memory())[0]) + timeline.rest()
        return runs

    def timeline(self) -> Timeline:
        """What joins the predictions of windows into runs, and keeps those that are reported."""
        rule = self.decider.events
        if rule is None:
            return Timeline(self.window)
        events = self.events
        return Timeline(self.window, lambda label, windows: label in events and windows >= rule.in_a_row)

    def predictions(self, samples: np.ndarray) -> list[Prediction]:
        """What `push` would give for a whole stream of valid samples."""
        return self.reported(self.judged(samples, 0, Memory())[0], LabelRun())[0]

    def judged(self, samples: np.ndarray, first: int, memory: Memory) -> tuple[list[Prediction], Memory]:
        """A prediction for each whole window of some samples, of which the first has the number `first`."""
        predictions, (average, states) = [], memory
        weight, decider = smoothing_weight(self.window, self.smooth_s), self.decider
        for starts, windows in windows_of(samples, self.window):
            values = smoothed(self.extractor.of_samples(windows, self._slices), weight, average)
            average = values[-1]
            chances = self.model.probabilities(values)
            if decider.filter:
                with np.errstate(divide="ignore"):
                    of_windows = decider.filter.states(evidence_of(np.log(chances)), states)
                chances, states = softmax(of_windows), of_windows[-1]
            classes = chances.argmax(axis=1)
            if decider.novelty:
                classes[self.has_silent_sensor(windows) | decider.novelty.is_far(values)] = NO_CLASS
            predictions += self.labelled(first + starts, classes, chances.max(axis=1))
        return predictions, Memory(average, states)

    def has_silent_sensor(self, windows: np.ndarray) -> np.ndarray:
        """Which windows end with a sensor that reads zero."""
        has_gravity, sensors = not self.gravity_free_scale, self._slices.items()
        return np.any([is_silent(sensor, windows[:, channels, -1], has_gravity) for sensor, channels in sensors], 0)

    def labelled(self, starts: np.ndarray, classes: np.ndarray, probabilities: np.ndarray) -> list[Prediction]:
        """The predictions of windows, given the numbers of their classes."""
        labels = (*self.classes, None)  # The last is that of `NO_CLASS`.
        columns = zip(starts.tolist(), classes.tolist(), np.where(classes < 0, 0, probabilities).tolist(), strict=True)
        return [
            Prediction(start, start + self.window.samples, labels[at], probability)
            for start, at, probability in columns
        ]

    def reported(self, predictions: list[Prediction], run: LabelRun) -> tuple[list[Prediction], LabelRun]:
        """What is reported of the predictions for windows that go on from some run, and the run at their end."""
        rule = self.decider.events
        if rule is None:
            return predictions, run
        reports, events = [], self.events
        for prediction in predictions:
            run = LabelRun(prediction.label, run.windows + 1 if prediction.label == run.label else 1)
            if run.label in events and run.windows == rule.in_a_row:
                reports.append(replace(prediction, start=prediction.start - (run.windows - 1) * self.window.step))
        return reports, run


def windows_of(samples: np.ndarray, window: Window) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """All whole windows of a stream with their first samples, a batch at a time."""
    for starts in batches(np.arange(0, len(samples) - window.samples + 1, window.step), window):
        yield starts, window.windows(samples, starts)
