"""Simulated tables with the quirks of real exports, and standard input that arrives in pieces."""

import io
import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd

PER_G = [1, 9.80665, 1000]


class _Pieces(io.BytesIO):
    def __init__(self, content, sizes):
        super().__init__(content)
        self._sizes = itertools.cycle(sizes)

    def read1(self, _=-1):
        return self.read(int(next(self._sizes)))


def standard_input(content, sizes):
    """A stand-in for sys.stdin that hands on so many bytes at a time. `buffer.tell()` says how many were taken."""
    return SimpleNamespace(buffer=_Pieces(content, sizes))


def movement(rng, seconds, rate_hz):
    """An upright sensor in g, with noise and an impact about every 4 s."""
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    xyz = rng.normal((0, 1, 0), 0.02, (len(time_s), 3))
    for at_s in np.arange(2, seconds, 4):
        xyz += np.outer(np.exp(-(((time_s - at_s - rng.uniform(0, 0.5)) / 0.08) ** 2)), rng.uniform(1.5, 2.5, 3))
    return time_s, xyz


def _stamps(rng, time_s):
    count, step_s, size = len(time_s), time_s[1], rng.integers(2, 12)
    bursts = time_s[np.minimum(np.arange(count) // size * size + size - 1, count - 1)]
    jitter = time_s + rng.uniform(-0.8, 0.8, count) * step_s
    stamps = [time_s, time_s, bursts, jitter, np.where(np.arange(count) > count / 2, bursts, time_s)][rng.integers(5)]
    stamps, kept = stamps.copy(), np.ones(count, bool)
    if rng.random() < 0.3:  # A gap.
        kept[(at := rng.integers(count)) : at + round(rng.uniform(0.3, 9) / step_s)] = False
    if rng.random() < 0.06:  # Two rows in the wrong order.
        at = rng.integers(count - 1)
        stamps[[at, at + 1]] = stamps[[at + 1, at]]
    if rng.random() < 0.04:  # A change of rate.
        stamps[count // 2 :] += time_s[: count - count // 2]
    return stamps, kept


def _values(rng, seconds, rate_hz, may_stop):
    _, xyz = movement(rng, seconds, rate_hz)
    first, second = np.sort(rng.integers(len(xyz), size=2))
    if rng.random() < 0.3:
        stretch = [slice(first), slice(first, None), slice(first, second), slice(None)][rng.integers(4)]
        xyz[stretch] *= rng.choice([0.25, 0.25, 4, 2, 0.5])
    if rng.random() < 0.2:
        xyz = np.clip(xyz, -2, 2)
    if rng.random() < 0.3:
        xyz[rng.integers(len(xyz), size=5), rng.integers(3, size=5)] = np.nan
    if may_stop and rng.random() < 0.5:  # It stops, starts late, pauses, or never starts.
        xyz[[slice(first, None), slice(first), slice(first, second), slice(None)][rng.choice([0, 0, 1, 2, 2, 3])]] = (
            np.nan
        )
    return xyz


def _recording(rng, placements, is_wide):
    seconds, per_g, frames = rng.uniform(4, 40), rng.choice(PER_G), []
    silence_at_s, silence_s, stopper = rng.uniform(0, seconds), rng.choice([0, 0, 20, 45, 4000]), rng.choice(placements)
    for group in [placements] if is_wide else [[name] for name in placements]:
        rate_hz = rng.choice([20, 25, 25, 50, 64])
        time_s = np.arange(round(seconds * rate_hz)) / rate_hz
        stamps, kept = _stamps(rng, time_s)
        delay_s = silence_s * (time_s > silence_at_s)
        columns = {"arrival": time_s + delay_s, "time": stamps + delay_s}
        for name in group:
            xyz = _values(rng, seconds, rate_hz, name == stopper and len(placements) > 1) * per_g
            columns |= {f"{name}_{axis}" if is_wide else axis: xyz[:, at] for at, axis in enumerate("xyz")}
        frames.append(pd.DataFrame(columns if is_wide else columns | {"placement": group[0]})[kept])
    return pd.concat(frames)


def varied_table(rng, placements):
    """CSV text of up to three subjects, each with its own units, rates and faults."""
    is_wide = rng.random() < 0.4
    frame = pd.concat(
        _recording(rng, placements, is_wide).assign(subject=f"s{at}", recording=f"r{at}", number=at)
        for at in range(rng.integers(1, 4))
    )
    if order := [[], ["number", "arrival"], ["arrival"], ["number", "batch"]][rng.integers(4)]:
        frame = frame.assign(batch=frame.arrival // rng.uniform(0.5, 12)).sort_values(order, kind="stable")
    frame["time"] = (frame.time + rng.choice([0, 1.7e9])).round(3) * rng.choice([1, 1000])
    frame = frame.drop(columns=["arrival", "number", "batch"], errors="ignore")
    return frame.to_csv(index=False, float_format="%.4f").encode()
