"""Repairing stretches that an accelerometer recorded with the wrong range. No rule sees a label, subject or format.

A wrong range multiplies the whole signal, noise included, by a power of two. It is there from the first sample, or
comes and goes between two samples. True movement can read the same for a while, so a stretch is repaired only if no
movement explains it. Each decision looks a bounded time ahead, so blocks of any size give the same result.
"""

import math
from dataclasses import dataclass

import numpy as np

from gafade.numerics.compiled import compiled
from gafade.recordings.quality import Finding, blocks, magnitude
from gafade.recordings.sensors import ACCELEROMETER


@dataclass(frozen=True)
class _Rule:
    """How many seconds a stretch must last to be repaired, by where it lies."""

    whole_s: float
    start_s: float
    middle_s: float = math.inf
    end_s: float = math.inf


# A real descent at 0.25 g would reach 22 m/s in 3 s. Lifts and rides can stay at 0.5 g or 2 g, so these two levels are
# never repaired after the sensor has read 1 g.
_RULES = {0.25: _Rule(2.5, 3, 5, 4), 0.5: _Rule(3, 6), 2.0: _Rule(5, 10), 4.0: _Rule(2.5, 3, 10, 2)}
WRONG_SCALES = tuple(_RULES)
_CERTAIN_S = 10.0  # No rule asks for more, so no decision waits for longer.
_STILL_S = 0.4
_IMPACT_G = 1.6


class Rescaler:
    """Takes a stream in blocks, and returns the samples whose scale is final.

    Only a suspicious stretch is held back. With `repair` off it is found and reported, but left as it is.
    """

    def __init__(self, rate_hz: float, repair: bool = True) -> None:
        self._rate_hz, self._repair = rate_hz, repair
        self._size = max(round(_STILL_S * rate_hz), 6)
        self._second = max(round(rate_hz), self._size)
        self._held = self._before = np.empty((0, ACCELEROMETER.width), np.float32)
        self._given = 0
        self._scale = 1.0
        self._stretches: list[tuple[float, int, int]] = []
        self._rests = _Rests(self._size)

    def push(self, xyz: np.ndarray, last: bool = False) -> np.ndarray:
        """The next settled samples; with `last`, all the rest."""
        xyz = np.concatenate([self._before, self._held, xyz]) if len(self._before) + len(self._held) else xyz
        lengths, fixed = magnitude(xyz), xyz
        at = first = len(self._before)
        offset = self._given - first
        steps = _steps(xyz, lengths)
        while at < len(xyz):
            if self._scale == 1:
                at, scale = self._next_stretch(xyz, lengths, steps, at, offset, last)
                if scale == 1:
                    break
                self._scale = scale
                self._stretches.append((scale, at + offset, at + offset))
            reach, ended = _reach(lengths[at:], self._scale, self._second, _CERTAIN_S * self._rate_hz)
            fixed = xyz.copy() if fixed is xyz else fixed
            fixed[at : at + reach] /= self._scale
            at += reach
            self._stretches[-1] = (*self._stretches[-1][:2], at + offset)
            if not (ended or last):
                break
            self._scale = 1.0
        self._before, self._held = xyz[max(at - self._second, 0) : at].copy(), xyz[at:].copy()
        self._given = at + offset
        self._rests.add(fixed[first:at], lengths[first:at] if fixed is xyz else magnitude(fixed[first:at]))
        return (fixed if self._repair else xyz)[first:at]

    def findings(self) -> list[Finding]:
        """The stretches that were found wrong, and those that were only suspicious."""
        found = []
        for scale, start, stop in self._stretches:
            where = f"from {start / self._rate_hz:.1f} to {stop / self._rate_hz:.1f} s"
            done = f"multiplied by {1 / scale:g} there" if self._repair else "kept as it is (`rescale=False`)"
            found.append(("wrong scale", f"rests at {scale:g} g {where}; {done}"))
        for scale, (start, samples) in sorted(self._rests.found.items()):
            where = f"for {samples / self._rate_hz:.1f} s in all, first at {start / self._rate_hz:.1f} s"
            found.append(("doubtful scale", f"is steady at {scale:g} g {where}; it may be real, so it is kept"))
        return found

    def _next_stretch(
        self, xyz: np.ndarray, lengths: np.ndarray, steps: list[tuple[int, float]], at: int, offset: int, last: bool
    ) -> tuple[int, float]:
        """Where the next wrong stretch starts, and its scale. With scale 1, where the settled samples end."""
        starts = [(0, scale) for scale in WRONG_SCALES] if at + offset == 0 else []
        for start, scale in (*starts, *(step for step in steps if step[0] >= at)):
            is_wrong = self._is_wrong(xyz, lengths, start, scale, start + offset == 0, last)
            if is_wrong is not False:
                return start, scale if is_wrong else 1.0
        return len(xyz), 1.0

    def _is_wrong(
        self, xyz: np.ndarray, lengths: np.ndarray, start: int, scale: float, is_first: bool, last: bool
    ) -> bool | None:
        """Whether a stretch from `start` has the wrong scale; None until enough samples have arrived to decide."""
        if (lengths[start] - (1 + scale) / 2) * (scale - 1) <= 0:
            return False
        certain = max(round(_CERTAIN_S * self._rate_hz), self._size)
        ahead = lengths[start : start + certain + self._second]
        reach, ended = _reach(ahead, scale, self._second, _CERTAIN_S * self._rate_hz)
        is_long = len(ahead) == certain + self._second
        if ended and reach < self._size:
            return False
        if not (last or is_long or (ended and len(ahead) >= reach + self._second)):
            return None
        stretch, after = xyz[start : start + reach], xyz[start + reach : start + len(ahead)][: self._second]
        if reach < self._size or not self._rests_at(stretch, scale):
            return False
        rule, seconds = _RULES[scale], reach / self._rate_hz
        if reach >= certain:
            return True
        if len(after) < self._size / 2 and not (after.size and magnitude(after).max() > _IMPACT_G > scale):
            if is_first:
                return seconds >= rule.whole_s
            before = xyz[max(start - self._second, 0) : start]
            is_noisier = scale > 1 and _noise(stretch[: self._second]) > 2 * _noise(before)
            return seconds >= rule.end_s / (2 if is_noisier else 1)
        has_impact = scale < 1 and magnitude(after).max() > _IMPACT_G
        if has_impact and np.mean(np.abs(ahead[:reach] / scale - 1) < 0.5) > 0.9:  # A steady descent, and its landing.
            return seconds >= 2 * (rule.start_s if is_first else rule.middle_s)
        if seconds >= (rule.start_s if is_first else rule.middle_s):
            return True
        # A short descent would have to end in an impact, and would not make the sensor's noise smaller.
        return bool(
            is_first
            and scale == 0.25
            and not has_impact
            and np.linalg.norm(stretch[-1] / scale - after[0]) < 0.4
            and _noise(stretch[-self._second :]) < 0.55 * _noise(after)
        )

    def _rests_at(self, stretch: np.ndarray, scale: float) -> bool:
        """Whether gravity reads `scale` in a stretch."""
        still = int(_still(stretch, blocks(magnitude(stretch), self._size).mean(axis=1), self._size, scale).sum())
        if scale > 1:
            sizes = np.abs(stretch).max(axis=1)
            is_clipped = np.mean(sizes >= 0.9995 * sizes.max()) > 0.3 and np.ptp(stretch, axis=0).max() > 0.01
            return still >= 2 and not is_clipped
        if still or scale != 0.25 or len(stretch) < 5 * self._second:
            return still > 0
        # The wearer never rests. Movement adds to the steady part, which is still too small for half the scale.
        return bool(0.21 < np.median(magnitude(blocks(stretch, self._second).mean(axis=1))) < 0.42)


