"""What a stream reads at rest, which shows its unit and whether it holds gravity at all."""

from dataclasses import dataclass, field, replace

import numpy as np

from gafade.recordings import clock
from gafade.recordings.quality import blocks, magnitude
from gafade.recordings.raw import Stream
from gafade.recordings.sensors import ACCELEROMETER
from gafade.recordings.stamps import head_of

PER_G = {"g": 1.0, "m/s2": 9.80665, "mg": 1000.0, "cm/s2": 980.665}
INFERRED = ("g", "m/s2", "mg")  # cm/s² is too close to mg.
_FIT = (0.7, 1.4)
_MAX_SECONDS = 4096
_SHORT_S = 4
_RIGID = 0.001
_JUDGED_S = 60
_STILL_SHARE, _RESTING_SHARE = 0.97, 0.995


@dataclass(frozen=True)
class Gravity:
    """The size of a stream's steady part, and its share of the whole signal, which is near 1 at rest.

    `is_included` is None where the shape of the signal does not show whether it holds gravity, as in a short clip
    with nothing but a fall. `rests` has the mean x, y and z of each second at rest. `lowest` is the lowest value on
    any axis, `typical` is the mean magnitude, and `spread` is the standard deviation of the magnitude over that.
    """

    level: float
    share: float
    is_integer: bool
    is_included: bool | None
    is_short: bool
    rests: np.ndarray = field(compare=False)
    lowest: float
    typical: float
    spread: float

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
        return next((unit for unit in INFERRED if self.fits(unit)), None)

    def fits(self, unit: str) -> bool:
        """Whether the stream reads about 1 g in a unit."""
        return self.is_near(PER_G[unit])

    def is_near(self, per_g: float) -> bool:
        """The same for any scale."""
        return _FIT[0] <= self.level / per_g <= _FIT[1]

    @property
    def is_still(self) -> bool:
        """Whether the level was read at rest. In running, a swinging limb adds to it."""
        return self.share >= _STILL_SHARE

    @property
    def is_rigid(self) -> bool:
        """Whether only rounding changes its magnitude. A sensor's noise alone does more."""
        return self.spread < _RIGID

    def is_absent(self, per_g: float = 1.0) -> bool:
        """Whether gravity was removed from the stream, if it has this many counts per g."""
        is_faint = self.level / per_g < (0.15 if self.is_included else 0.3) and not self.unit
        return is_faint or self.is_included is False

    def given_benefit(self) -> "Gravity":
        """The same, where gravity is expected. A violent clip can then not count as free of it by its shape alone."""
        return replace(self, is_included=None) if self.is_short and self.is_included is False else self


@dataclass(frozen=True)
class Evidence:
    """What shows one stream's unit: its gravity, and the unit that its header states. `name` is its file."""

    gravity: Gravity
    stated: str | None
    placement: str
    name: str


class GravityMeter:
    """Measures a stream given in blocks of any size. For a long stream it keeps evenly spaced seconds."""

    def __init__(self, rate_hz: float) -> None:
        self._size, self._seen, self._stride = max(round(rate_hz), 2), 0, 1
        self._held, self._seconds = np.empty((0, ACCELEROMETER.width), np.float32), np.empty((0, 4))
        self._start = self._held
        self._is_integer, self._lowest = True, np.inf

    def add(self, xyz: np.ndarray) -> None:
        """Take the next samples."""
        self._is_integer = self._is_integer and all((part == np.round(part)).all() for part in (xyz[:9], xyz))
        self._lowest = min(self._lowest, float(xyz.min())) if len(xyz) else self._lowest
        if (room := _JUDGED_S * self._size - len(self._start)) > 0:
            self._start = np.concatenate([self._start, xyz[:room]])
        xyz = np.concatenate([self._held, xyz]) if len(self._held) else xyz
        if count := len(xyz) // self._size:
            kept = blocks(xyz, self._size)[-self._seen % self._stride :: self._stride]
            self._seconds, self._seen = np.concatenate([self._seconds, _measured(kept)]), self._seen + count
        while len(self._seconds) > _MAX_SECONDS:
            self._seconds, self._stride = self._seconds[::2], 2 * self._stride
        self._held = xyz[count * self._size :].copy()

    def result(self) -> Gravity:
        """The gravity of the calmer half of the seconds.

        A stream that never rests holds gravity if its magnitude is even, or if much of it lasts for seconds. The limits
        were set on UMAFall and four subjects of SisFall, with and without gravity; see the experiment `gravity`.
        """
        seconds = self._seconds if self._seen else _measured(self._held[None])
        steady, shares, lengths = magnitude(seconds[:, :3]), seconds[:, 3], magnitude(self._start)
        typical = float(lengths.mean())
        shape = seconds[shares >= _RESTING_SHARE, :3], self._lowest, typical, float(lengths.std() / (typical or 1))
        calm = shares >= clock.median(shares)
        level, share = clock.median(steady[calm]), clock.median(shares[calm])
        if share >= _STILL_SHARE:
            return Gravity(level, share, self._is_integer, True, False, *shape)
        usual, is_short = clock.median(lengths), self._seen < _SHORT_S
        evenness = float((np.abs(lengths - usual) < 0.15 * usual).mean())
        lasting = _lasting(self._start, lengths, _SHORT_S * self._size)
        is_one_g = any(0.75 < level / per_g < 1.3 and 0.75 < usual / per_g < 1.5 for per_g in PER_G.values())
        if is_short:
            is_present = is_one_g and lasting > 0.45 and evenness > 0.25
            is_absent = lasting < 0.2 or _lasting(self._start, lengths, max(self._size // 4, 8)) < 0.4
        else:
            is_present = lasting > 0.75 or (lasting > 0.45 and evenness > 0.2) or (lasting > 0.35 and is_one_g)
            is_absent = lasting < 0.35
        is_present = is_present or evenness > 0.7 or (evenness > 0.5 and lasting > 0.3)
        is_included = True if is_present else False if is_absent and evenness < 0.4 else None
        # The mean of a sensor that turns is short of gravity, but its magnitude is not.
        level = usual if is_short or evenness > 0.7 else level
        return Gravity(level, share, self._is_integer, is_included, is_short, *shape)


def _lasting(xyz: np.ndarray, lengths: np.ndarray, size: int) -> float:
    """The usual share of a signal that remains in its mean over `size` samples. Only gravity does not cancel."""
    sizes = blocks(lengths, size).mean(axis=1)
    return clock.median(magnitude(blocks(xyz, size).mean(axis=1, dtype=np.float64)) / np.where(sizes > 0, sizes, 1))


def _measured(seconds: np.ndarray) -> np.ndarray:
    """Each second's mean x, y and z, and their share of the whole signal."""
    means = seconds.mean(axis=1, dtype=np.float64)
    whole = np.sqrt(np.einsum("ijk,ijk->i", seconds, seconds, dtype=np.float64) / seconds.shape[1])
    return np.column_stack([means, magnitude(means) / np.where(whole > 0, whole, 1)])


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
