"""Putting streams with their own, imperfect time stamps onto one uniform clock."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from gafade.errors import InputError
from gafade.numerics.compiled import compiled
from gafade.recordings.raw import Stream

LONG_GAP_S = 0.5
SILENCE_S = 30.0
MAX_STEP_BACK_S = 1.0
SAME_RATE = 1.1
FILTER_TICKS = 4
CUTOFF_SHARE = 0.4  # Of the lower rate.
_STEADY_SHARE = 0.9
_ONE_RATE = 1.035  # Tells 100 Hz from 104 Hz.


def sample_order(time_s: np.ndarray) -> np.ndarray | None:
    """The order that sorts rows with valid but unsorted time stamps; None if the rows should keep their order."""
    if len(time_s) < 2 or (np.diff(time_s) >= 0).all():
        return None
    order = np.argsort(time_s, kind="stable")
    steps = np.diff(time_s[order])
    return order if steps.min() > 0.5 * np.median(steps) else None


def first_big_step_back(time_s: np.ndarray) -> int | None:
    """The first row whose stamp lies too far before an earlier one to be jitter."""
    behind = np.flatnonzero(np.maximum.accumulate(time_s) - time_s > MAX_STEP_BACK_S)
    return int(behind[0]) if len(behind) else None


def with_empty_stamps_filled(time_s: np.ndarray) -> np.ndarray:
    """The stamps of consecutive rows, with each NaN replaced by the time that its neighbours give it."""
    known = np.flatnonzero(~np.isnan(time_s))
    if len(known) == len(time_s):
        return time_s
    step_s = median(np.diff(time_s[known]) / np.diff(known)) if len(known) > 1 else 0.0
    rows = np.arange(len(time_s))
    beyond_ends = rows - rows.clip(known[0], known[-1])
    return np.interp(rows, known, time_s[known]) + step_s * beyond_ends


def stream_rate_hz(time_s: np.ndarray) -> float:
    """Samples per second, leaving out the gaps."""
    steps = np.diff(time_s)
    moving = steps[steps > 0]
    if not len(moving):
        raise InputError("its time never advances")
    usual = median(moving)
    # On a steady clock a few lost samples must not lower the rate; on a jittery one only the mean step gives it.
    kept = steps[_is_steady(steps, usual)]
    if len(kept) < _STEADY_SHARE * len(steps):
        kept = steps[steps <= max(LONG_GAP_S, 2.5 * usual)]
    return float(1 / kept.mean())


def median(values: np.ndarray) -> float:
    """The same as `np.median` for float64 values, but with less overhead on the short arrays of one stream."""
    ordered = np.sort(values)
    if not len(ordered) or math.isnan(ordered[-1]):
        return math.nan
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def nominal_rate_hz(rates_hz: Sequence[float]) -> float:
    """The nominal rate: the median of the measured rates, rounded. Between two distinct rates it is the lower one."""
    ordered = sorted(rates_hz)
    low, high = ordered[(len(ordered) - 1) // 2], ordered[len(ordered) // 2]
    rate = (low + high) / 2 if high <= 1.02 * low else low
    if abs(20 * rate - round(20 * rate)) < 1e-3:  # An exact clock, such as one of 62.5 Hz.
        return round(20 * rate) / 20
    return float(round(rate)) if abs(rate - round(rate)) <= 0.02 * rate else round(rate, 2)


def nominal_rates_hz(rates_hz: Sequence[float]) -> list[float]:
    """Each stream's nominal rate. Measured rates count as one until a gap lies between them."""
    ordered = np.sort(rates_hz)
    groups = np.split(ordered, np.flatnonzero(ordered[1:] > _ONE_RATE * ordered[:-1]) + 1) if len(ordered) else []
    nominal = [(group, nominal_rate_hz(group.tolist())) for group in groups]
    of_measured = {measured: rate for group, rate in nominal for measured in group}
    return [of_measured[rate] for rate in rates_hz]


def long_gap_s(rate_hz: float) -> float:
    """The longest pause in a stream that counts as jitter."""
    return max(LONG_GAP_S, 2.5 / rate_hz)


def _is_steady(steps: np.ndarray, usual: float) -> np.ndarray:
    return np.abs(steps - usual) <= 0.01 * usual


def origins(times_s: Mapping[str, np.ndarray], align: str, recording: str) -> dict[str, float]:
    """Each stream's time zero: the earliest stamp of all on a shared clock, or else the stream's own first."""
    starts = {name: float(time_s[0]) for name, time_s in times_s.items()}
    if align == "start":
        return starts
    if max(starts.values()) > min(time_s[-1] for time_s in times_s.values()) + LONG_GAP_S:
        raise InputError(
            f"{recording}: its placements do not overlap in time, so their clocks differ. "
            "If they were started together, give `align='start'`."
        )
    return dict.fromkeys(starts, min(starts.values()))


def from_origin(stream: Stream, origin_s: float) -> Stream:
    """A stream timed from its origin. Rounding makes stamps from the epoch and from zero give the same samples."""
    return Stream(np.round(stream.time_s - origin_s, 6), stream.values)


