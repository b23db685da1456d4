"""Checking the quality of a stream. No rule here sees a label, a subject or a format."""

from collections import Counter

import numpy as np

from gafade.recordings.clock import long_gap_s
from gafade.recordings.raw import Stream
from gafade.recordings.sensors import Instrument

Finding = tuple[str, str]

_LATE_S = 1.0
_AT_LIMIT = 0.9995
_LOWEST_LIMIT_G = 1.9


def magnitude(values: np.ndarray) -> np.ndarray:
    """The length of each sample's vector."""
    return np.sqrt(np.einsum("ij,ij->i", values, values, dtype=np.float64))


def blocks(values: np.ndarray, size: int) -> np.ndarray:
    """Whole blocks of `size` rows, or one shorter block where there are too few rows."""
    size = min(size, len(values))
    return values[: len(values) // size * size].reshape(-1, size, *values.shape[1:])


class QualityCheck:
    """Takes a stream in blocks of any size, and reports its faults other than a wrong range setting.

    The limits for the level and for clipping are in g, so those two checks apply only to an accelerometer.
    """

    def __init__(self, instrument: Instrument, rate_hz: float, has_gravity: bool = True) -> None:
        self._instrument, self._rate_hz = instrument, rate_hz
        self._has_level = instrument.is_accelerometer and has_gravity
        self._first = Stream.empty(instrument)
        self._count, self._total_g, self._is_flat, self._last_s = 0, 0.0, True, 0.0
        self._gaps, self._longest_gap_s = 0, 0.0
        self._limit_g = 0.0
        self._near_limit: Counter[float] = Counter()

    def add(self, stream: Stream) -> None:
        """Take the next samples."""
        if not len(stream.values):
            return
        if not self._count:
            self._first, self._last_s = stream[:1].copy(), stream.time_s[0]
        self._count += len(stream.values)
        for part in (stream.values[-1:], stream.values):  # One sample is usually enough to show a change.
            self._is_flat = self._is_flat and bool((part == self._first.values).all())
        steps, self._last_s = np.diff(stream.time_s, prepend=self._last_s), stream.time_s[-1]
        if len(gaps := steps[steps > long_gap_s(self._rate_hz) + 1e-6]):
            self._gaps, self._longest_gap_s = self._gaps + len(gaps), max(self._longest_gap_s, gaps.max())
        if self._instrument.is_accelerometer:
            self._add_acceleration(stream.values)

    def _add_acceleration(self, xyz: np.ndarray) -> None:
        self._total_g += float(magnitude(xyz).sum())
        sizes = np.abs(xyz)
        self._limit_g = max(self._limit_g, highest := float(sizes.max()))
        if highest >= (lowest := np.float64(max(self._limit_g, _LOWEST_LIMIT_G) * _AT_LIMIT)):
            values, counts = np.unique(sizes[sizes >= lowest], return_counts=True)
            self._near_limit = Counter({size: times for size, times in self._near_limit.items() if size >= lowest})
            self._near_limit.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))

    @property
    def range_g(self) -> tuple[float, bool]:
        """The largest value on any axis, and whether the stream clips there."""
        return self._limit_g, self._limit_g >= _LOWEST_LIMIT_G and self._near_limit.total() >= 3

    def findings(self, origin_s: float, duration_s: float) -> list[Finding]:
        """What is wrong with the stream, in a recording that starts at `origin_s` on its clock."""
        findings = []
        if self._has_level and not 0.7 <= (level := self._total_g / self._count) <= 3.5:
            findings.append(("doubtful scale", f"its mean magnitude is {level:.2f} g; kept as it is"))
        if self._count > 2 * self._rate_hz and self._is_flat:
            findings.append(("flat", "every sample is the same; kept as it is"))
        if self.range_g[1]:
            at_limit = self._near_limit.total()
            findings.append(
                ("clipping", f"{at_limit} values are at the limit of {self._limit_g:.1f} g; kept as they are")
            )
        if self._gaps:
            longest = f"the longest {self._longest_gap_s:.1f} s"
            findings.append(("gap", f"{self._gaps} in the stream, {longest}; last sample held"))
        uncovered = round(max(self._first.time_s[0] - origin_s, origin_s + duration_s - self._last_s), 5)
        if uncovered > max(_LATE_S, long_gap_s(self._rate_hz)):
            findings.append(("short stream", f"misses {uncovered:.1f} s at one end; nearest sample held"))
        return findings
