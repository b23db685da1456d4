"""Fixed-size sliding windows, without overlap (FNSW) and with it (FOSW), as in Putra's thesis, 2018."""

import numpy as np

from gafade.falls.published.base import PublishedDetector, Segments
from gafade.falls.published.signals import describe
from gafade.features.segment import Segment
from gafade.features.standard import thesis

_WINDOW_S = 3


class NonOverlapping(PublishedDetector):
    """The thesis's nine features on 3 s windows laid from the start. A last, partial window is not judged."""

    CLASSIFIER = "lr"

    def segments(self, xyz: np.ndarray) -> Segments:
        n, features = self.samples(_WINDOW_S), thesis(Segment.whole(self.samples(_WINDOW_S), self.rate_hz))
        starts = np.arange(0, len(xyz) - n + 1, self.samples(_WINDOW_S * (1 - int(self.variant or 0) / 100)))
        values = describe(xyz, starts, n, list(features.values()))
        return Segments(values, starts + n // 2, values[:, list(features).index("max")])


class Overlapping(NonOverlapping):
    """The variant is the overlap, in percent."""

    VARIANTS = ("50", "25", "75", "90")
