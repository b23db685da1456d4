"""Silva's orientation-independent state machine (PhD thesis, University of Porto, 2020).

The thesis names the states and their signals. The tests between them and the ranges of the thresholds are our reading.
"""

import math
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from gafade.falls.published.base import Alarms, Examples, PublishedDetector, Segments
from gafade.numerics.compiled import compiled
from gafade.recordings.quality import magnitude

# Moving (g), falling (ratio), impact (g), turn (radians), settling (s), still (g).
_RANGES = np.array([(0.05, 0.5), (0.3, 3), (1.3, 3.5), np.radians((15, 80)), (0.5, 2), (0.1, 0.6)])
_STABLE, _UNSTABLE, _FALLING, _IMPACT, _WATCHING = range(5)
_FALLING_S, _QUIET_S, _UNCONSCIOUS_S = 1.5, 1.0, 5.0
_BLOCK_S = 2
_SHORTLIST = 10


class StateMachine(PublishedDetector):
    """Stable, unstable, falling, impact, then 5 s without movement. The thresholds come from a random search.

    Of the ten sets with the highest Youden's J in training, the variant takes the best (medium), the most
    sensitive (high) or the most specific (low).
    """

    VARIANTS = ("medium", "high", "low")
    RATE_HZ = 50.0
    THESIS_FOLDS = 3

    @cached_property
    def _candidates(self) -> np.ndarray:
        rng = np.random.default_rng(self.learner.seed)
        return rng.uniform(_RANGES[:, 0], _RANGES[:, 1], (10_000 if self.thesis else 2_000, len(_RANGES)))

    def segments(self, xyz: np.ndarray) -> Segments:
        """The machine needs no labels, so each candidate runs once: one row per block, one column per candidate."""
        block = self.samples(_BLOCK_S)
        impacts = _run(*self._signals(xyz), self._candidates, self.rate_hz, block)
        rows = np.flatnonzero((impacts >= 0).any(axis=1))
        return Segments(impacts[rows] >= 0, impacts[rows].max(axis=1), np.zeros(len(rows)), len(xyz))

    def fit(self, examples: Examples) -> Alarms:
        segments, is_fall = examples.segments, examples.is_fall
        activities, firsts = np.unique(segments.unit, return_index=True)
        packed = np.packbits(segments.values, axis=1)
        flagged = np.unpackbits(np.bitwise_or.reduceat(packed, firsts), axis=1, count=len(self._candidates))
        sensitivity = flagged[is_fall[activities]].sum(axis=0) / max(is_fall.sum(), 1)
        specificity = 1 - flagged[~is_fall[activities]].sum(axis=0) / max((~is_fall).sum(), 1)
        best = np.argsort(-(sensitivity + specificity), kind="stable")[:_SHORTLIST]
        merit = {"high": sensitivity, "low": specificity, "medium": sensitivity + specificity}[self.variant]
        chosen = self._candidates[best[merit[best].argmax()]][None]

        def alarms(xyz: np.ndarray) -> np.ndarray:
            impacts = _run(*self._signals(xyz), chosen, self.rate_hz, self.samples(_BLOCK_S))
            return impacts[impacts >= 0]

        return alarms

    def _signals(self, xyz: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        keep, lengths = math.exp(-1 / self.rate_hz), magnitude(xyz)
        gravity = xyz[0] + lfilter([1 - keep], [1, -keep], xyz - xyz[0], axis=0)
        sums = np.vstack([np.zeros(3), np.cumsum(xyz, axis=0, dtype=float)])
        return lengths, magnitude(xyz - gravity) / np.maximum(lengths, 1e-3), sums


@compiled
def _cosine(sums: np.ndarray, before: int, start: int, stop: int) -> float:
    dot = first = second = 0.0
    for axis in range(3):
        a, b = sums[start, axis] - sums[before, axis], sums[stop, axis] - sums[start, axis]
        dot, first, second = dot + a * b, first + a * a, second + b * b
    return dot / math.sqrt(first * second) if first * second > 0 else 1.0


@compiled
def _run(
    lengths: np.ndarray, ratios: np.ndarray, sums: np.ndarray, candidates: np.ndarray, rate_hz: float, block: int
) -> np.ndarray:
    """The impact sample of each candidate's alarm in each block, or -1.

    A signal that ends in the watching state raises an alarm.
    """
    impacts = np.full(((len(lengths) + block - 1) // block, len(candidates)), -1)
    for number in range(len(candidates)):
        moving, falling, impact, turn, settling, still = candidates[number]
        state, since, hit, least_cosine = _STABLE, 0, -1, math.cos(turn)
        for i in range(len(lengths)):
            unrest = abs(lengths[i] - 1)
            if state == _STABLE:
                if unrest > moving:
                    state, since = _UNSTABLE, i
            elif state == _UNSTABLE:
                if ratios[i] > falling:
                    state, since, hit = _FALLING, i, -1
                elif unrest > moving:
                    since = i
                elif i - since > _QUIET_S * rate_hz:
                    state = _STABLE
            elif state == _FALLING:
                if hit < 0 and lengths[i] > impact:
                    hit = i
                if hit >= 0 and _cosine(sums, max(since - int(rate_hz), 0), since, i + 1) < least_cosine:
                    state, since = _IMPACT, i
                elif i - since > _FALLING_S * rate_hz:
                    state, since = _UNSTABLE, i
            elif state == _IMPACT:
                if i - since >= settling * rate_hz:
                    state, since = _WATCHING, i
            elif unrest > still:
                state, since = _UNSTABLE, i
            elif i - since >= _UNCONSCIOUS_S * rate_hz or i == len(lengths) - 1:
                impacts[hit // block, number], state = hit, _STABLE
    return impacts
