"""Silva's window pipeline (PhD thesis, University of Porto, 2020)."""

import numpy as np

from gafade.falls.published.base import Examples, Judge, PublishedDetector, Segments
from gafade.falls.published.signals import describe, lone_peaks
from gafade.features.published import distribution
from gafade.features.segment import Segment
from gafade.features.standard import thesis
from gafade.recordings.quality import magnitude

WINDOW_S = 7.5
_STILL_G = 0.05
_CORRELATED = 0.9
_MEAN, _STD = 0, 1


class WindowForest(PublishedDetector):
    """21 statistics of the magnitude over 7.5 s around a peak, pruned of correlated ones, for a random forest.

    The peak is a recording's highest, or by default any that is the highest of its window.
    """

    CLASSIFIER = "forest"

    def segments(self, xyz: np.ndarray) -> Segments:
        lengths, n = magnitude(xyz), self.samples(WINDOW_S)
        at = window_peaks(self, lengths)
        basic, shape = thesis(Segment.whole(n, self.rate_hz)), distribution(Segment.whole(n, self.rate_hz))
        first = [
            basic["mean"],
            *map(shape.pop, ("std", "median", "mad")),
            *map(basic.__getitem__, ("max", "min", "energy", "rms")),
        ]
        return Segments(describe(xyz, at - n // 2, n, [*first, *shape.values()]), at, lengths[at])

    def judge(self, examples: Examples) -> Judge:
        values, labels = examples.rows()
        moving = values[:, _STD] >= _STILL_G
        kept = uncorrelated(values[moving]) if moving.sum() > 1 else [_MEAN]
        classifier = self.classifier(values[moving][:, kept], labels[moving])
        return lambda rows: (rows[:, _STD] >= _STILL_G) & classifier(rows[:, kept])


def window_peaks(detector: PublishedDetector, lengths: np.ndarray) -> np.ndarray:
    """The samples that the windows are centred on."""
    return lone_peaks(lengths, detector.samples(100) if detector.thesis else detector.samples(WINDOW_S) // 2)


def uncorrelated(values: np.ndarray) -> list[int]:
    """The columns left when the later of each strongly correlated pair is dropped."""
    with np.errstate(invalid="ignore", divide="ignore"):
        strong = np.abs(np.corrcoef(values.T)) > _CORRELATED
    kept: list[int] = []
    for column in range(values.shape[1]):
        if not strong[column, kept].any():
            kept.append(column)
    return kept
