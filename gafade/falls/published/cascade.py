"""The cascade-classifier approach (CCA), as in Putra's thesis, 2018."""

from functools import cached_property

import numpy as np

from gafade.falls.problem import candidates
from gafade.falls.published.base import PublishedDetector, Segments
from gafade.falls.published.signals import block_peaks
from gafade.falls.segmentation import Trigger
from gafade.features.extract import Extractor
from gafade.recordings.quality import magnitude

LONG_STAGES = Trigger(1.6, 1, 6, 5)
_BLOCK_S = 2


class Cascade(PublishedDetector):
    """Each 2 s block that exceeds 1.6 g gives 12 s around its peak, the last sample repeated past a recording's end."""

    CLASSIFIER = "lr"

    @cached_property
    def _extractor(self) -> Extractor:
        return candidates(["worn"], "thesis", LONG_STAGES, self.rate_hz)

    def segments(self, xyz: np.ndarray) -> Segments:
        lengths = magnitude(xyz)
        peaks = block_peaks(lengths, self.samples(_BLOCK_S))
        peaks = peaks[lengths[peaks] > LONG_STAGES.threshold_g]
        return Segments(self._extractor(self._extractor.windows({"worn": xyz}, peaks)), peaks, lengths[peaks])