def tick_runs(times_s: Sequence[np.ndarray], rate_hz: float) -> list[tuple[int, int]]:
    """The (first, stop) ticks from time zero that cover the streams, without the silences that all of them share."""
    pieces: list[tuple[float, float]] = []
    for time_s in times_s:
        breaks = np.flatnonzero(np.diff(time_s) > SILENCE_S)
        pieces += zip(time_s[np.append(0, breaks + 1)], time_s[np.append(breaks, -1)], strict=True)
    runs: list[list[float]] = []
    for start, end in sorted(pieces):
        if runs and start - runs[-1][1] <= SILENCE_S:
            runs[-1][1] = max(runs[-1][1], end)
        else:
            runs.append([start, end])
    # 15 s of a silence are kept, with the last sample held, so that no event spans both sides of the silence.
    for run in runs[:-1]:
        run[1] += SILENCE_S / 2
    return [(max(round(start * rate_hz), 0), last_tick(end, rate_hz) + 1) for start, end in runs]


def last_tick(time_s: float, rate_hz: float) -> int:
    """The last tick that a sample at this time reaches."""
    return math.floor(time_s * rate_hz + 0.25)


def settled_ticks(time_s: float, rate_hz: float) -> int:
    """How many ticks no sample at this time or later can affect."""
    return math.floor((time_s - 1e-5) * rate_hz) - FILTER_TICKS


def resampling(source_rate_hz: float, rate_hz: float) -> str:
    """How `resample` gets from one rate to the other: filter, nearest or interpolate."""
    if source_rate_hz > rate_hz * SAME_RATE:
        return "filter"
    return "nearest" if source_rate_hz * SAME_RATE >= rate_hz else "interpolate"


def resample(
    stream: Stream, source_rate_hz: float, first: int, stop: int, rate_hz: float, bandwidth: float | None = None
) -> np.ndarray:
    """The stream at ticks `first` up to `stop`, as float32.

    At about its own rate each tick takes the nearest sample, because interpolating would flatten impact peaks. A
    higher rate is interpolated. A lower one is low-passed first, with no delay. A long gap holds the last sample.
    With a `bandwidth`, as a share of the rate, the filter has the gain of a sensor's: Butterworth's of second order.
    """
    if (way := resampling(source_rate_hz, rate_hz)) != "filter":
        nearest = way == "nearest"
        return _read_at(stream, np.arange(first, stop) / rate_hz, source_rate_hz, nearest).astype(np.float32)
    from scipy.signal import upfirdn

    # A ratio that is not whole needs interpolation, which adds harmonics. A finer grid lets the filter remove them.
    ratio = source_rate_hz / rate_hz
    factor = round(ratio) if abs(ratio / round(ratio) - 1) < 0.02 else 2 * math.ceil(ratio)
    fine = np.arange((first - FILTER_TICKS) * factor, (stop + FILTER_TICKS) * factor) / (rate_hz * factor)
    filtered = upfirdn(_low_pass(factor, bandwidth), _read_at(stream, fine, source_rate_hz, False), down=factor, axis=0)
    return filtered[2 * FILTER_TICKS :][: stop - first].astype(np.float32)


def decimated(stream: Stream, source_rate_hz: float, first: int, stop: int, rate_hz: float) -> np.ndarray:
    """The nearest sample at each tick, as a device would give it that has no filter."""
    return _read_at(stream, np.arange(first, stop) / rate_hz, source_rate_hz, True).astype(np.float32)


@lru_cache
def _low_pass(factor: int, bandwidth: float | None) -> np.ndarray:
    from scipy.signal import firwin, firwin2

    if bandwidth is None:
        return firwin(2 * FILTER_TICKS * factor + 1, 2 * CUTOFF_SHARE / factor)
    shares = np.linspace(0, 1, 64 * factor)  # Of the highest frequency.
    gains = (1 + (shares * factor / 2 / bandwidth) ** 4) ** -0.5
    taps = firwin2(2 * FILTER_TICKS * factor + 1, shares, gains, window=None)
    return taps / taps.sum()


def _read_at(stream: Stream, at_s: np.ndarray, source_rate_hz: float, nearest: bool) -> np.ndarray:
    at_s = np.asarray(at_s, np.float64)  # A damaged stamp can give ticks that are too large for int64.
    return _values_at(stream.time_s, np.ascontiguousarray(stream.values), at_s, long_gap_s(source_rate_hz), nearest)


@compiled
def _values_at(time_s: np.ndarray, values: np.ndarray, at_s: np.ndarray, gap_s: float, nearest: bool) -> np.ndarray:
    """The values at the increasing times `at_s`, as float64. Samples more than `gap_s` apart are not interpolated."""
    out, last = np.empty((len(at_s), values.shape[1])), len(time_s) - 1
    before = 0
    for row in range(len(at_s)):
        while before < last and time_s[before + 1] <= at_s[row] + 1e-7:
            before += 1
        after = min(before + 1, last)
        step_s = time_s[after] - time_s[before]
        share = min(max((at_s[row] - time_s[before]) / step_s, 0.0), 1.0) if 0 < step_s <= gap_s else 0.0
        for channel in range(values.shape[1]):
            start, end = np.float64(values[before, channel]), np.float64(values[after, channel])
            out[row, channel] = (end if share > 0.5 else start) if nearest else start + share * (end - start)
    return out
