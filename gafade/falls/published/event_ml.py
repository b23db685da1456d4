"""EvenT-ML (Putra et al., Sensors 18(1):20, 2018), with a whole feature set and no selection."""

from functools import cached_property

import numpy as np

from gafade.falls.problem import candidates
from gafade.falls.published.base import PublishedDetector, Segments
from gafade.falls.segmentation import find_events
from gafade.features.extract import Extractor
from gafade.recordings.quality import magnitude


class EventML(PublishedDetector):
    """A state machine finds peaks, and a classifier judges the three stages around each."""

    CLASSIFIER = "lr"

    @cached_property
    def _extractor(self) -> Extractor:
        return candidates(["worn"], self.features, self.trigger, self.rate_hz)

    def segments(self, xyz: np.ndarray) -> Segments:
        peaks = find_events(xyz, self.trigger, self.rate_hz)
        return Segments(self._extractor(self._extractor.windows({"worn": xyz}, peaks)), peaks, magnitude(xyz[peaks]))
