"""Predictions for windows, and the runs of one class that they form."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from gafade.activities.features import Window


@dataclass(frozen=True)
class Prediction:
    """The class of the samples from `start` up to `stop`, which are numbered from 0.

    A window that is unknown has the label None, and a probability of 0.
    """

    start: int
    stop: int
    label: str | None
    probability: float


class Timeline:
    """Joins predictions into runs of one class, with their mean probability.

    A sample belongs to the window whose middle is nearest. A run is given if it `counts`, by its label and its windows.
    """

    def __init__(self, window: Window, counts: Callable[[str | None, int], bool] = lambda *_: True) -> None:
        self._margin, self._counts = (window.samples - window.step) // 2, counts
        self._run: Prediction | None = None
        self._windows = 0

    def push(self, predictions: Iterable[Prediction]) -> list[Prediction]:
        """Take the next predictions of a stream, and return the runs that they end."""
        ended = []
        for prediction in predictions:
            run = self._run
            if run and run.label == prediction.label:
                self._windows += 1
                mean = run.probability + (prediction.probability - run.probability) / self._windows
                self._run = replace(run, stop=prediction.stop, probability=mean)
            elif run:
                border = prediction.start + self._margin
                ended += [replace(counted, stop=border) for counted in self.rest()]
                self._run, self._windows = replace(prediction, start=border), 1
            else:
                self._run, self._windows = prediction, 1
        return ended

    def rest(self) -> list[Prediction]:
        """The run that has not ended, if there is one."""
        if self._run and self._counts(self._run.label, self._windows):
            return [self._run]
        return []
