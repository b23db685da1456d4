"""The interface of a published detector."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gafade.falls.segmentation import Trigger
from gafade.models.linear import Linear
from gafade.models.registry import model_of
from gafade.selection.problem.rows import Rows
from gafade.selection.scorers.classifiers import Learner

Alarms = Callable[[np.ndarray], np.ndarray]
Judge = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Segments:
    """Stretches of a signal: their `values` (segments, k), the sample that each is `at`, and its peak `height`.

    `judged` is the number of segments that the detector classifies, if that is more than it learns from.
    """

    values: np.ndarray
    at: np.ndarray
    height: np.ndarray
    judged: int | None = None


@dataclass(frozen=True, eq=False)
class Examples:
    """Training segments, and whether each training activity is a fall, those without a segment included."""

    segments: Rows
    is_fall: np.ndarray

    def rows(self) -> tuple[np.ndarray, np.ndarray]:
        """The values and labels of the segments that are used for training."""
        segments = self.segments
        return segments.values[segments.trains], self.is_fall[segments.unit[segments.trains]]

    def highest(self, scores: np.ndarray) -> np.ndarray:
        """Each activity's highest score among its segments, or minus infinity."""
        highest = np.full(len(self.is_fall), -np.inf)
        np.maximum.at(highest, self.segments.unit, scores)
        return highest


@dataclass(frozen=True)
class PublishedDetector(ABC):
    """A published detector with its settings.

    A signal is one accelerometer's: (samples, 3) in g at `rate_hz`, rotated so that y reads -1 when upright.
    `thesis` asks for the source's own settings. Its protocol is then `THESIS_FOLDS`: None for leaving subjects out,
    or a number of stratified folds over recordings that mix subjects.
    """

    VARIANTS: ClassVar[tuple[str, ...]] = ()
    RATE_HZ: ClassVar[float | None] = None
    THESIS_FOLDS: ClassVar[int | None] = None
    CLASSIFIER: ClassVar[str | None] = None

    rate_hz: float
    variant: str
    thesis: bool
    learner: Learner
    trigger: Trigger
    features: str

    def samples(self, seconds: float) -> int:
        """A length in samples, at least one."""
        return max(round(seconds * self.rate_hz), 1)

    @abstractmethod
    def segments(self, xyz: np.ndarray) -> Segments:
        """Cut and describe a signal, knowing nothing of its labels."""

    def fit(self, examples: Examples) -> Alarms:
        """A function from a signal to the samples of its alarms."""
        judge = self.judge(examples)

        def alarms(xyz: np.ndarray) -> np.ndarray:
            found = self.segments(xyz)
            return found.at[judge(found.values)] if len(found.at) else found.at

        return alarms

    def judge(self, examples: Examples) -> Judge:
        """A function from segments' values to which of them are falls. By default it is the learner's classifier."""
        return self.classifier(*examples.rows())

    def classifier(self, values: np.ndarray, labels: np.ndarray) -> Judge:
        """The learner, fitted. A linear one is applied directly, so that its cost excludes scikit-learn's overhead."""
        pipeline = self.learner.fit(values, labels)
        model = model_of(self.learner.classifier, pipeline)
        if isinstance(model, Linear):
            return lambda rows: model.probabilities(rows) > 0.5
        return pipeline.predict
