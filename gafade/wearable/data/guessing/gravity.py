"""What a stream reads at rest, which shows its unit and whether it holds gravity at all."""

from dataclasses import dataclass

import numpy as np

from gafade.wearable.data import clock
from gafade.wearable.data.quality import blocks, magnitude
from gafade.wearable.data.raw import Stream
from gafade.wearable.data.stamps import head_of
from gafade.wearable.sensors import ACCELEROMETER

PER_G = {"g": 1.0, "m/s2": 9.80665, "mg": 1000.0}
_FIT = (0.7, 1.4)
_MAX_SECONDS = 4096
_SHORT_S = 4
_STILL_SHARE = 0.97


@dataclass(frozen=True)
class Gravity:
    """The size of a stream's steady part, and its share of the whole signal, which is near 1 if gravity is included.

    A short stream may hold nothing but a fall, so it has no calm second. `is_brief` marks one that is steady
    for a quarter of a second at a time, and does not stay near zero: it may well hold gravity, whatever its share.
    """

    level: float
    share: float
    is_integer: bool
    is_brief: bool = False

    @classmethod
    def of(cls, stream: Stream) -> "Gravity":
        """Measure a whole stream."""
        time_s = stream.time_s
        meter = GravityMeter(clock.stream_rate_hz(head_of(time_s)) if time_s[-1] > time_s[0] else len(time_s))
        meter.add(stream.values)
        return meter.result()

    @property
    def unit(self) -> str | None:
        """The unit in which the stream reads about 1 g."""
        return next((unit for unit, per_g in PER_G.items() if _FIT[0] <= self.level / per_g <= _FIT[1]), None)

    @property
    def is_still(self) -> bool:
        """Whether the level was read at rest. In running, a swinging limb adds to it."""
        return self.share >= _STILL_SHARE

    def is_absent(self, per_g: float = 1.0) -> bool:
        """Whether gravity was removed from the stream, if it has this many counts per g."""
        is_faint = self.level / per_g < 0.15 and not self.unit
        return is_faint or self.share < (0.2 if self.is_brief else 0.5)


class GravityMeter:
    """Measures a stream given in blocks of any size. For a long stream it keeps evenly spaced seconds."""

    def __init__(self, rate_hz: float) -> None:
        self._size, self._seen, self._stride = max(round(rate_hz), 2), 0, 1
        self._held, self._seconds = np.empty((0, ACCELEROMETER.width), np.float32), np.empty((0, 2))
        self._start = self._held
        self._is_integer = True

    def add(self, xyz: np.ndarray) -> None:
        """Take the next samples."""
        self._is_integer = self._is_integer and all((part == np.round(part)).all() for part in (xyz[:9], xyz))
        if (room := _SHORT_S * self._size - len(self._start)) > 0:
            self._start = np.concatenate([self._start, xyz[:room]])
        xyz = np.concatenate([self._held, xyz]) if len(self._held) else xyz
        if count := len(xyz) // self._size:
            kept = blocks(xyz, self._size)[-self._seen % self._stride :: self._stride]
            self._seconds, self._seen = np.concatenate([self._seconds, _measured(kept)]), self._seen + count
        while len(self._seconds) > _MAX_SECONDS:
            self._seconds, self._stride = self._seconds[::2], 2 * self._stride
        self._held = xyz[count * self._size :].copy()

    def result(self) -> Gravity:
        """The gravity of the calmer half of the seconds."""
        steady, shares = (self._seconds if self._seen else _measured(self._held[None])).T
        calm = shares >= clock.median(shares)
        level, share = clock.median(steady[calm]), clock.median(shares[calm])
        if self._seen < _SHORT_S and share < 0.8:
            low, usual = np.quantile(magnitude(self._start), [0.25, 0.5])
            lasts = clock.median(_measured(blocks(self._start, max(self._size // 4, 4)))[:, 1]) > 0.7
            if lasts and low > 0.4 * usual:
                return Gravity(float(usual), share, self._is_integer, is_brief=True)
        return Gravity(level, share, self._is_integer)


def _measured(seconds: np.ndarray) -> np.ndarray:
    """Each second's steady part, and that part's share of the whole.

    The mean of a sensor that turns is short of gravity. Its magnitude stays the same, so that is taken instead.
    """
    steady = magnitude(seconds.mean(axis=1, dtype=np.float64))
    whole = np.sqrt(np.einsum("ijk,ijk->i", seconds, seconds, dtype=np.float64) / seconds.shape[1])
    shares = steady / np.where(whole > 0, whole, 1)
    if len(moving := np.flatnonzero(shares < 0.8)):
        lengths = np.sqrt(np.einsum("ijk,ijk->ij", seconds[moving], seconds[moving], dtype=np.float64))
        usual = np.sort(lengths, axis=1)[:, lengths.shape[1] // 2, None]
        even = (np.abs(lengths - usual) < 0.1 * usual).mean(axis=1)
        turns = (even >= 0.7) & (lengths.shape[1] >= 10)
        steady[moving[turns]], shares[moving[turns]] = usual[turns, 0], 0.8
    return np.column_stack([steady, shares])


def lacks_gravity(acceleration: np.ndarray, gravity: np.ndarray) -> bool:
    """Whether an acceleration is free of the gravity that was recorded at the same instants."""
    lengths = magnitude(gravity)
    known = (lengths > 0) & np.isfinite(acceleration).all(axis=1)
    if not known.any():
        return False
    along = abs(float((np.einsum("ij,ij->i", acceleration[known], gravity[known]) / lengths[known]).mean()))
    # Some apps give gravity in m/s² and the acceleration, which includes it, in g.
    is_one_g = 0.8 < along < 1.2 and along > 0.6 * magnitude(acceleration[known]).mean()
    return bool(along < 0.5 * lengths[known].mean() and not is_one_g)
