"""Sucerquia's Kalman detector (master's thesis, Universidad de Antioquia, 2016)."""

import numpy as np

from gafade.falls.published import signals
from gafade.falls.published.base import Examples, Judge, PublishedDetector, Segments
from gafade.falls.published.threshold import most_accurate
from gafade.numerics.compiled import compiled

_RATE_HZ = 25
_UPRIGHT_COUNTS = (0.0, -258.0, 0.0)
_PROCESS_NOISE, _AXIS_NOISE, _GAIT_NOISE = 0.001**2, 0.05**2, 0.01**2
_HYSTERESIS_COUNTS = 2
_LEAST_CROSSINGS = 6


class Kalman(PublishedDetector):
    """J3 = max(J1)·max(J2)² over the last second, at about 25 Hz, silenced while the motion stays periodic.

    J1 is the RMS change of the low-passed axes, and J2 the RMS standard deviation of their Kalman estimates.
    """

    VARIANTS = ("j3", "j3-no-veto", "j1", "j1-no-veto", "j2")
    THESIS_FOLDS = 10

    def segments(self, xyz: np.ndarray) -> Segments:
        every = max(round(self.rate_hz / _RATE_HZ), 1)
        rate_hz = self.rate_hz / every
        n = max(round(rate_hz), 2)
        smooth = signals.butterworth(xyz[::every] * signals.COUNTS_PER_G, rate_hz, zero_phase=self.thesis)
        start = np.array(_UPRIGHT_COUNTS) if self.thesis else smooth[0]
        states = _estimate(np.ascontiguousarray(smooth), start, n)
        j1, j2 = signals.rms(signals.changes(smooth)), signals.rms(signals.moving_std(states[:, :3], n))
        if self.variant in ("j1", "j3"):
            j1[periodic(states[:, 3].copy(), 3 * n, 0.6 * rate_hz)] = 0
        scores = {"j1": j1, "j2": j2}.get(self.variant[:2], signals.moving_max(j1, n) * signals.moving_max(j2, n) ** 2)
        found = signals.block_segments(scores, n)
        return Segments(found.values, found.at * every, found.height, found.judged)

    def judge(self, examples: Examples) -> Judge:
        threshold = most_accurate(examples.highest(examples.segments.values[:, 0]), examples.is_fall)
        return lambda values: values[:, 0] > threshold


@compiled
def _estimate(smooth: np.ndarray, start: np.ndarray, n: int) -> np.ndarray:
    """Four scalar Kalman filters: the axes, and the vertical minus its mean estimate over the last n samples."""
    states = np.empty((len(smooth), 4))
    state, bias = np.append(start, 0.0), start[1]
    doubt = np.full(4, _PROCESS_NOISE)
    for i in range(len(smooth)):
        for k in range(4):
            predicted = doubt[k] + _PROCESS_NOISE
            gain = predicted / (predicted + (_AXIS_NOISE if k < 3 else _GAIT_NOISE))
            state[k] += gain * ((smooth[i, k] if k < 3 else smooth[i, 1] - bias) - state[k])
            doubt[k] = (1 - gain) * predicted
            states[i, k] = state[k]
        bias += (state[1] - (states[i - n, 1] if i >= n else start[1])) / n
    return states


@compiled
def periodic(gait: np.ndarray, span: int, longest_gap: float) -> np.ndarray:
    """Whether the `span` samples from each one, or else the last `span`, cross zero often and without a long gap."""
    crossings, count, side = np.empty(len(gait), np.int64), 0, 0
    for i in range(len(gait)):
        now = 1 if gait[i] > _HYSTERESIS_COUNTS else -1 if gait[i] < -_HYSTERESIS_COUNTS else side
        if side and now != side:
            crossings[count] = i
            count += 1
        side = now
    out, first = np.zeros(len(gait), np.bool_), 0
    for i in range(len(gait)):
        start = max(min(i, len(gait) - span), 0)
        while first < count and crossings[first] < start:
            first += 1
        last, at, widest = start, first, 0
        while at < count and crossings[at] < start + span:
            widest, last = max(widest, crossings[at] - last), crossings[at]
            at += 1
        out[i] = at - first >= _LEAST_CROSSINGS and max(widest, start + span - last) <= longest_gap
    return out
