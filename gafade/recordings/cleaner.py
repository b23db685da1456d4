"""The repairs and checks of one stream. `load` gives it a whole stream, and `detect` a block at a time."""

import numpy as np

from gafade.recordings.quality import Finding, QualityCheck
from gafade.recordings.raw import Stream
from gafade.recordings.scale import Rescaler
from gafade.recordings.sensors import Instrument
from gafade.recordings.stamps import StampSmoother


class Cleaner:
    """Smooths a stream's time stamps, repairs an accelerometer's scale, and records the stream's other faults."""

    def __init__(self, instrument: Instrument, rate_hz: float, rescale: bool, has_gravity: bool = True) -> None:
        self.rate_hz = rate_hz
        self._smoother, self.quality = StampSmoother(rate_hz), QualityCheck(instrument, rate_hz, has_gravity)
        self._rescaler = Rescaler(rate_hz, rescale) if instrument.is_accelerometer and has_gravity else None
        self._waiting = Stream.empty(instrument)

    def push(self, stream: Stream, last: bool = False) -> Stream:
        """The next samples that later ones cannot change; with `last`, all the rest."""
        time_s = self._smoother.push(stream.time_s, last)
        values = self._rescaler.push(stream.values, last) if self._rescaler else stream.values
        if len(self._waiting.time_s) or len(self._waiting.values):  # One of the two steps was ahead of the other.
            time_s, values = np.append(self._waiting.time_s, time_s), np.concatenate([self._waiting.values, values])
        count = min(len(time_s), len(values))
        self._waiting = Stream(time_s[count:].copy(), values[count:].copy())
        settled = Stream(time_s[:count], values[:count])
        self.quality.add(settled)
        return settled

    def findings(self, origin_s: float, duration_s: float) -> list[Finding]:
        """What was wrong with the stream, in a recording that starts at `origin_s` on its clock."""
        of_scale = self._rescaler.findings() if self._rescaler else []
        return of_scale + self.quality.findings(origin_s, duration_s)
