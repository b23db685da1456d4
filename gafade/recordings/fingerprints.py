"""Hashes by which a stream's samples are recognised in any copy or excerpt of it.

The method is winnowing (Schleimer, Wilkerson and Aiken, 2003): hash every run of `_RUN` samples, and keep the lowest
of every `_WINDOW` hashes. Two streams that share 31 samples then share a hash, wherever those samples lie.
"""

import zlib
from typing import NamedTuple

import numpy as np

from gafade.numerics.compiled import compiled

_RUN, _WINDOW = 16, 16
_FEWEST_DIFFERENT = 12  # A sensor at rest flickers between a few values, and two such runs can agree by chance.
_LONGEST_PERIOD_S = 5.0


class Fingerprints(NamedTuple):
    """The `hashes` of some runs of samples, and the time at which each run starts."""

    hashes: np.ndarray
    times_s: np.ndarray


def fingerprints(values: np.ndarray, times_s: np.ndarray) -> Fingerprints:
    """Those of a stream. A stretch that is flat, clipped or exactly periodic has none."""
    bits = (values.astype(np.float32, order="C") + np.float32(0)).view(np.uint32)  # Adding 0 turns -0 into 0.
    hashes, rows = _winnowed(bits)
    order = np.argsort(hashes, kind="stable")
    recurs_soon = (np.diff(hashes[order]) == 0) & (np.diff(times_s[rows[order]]) < _LONGEST_PERIOD_S)
    is_periodic = np.isin(hashes, hashes[order[1:][recurs_soon]])
    return Fingerprints(hashes[~is_periodic], times_s[rows[~is_periodic]])


def checksum(signal: np.ndarray) -> int:
    """A number that tells whether a signal is still the one that some fingerprints were stored for."""
    return zlib.crc32(np.ascontiguousarray(signal).data)


@compiled
def _winnowed(bits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The kept hashes, and the first row of each one's run. A row that repeats the one before it is skipped."""
    multiplier = np.uint64(0x9E3779B97F4A7C15)
    samples, rows = np.empty(len(bits), np.uint64), np.empty(len(bits), np.int64)
    count = 0
    for row in range(len(bits)):
        sample = np.uint64(1)
        for channel in range(bits.shape[1]):
            sample = (sample ^ np.uint64(bits[row, channel])) * multiplier
            sample ^= sample >> np.uint64(29)
        if count == 0 or sample != samples[count - 1]:
            samples[count], rows[count] = sample, row
            count += 1

    runs = np.zeros(max(count - _RUN + 1, 0), np.uint64)
    for offset in range(_RUN):
        for first in range(len(runs)):
            runs[first] = ((runs[first] << np.uint64(5)) | (runs[first] >> np.uint64(59))) ^ samples[first + offset]

    kept, lowest = 0, -1
    for first in range(len(runs) - _WINDOW + 1):
        before, last = lowest, first + _WINDOW - 1
        if lowest < first:
            lowest = first
            for run in range(first, last):
                if runs[run] < runs[lowest]:
                    lowest = run
        if runs[last] < runs[lowest]:
            lowest = last
        if lowest == before:
            continue
        different = 0
        for one in range(lowest, lowest + _RUN):
            repeats = 0
            for other in range(lowest, one):
                repeats += samples[other] == samples[one]
            different += repeats == 0
        if different >= _FEWEST_DIFFERENT:
            samples[kept], rows[kept] = runs[lowest], rows[lowest]  # These entries are not read again.
            kept += 1
    return samples[:kept], rows[:kept]
