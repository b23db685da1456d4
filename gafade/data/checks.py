"""Finding doubtful streams. No rule here sees a label, a subject or a format."""

import numpy as np

from gafade.compiled import compiled
from gafade.data.clock import long_gap_s
from gafade.data.raw import Stream

Finding = tuple[str, str]

_STILL_S = 0.4
WRONG_SCALES = (0.25, 0.5, 2.0, 4.0)
_LATE_S = 1.0


def magnitude(xyz: np.ndarray) -> np.ndarray:
    """The length of each sample's vector."""
    return np.sqrt(np.einsum("ij,ij->i", xyz, xyz, dtype=np.float64))


def blocks(values: np.ndarray, size: int) -> np.ndarray:
    """Whole blocks of `size` rows, or one shorter block where there are too few rows."""
    size = min(size, len(values))
    return values[: len(values) // size * size].reshape(-1, size, *values.shape[1:])


def mend_scale(xyz: np.ndarray, rate_hz: float) -> tuple[np.ndarray, list[Finding]]:
    """Rescale stretches that a sensor recorded with the wrong range setting.

    A sensor at rest reads 1 g. One that rests at a power of two of that has the wrong range, and may switch to the
    right one at any moment. The stretch runs from the resting part to where the mean magnitude changes sides.
    """
    size = max(round(_STILL_S * rate_hz), 6)
    if len(xyz) < size:
        return xyz, []
    lengths = magnitude(xyz)
    levels = blocks(lengths, size).mean(axis=1)
    findings = []
    for scale in WRONG_SCALES:
        suspects = np.flatnonzero(np.abs(levels / scale - 1) < 0.15)
        if not len(suspects):
            continue
        still = blocks(xyz, size)[suspects].std(axis=1).max(axis=1) < 0.08 * scale
        if scale > 1:  # A sensor pinned at its limit by a real movement is still too, but not for two blocks.
            still &= np.isin(suspects + 1, suspects[still])
        if not still.any():
            continue
        # About -1 for a wrongly scaled sample and +1 for a right one.
        evidence = (np.minimum(lengths, 2 * max(scale, 1)) - (1 + scale) / 2) * 2 / (1 - scale)
        xyz, stop = xyz.copy(), 0
        for anchor in suspects[still] * size:
            if anchor < stop:
                continue
            start = anchor - _reach(evidence[stop:anchor][::-1], rate_hz)
            stop = anchor + max(_reach(evidence[anchor:], rate_hz), 1)
            xyz[start:stop] /= scale
            where = f"from {start / rate_hz:.1f} to {stop / rate_hz:.1f} s"
            findings.append(("wrong scale", f"rests at {scale:g} g {where}; multiplied by {1 / scale:g} there"))
        lengths = magnitude(xyz)
        levels = blocks(lengths, size).mean(axis=1)
    return xyz, findings


@compiled
def _reach(evidence: np.ndarray, patience: float) -> int:
    """How many samples make the running sum lowest, giving up once it has risen by `patience`."""
    running, lowest, reach = 0.0, 0.0, 0
    for i in range(len(evidence)):
        running += evidence[i]
        if running < lowest:
            lowest, reach = running, i + 1
        elif running > lowest + patience:
            break
    return reach


def gaps(time_s: np.ndarray, rate_hz: float) -> list[Finding]:
    """Pauses too long to be jitter."""
    steps = np.diff(time_s)
    long = steps[steps > long_gap_s(rate_hz)]
    return (
        [("gap", f"{len(long)} in the stream, the longest {long.max():.1f} s; last sample held")] if len(long) else []
    )


def doubts(stream: Stream, rate_hz: float, duration_s: float) -> list[Finding]:
    """What else is wrong with a stream whose recording lasts from time zero to `duration_s`."""
    findings = []
    level = float(magnitude(stream.xyz).mean())
    if not 0.7 <= level <= 3.5:
        findings.append(("doubtful scale", f"its mean magnitude is {level:.2f} g; kept as it is"))
    if len(stream.xyz) > 2 * rate_hz and (stream.xyz == stream.xyz[0]).all():
        findings.append(("flat", "every sample is the same; kept as it is"))
    sizes = np.abs(stream.xyz)
    limit = float(sizes.max())
    at_limit = int((sizes >= limit * 0.9995).sum())
    if limit >= 1.9 and at_limit >= 3:
        findings.append(("clipping", f"{at_limit} values sit at {limit:.1f} g; kept as they are"))
    findings += gaps(stream.time_s, rate_hz)
    uncovered = max(stream.time_s[0], duration_s - stream.time_s[-1])
    if uncovered > max(_LATE_S, long_gap_s(rate_hz)):
        findings.append(("short stream", f"misses {uncovered:.1f} s at one end; nearest sample held"))
    return findings
