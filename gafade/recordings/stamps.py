"""A stream's rate, and the instants at which its samples were taken. Blocks of any size give the same result."""

import numpy as np

from gafade.numerics.compiled import compiled
from gafade.recordings import clock

_HEAD_S = 5.0
_BACKLOG_S = 0.5
_MAX_HEAD_SAMPLES = 100_000
_WINDOW = 100  # The steps by which a clock is judged to be steady.
_SMOOTHING = 5
_MAX_BURST_S = 60


def head_length(time_s: np.ndarray, seconds: float = _HEAD_S) -> int | None:
    """How many samples make a stream's head, from which its rate is measured; None if more are needed.

    The head has over 100 samples, lasts 5 s, and does not end within a run of equal stamps.
    """
    time_s = time_s[: _MAX_HEAD_SAMPLES + 1]
    if len(time_s) <= _WINDOW + 1:
        return None
    length = int(np.searchsorted(time_s, max(time_s[0] + seconds, time_s[_WINDOW]), side="right"))
    return length if length < len(time_s) else _MAX_HEAD_SAMPLES if length > _MAX_HEAD_SAMPLES else None


def head_of(time_s: np.ndarray) -> np.ndarray:
    """The stamps from which a stream's rate is measured: all of a short stream, or else its head.

    The head's first moments are left out, since a radio starts by delivering its backlog.
    """
    if (length := head_length(time_s)) is None:
        return time_s
    first = int(np.searchsorted(time_s, time_s[0] + _BACKLOG_S, side="right")) - 1
    first = first if 2 * first < length else 0
    return time_s[first:length] if time_s[length - 1] > time_s[first] else time_s


class RateMeter:
    """A stream's rate as measured on its head, and whether the stamps given to `add` keep to that rate."""

    def __init__(self, time_s: np.ndarray) -> None:
        head = head_of(time_s)
        self.rate_hz = clock.stream_rate_hz(head)
        steps = np.diff(head)
        self._longest_s = max(clock.LONG_GAP_S, 2.5 * clock.median(steps[steps > 0]))
        self._head_step_s = float(steps[steps <= self._longest_s].mean())
        self._last_s, self._steps, self._total_s = -np.inf, 0, 0.0

    def add(self, time_s: np.ndarray) -> None:
        """Take the next stamps, starting with the stream's first."""
        steps = np.diff(time_s, prepend=self._last_s)
        steps = steps[steps <= self._longest_s]
        self._last_s, self._steps, self._total_s = time_s[-1], self._steps + len(steps), self._total_s + steps.sum()

    def holds(self, working_rate_hz: float) -> bool:
        """Whether the whole stream has about the rate of its head, and would be resampled in the same way."""
        ratio = self._head_step_s * self._steps / self._total_s
        ways = {clock.resampling(rate_hz, working_rate_hz) for rate_hz in (self.rate_hz, self.rate_hz * ratio)}
        return 1 / clock.SAME_RATE <= ratio <= clock.SAME_RATE and len(ways) == 1


class StampSmoother:
    """Gives the instants at which samples were taken, from stamps that may have been given on arrival.

    A sensor samples evenly, and a radio or a phone delivers unevenly. With the raw stamps, a uniform clock would
    repeat some samples and drop others, including impact peaks. Where the clock is steady, its stamps are not changed.
    The first block must hold the stream's head.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = float(rate_hz)
        self._stamps = np.empty(0)
        self._given, self._latest_s = 0, -np.inf

    def push(self, time_s: np.ndarray, last: bool = False) -> np.ndarray:
        """The next instants that later stamps cannot change; with `last`, all the rest."""
        stamps = np.concatenate([self._stamps, time_s])
        spread, ends = _spread_bursts(stamps, self._rate_hz)
        settled = len(stamps) if last else (ends[-2] + 1 if len(ends) > 1 else 0) - _SMOOTHING
        stop = max(settled, self._given)
        instants = _evened(stamps, spread, self._given, stop, self._rate_hz, clock.long_gap_s(self._rate_hz))
        instants = np.maximum.accumulate(np.maximum(instants, self._latest_s))
        self._latest_s = instants[-1] if len(instants) else self._latest_s
        # What is kept starts with a whole burst that is too old to be needed itself.
        burst = int(np.searchsorted(ends, stop - _WINDOW)) - 2
        keep = ends[burst] + 1 if burst >= 0 else 0
        self._stamps, self._given = stamps[keep:].copy(), stop - keep
        return instants


@compiled
def _spread_bursts(time_s: np.ndarray, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """The stamps with each burst spaced evenly back towards the burst before, and the last sample of each burst."""
    spread, ends = np.empty(len(time_s)), np.empty(len(time_s), np.int64)
    first, bursts = 0, 0
    for i in range(len(time_s)):
        size = i + 1 - first
        if (
            i + 1 == len(time_s)
            or time_s[i + 1] - time_s[i] >= 0.5 / rate_hz
            or time_s[i] - time_s[first] > 1
            or size > _MAX_BURST_S * rate_hz
        ):
            spacing = (time_s[i] - time_s[first - 1]) / size if first else np.inf
            if spacing > 2 / rate_hz:
                spacing = 1 / rate_hz
            for j in range(first, i + 1):
                spread[j] = time_s[i] - (i - j) * spacing
            ends[bursts] = i
            first, bursts = i + 1, bursts + 1
    return spread, ends[:bursts]


@compiled
def _evened(time_s: np.ndarray, spread: np.ndarray, first: int, stop: int, rate_hz: float, gap_s: float) -> np.ndarray:
    """Samples `first` up to `stop`: the stamp where the recent steps are steady, and else a smoothed one."""
    steps = len(time_s) - 1
    faults = np.zeros(steps + 1, np.int64)  # A running count, in which one repeated stamp outweighs a whole window.
    for i in range(steps):
        step = time_s[i + 1] - time_s[i]
        faults[i + 1] = faults[i] + (_WINDOW if step <= 0 else 1 if abs(step * rate_hz - 1) > 0.01 else 0)
    instants = time_s[first:stop].copy()
    for i in range(first, stop):
        low, high = max(i + 1 - _WINDOW, 0), min(max(i + 1, _WINDOW), steps)
        if 10 * (faults[high] - faults[low]) > high - low:
            instants[i - first] = _smoothed(spread, i, gap_s)
    return instants


@compiled
def _smoothed(time_s: np.ndarray, at: int, gap_s: float) -> float:
    """A centred moving average that crosses no gap, and keeps the stamps next to a gap or an end where they are."""
    low = high = at
    while low > max(at - _SMOOTHING, 0) and time_s[low] - time_s[low - 1] <= gap_s:
        low -= 1
    while high < min(at + _SMOOTHING, len(time_s) - 1) and time_s[high + 1] - time_s[high] <= gap_s:
        high += 1
    if high - low < _SMOOTHING:
        return time_s[at]
    total = 0.0
    for i in range(at - _SMOOTHING, at + _SMOOTHING + 1):
        edge = min(max(i, low), high)  # Beyond an edge the stamps are mirrored through it.
        total += 2 * (time_s[edge] - time_s[at]) - (time_s[2 * edge - i] - time_s[at])
    return time_s[at] + total / (2 * _SMOOTHING + 1)