class _Rests:
    """Counts the samples that are steady at a wrong scale. `found` has the first of them and their number."""

    def __init__(self, size: int) -> None:
        self._size, self._seen = size, 0
        self._held, self._lengths = np.empty((0, ACCELEROMETER.width), np.float32), np.empty(0)
        self._was_still = dict.fromkeys(WRONG_SCALES, False)
        self.found: dict[float, tuple[int, int]] = {}

    def add(self, xyz: np.ndarray, lengths: np.ndarray) -> None:
        if len(self._held):
            xyz, lengths = np.concatenate([self._held, xyz]), np.concatenate([self._lengths, lengths])
        whole = len(xyz) // self._size * self._size
        levels = blocks(lengths, self._size).mean(axis=1) if whole else lengths[:0]
        for scale in WRONG_SCALES if whole else ():
            still = _still(xyz, levels, self._size, scale)
            if not still.any():
                self._was_still[scale] = False
                continue
            follows = np.append(self._was_still[scale], still[:-1])
            self._was_still[scale] = bool(still[-1])
            # A sensor that a real movement saturates also looks still, but rarely for two blocks in a row.
            if len(hits := np.flatnonzero(still & follows if scale > 1 else still)):
                start, samples = self.found.get(scale, (self._seen + (hits[0] - (scale > 1)) * self._size, 0))
                self.found[scale] = (int(start), samples + (len(hits) + (scale > 1 and not samples)) * self._size)
        self._held, self._lengths, self._seen = xyz[whole:].copy(), lengths[whole:].copy(), self._seen + whole


def _still(xyz: np.ndarray, levels: np.ndarray, size: int, scale: float) -> np.ndarray:
    """Which blocks of `size` samples rest at a scale. `levels` holds each block's mean magnitude."""
    still = np.abs(levels / scale - 1) < 0.15
    if still.any():
        still[still] = blocks(xyz, size)[still].std(axis=1).max(axis=1) < 0.08 * scale
    return still


def _steps(xyz: np.ndarray, lengths: np.ndarray) -> list[tuple[int, float]]:
    """(index, scale) of each sample that is 1/4 of the previous one or 4 times it, and has the same direction."""
    rows = np.flatnonzero((lengths[1:] < 0.35 * lengths[:-1]) | (lengths[1:] > 2.8 * lengths[:-1])) + 1
    if not len(rows := rows[np.abs(lengths[rows - 1] - 1) < 0.4]):
        return []
    scales = np.where(lengths[rows] < lengths[rows - 1], 0.25, 4.0)
    fits = magnitude(xyz[rows] / scales[:, None] - xyz[rows - 1]) < 0.4
    return list(zip(rows[fits].tolist(), scales[fits].tolist(), strict=True))


def _noise(xyz: np.ndarray) -> float:
    """The usual change from one sample to the next."""
    return float(np.median(magnitude(np.diff(xyz, axis=0)))) if len(xyz) > 1 else math.inf


@compiled
def _reach(lengths: np.ndarray, scale: float, patience: int, longest_wait: float) -> tuple[int, bool]:
    """How many samples have the wrong scale, and whether later ones show that it has ended.

    Each sample counts about -1 if it is wrongly scaled and +1 if not. The stretch ends where the running sum is lowest,
    once the sum has risen by `patience` or has not fallen for `longest_wait` samples.
    """
    rise, reach = 0.0, 0
    for i in range(len(lengths)):
        rise += (min(lengths[i], 2 * max(scale, 1.0)) - (1 + scale) / 2) * 2 / (1 - scale)
        if rise < 0:
            rise, reach = 0.0, i + 1
        elif rise > patience or i - reach > longest_wait:
            return reach, True
    return reach, False
