"""The features of a window, and what they mean."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from gafade.errors import InputError
from gafade.features import custom
from gafade.features.kernels import angles, arithmetic, rhythm, sums
from gafade.features.layout import Layout, split_name
from gafade.features.segment import Segment, mean, variance
from gafade.features.steps import Step
from gafade.features.turning import turn
from gafade.recordings.sensors import Instrument, instrument_of

THIRDS = ("first", "middle", "last")
SEGMENTS = ("window", *THIRDS)
# Each band's centre in Hz, and the seconds over which it is measured. Its width is about 1 over those.
BANDS = ((0.5, 3.0), (1.1, 1.5), (1.8, 1.5), (2.7, 1.0), (3.7, 1.0), (5.5, 0.5))
LEAD_S = 0.08
FEWEST_SAMPLES = 6
_MOST_SAMPLES = 100_000
# Without gravity, an axis's mean is only the sensor's offset, and the mean vector points nowhere.
_OF_GRAVITY = {f"window.{name}" for name in ("x_mean", "y_mean", "z_mean", "log_turn", "log_sway")}


@dataclass(frozen=True)
class Window(Layout):
    """`samples` at `rate_hz`, of which a new one starts every `step`. Its segments are itself and its thirds."""

    rate_hz: float
    samples: int
    step: int

    def __post_init__(self) -> None:
        if not FEWEST_SAMPLES <= self.samples <= _MOST_SAMPLES or not 1 <= self.step <= self.samples:
            raise InputError(
                f"A window of {self.seconds:g} s has {self.samples:,} samples at {self.rate_hz:g} Hz, and needs "
                f"{FEWEST_SAMPLES} to {_MOST_SAMPLES:,}. Change `window_s`, which is in seconds, or `rate_hz`."
            )

    @classmethod
    def of(cls, seconds: float, overlap: float, rate_hz: float) -> "Window":
        """The nearest in whole samples."""
        samples = round(seconds * rate_hz)
        return cls(rate_hz, samples, max(round(samples * (1 - overlap)), 1))

    @classmethod
    def at_rates(cls, seconds: float, overlap: float, rates_hz: Sequence[float]) -> "list[Window]":
        """One for each rate. All take the step of the slowest, so that their windows do not drift apart."""
        step_s = cls.of(seconds, overlap, min(rates_hz)).step_s
        windows = [cls.of(seconds, overlap, rate_hz) for rate_hz in rates_hz]
        return [replace(window, step=min(round(step_s * window.rate_hz), window.samples)) for window in windows]

    @property
    def seconds(self) -> float:
        """Its length."""
        return self.samples / self.rate_hz

    @property
    def step_s(self) -> float:
        """The time from one window to the next."""
        return self.step / self.rate_hz

    @property
    def spans(self) -> Mapping[str, tuple[int, int]]:
        third = self.samples // 3
        starts = (0, (self.samples - third) // 2, self.samples - third)
        return {"window": (0, self.samples)} | {name: (at, third) for name, at in zip(THIRDS, starts, strict=True)}

    def features(self, instrument: Instrument) -> Mapping[str, Step]:
        steps = self._standard(instrument)
        if instrument.is_accelerometer:
            users_steps = custom.statistics(self.segments(instrument)["window"])
            steps |= {f"window.{name}": step for name, step in users_steps.items() if f"window.{name}" not in steps}
        return steps

    def integer_forms(self, instrument: Instrument) -> Collection[str]:
        return self._standard(instrument)

    def _standard(self, instrument: Instrument) -> dict[str, Step]:
        whole, *thirds = self.segments(instrument).values()
        of_whole = _levels(whole, thirds) | _bands(whole) | _pairs(whole) | _body(whole, thirds)
        steps = {f"window.{name}": step for name, step in of_whole.items()}
        for segment, third in zip(THIRDS, thirds, strict=True):
            for name, signal in _signals(third).items():
                steps |= {
                    f"{segment}.{name}_log_std": _log_std(signal),
                    f"{segment}.{name}_log_jerk": _log_jerk(signal),
                }
            steps[f"{segment}.log_spread"] = arithmetic.logarithm(third.spread, 0.01)
        return steps


def needs_gravity(feature: str) -> bool:
    """Whether a feature means nothing once gravity is removed."""
    sensor, name = split_name(feature)
    return instrument_of(sensor).is_accelerometer and name in _OF_GRAVITY


def _signals(segment: Segment) -> dict[str, Step]:
    """The axes, and the magnitude m, which all segments share."""
    whole = segment.entire
    if segment == whole:
        magnitude = whole.magnitude
    else:
        magnitude = segment.of(whole.magnitude)
    return dict(zip(segment.instrument.channels, segment.axes, strict=True)) | {"m": magnitude}


def _std(signal: Step) -> Step:
    return arithmetic.root(variance(signal))


def _log_std(signal: Step) -> Step:
    """Movements differ in size by factors, which a linear classifier can only use as logarithms."""
    return arithmetic.logarithm(_std(signal), 0.01)


def _log_jerk(signal: Step) -> Step:
    return arithmetic.logarithm(arithmetic.scale(sums.path_length(signal), 1 / (signal.length - 1)), 0.003)


def _levels(whole: Segment, thirds: list[Segment]) -> dict[str, Step]:
    """Of each signal s: mean, std, log_std = ln(std + 0.01), min, max, and log_jerk = ln(mean|s[i] - s[i-1]| + 0.003).

    trend is the last third's mean less the first's, and curve the middle third's less the window's.
    """
    steps: dict[str, Step] = {}
    for name, signal in _signals(whole).items():
        first, middle, last = (mean(_signals(third)[name]) for third in thirds)
        # The root of the extreme square needs one square root per window, not one per sample.
        low, high = (
            arithmetic.root(extreme(whole.squares)) if name == "m" else extreme(signal)
            for extreme in (sums.minimum, sums.maximum)
        )
        statistics = {
            "mean": mean(signal),
            "std": _std(signal),
            "log_std": _log_std(signal),
            "min": low,
            "max": high,
            "log_jerk": _log_jerk(signal),
            "trend": arithmetic.difference(last, first),
            "curve": arithmetic.difference(middle, mean(signal)),
        }
        steps |= {f"{name}_{key}": step for key, step in statistics.items()}
    return steps


def _bands(whole: Segment) -> dict[str, Step]:
    """ln(rms + 0.002) in each band below half the rate: of each signal, and of the axes together."""
    steps: dict[str, Step] = {}
    for number, (hz, span_s) in enumerate(BANDS, 1):
        if 2 * hz >= whole.rate_hz:
            break
        span = whole.n // max(round(whole.n / whole.rate_hz / span_s), 1)
        angle = math.tau * hz / whole.rate_hz
        powers = {
            f"{name}_": rhythm.band_power(signal, mean(signal), span, math.cos(angle), math.sin(angle))
            for name, signal in _signals(whole).items()
        }
        powers[""] = arithmetic.sum3(*list(powers.values())[:3])
        steps |= {
            f"{name}band{number}": arithmetic.logarithm(arithmetic.root(power), 0.002) for name, power in powers.items()
        }
    return steps


def _pairs(whole: Segment) -> dict[str, Step]:
    """For two axes a and b, with c(a, b) the covariance of a with b 0.08 s later, and d = std(a)·std(b) + 0.001:

    correlation = their plain covariance / d; lead = (c(a, b) - c(b, a)) / d, which tells which way a movement circles.
    """
    steps = dict[str, Step]()
    lag = min(max(round(LEAD_S * whole.rate_hz), 1), whole.n // 2)
    for (one, a), (other, b) in combinations(zip(whole.instrument.channels, whole.axes, strict=True), 2):
        ahead, behind = (rhythm.covariance(*pair, *map(mean, pair), lag) for pair in ((a, b), (b, a)))
        measures = {
            "correlation": rhythm.covariance(a, b, mean(a), mean(b), 0),
            "lead": arithmetic.difference(ahead, behind),
        }
        steps |= {
            f"{one}{other}_{name}": arithmetic.ratio(step, _std(a), _std(b), 0.001) for name, step in measures.items()
        }
    return steps


def _body(whole: Segment, thirds: list[Segment]) -> dict[str, Step]:
    """log_spread = ln(spread + 0.01); log_turn = ln(the angle turned + 0.02), in radians.

    An accelerometer's angle is that between the mean vectors of the first and last third. It also has
    log_sway = ln(mean(m) - |mean vector| + 0.002), which grows with movement across gravity, and not along it.
    """
    steps = {"log_spread": arithmetic.logarithm(whole.spread, 0.01)}
    if not whole.instrument.is_accelerometer:
        return steps | {"log_turn": arithmetic.logarithm(turn(whole), 0.02)}
    sway = arithmetic.excess(mean(whole.magnitude), arithmetic.norm3(*whole.posture))
    return steps | {
        "log_turn": arithmetic.logarithm(angles.angle(*thirds[0].posture, *thirds[-1].posture), 0.02),
        "log_sway": arithmetic.logarithm(sway, 0.002),
    }


_MEANINGS = {
    "mean": "mean of {}",
    "std": "standard deviation of {}",
    "log_std": "standard deviation of {}, as a logarithm",
    "min": "lowest value of {}",
    "max": "highest value of {}",
    "log_jerk": "mean change of {} from sample to sample, as a logarithm",
    "trend": "change of {} from the first third to the last",
    "curve": "how far {} is above its mean in the middle third",
    "correlation": "correlation of {}",
    "lead": "which of {} moves first",
    "log_spread": "root of the summed variances of {}, as a logarithm",
    "log_turn": "angle turned, as a logarithm",
    "log_sway": "movement across gravity, as a logarithm",
    **{f"band{at}": f"movement of {{}} around {hz:g} Hz, as a logarithm" for at, (hz, _) in enumerate(BANDS, 1)},
}


def meaning(feature: str) -> str:
    """What a feature measures, or nothing for one that is not known.

    >>> meaning("waist.last.m_log_std")
    'standard deviation of the magnitude, as a logarithm, in the last third'
    """
    sensor, name = split_name(feature)
    (segment, statistic) = name.split(".")
    axes = instrument_of(sensor).channels
    signals = {"m": "the magnitude", **{axis: f"the {axis} axis" for axis in axes}}
    signals |= {a + b: f"the {a} and {b} axes" for a, b in combinations(axes, 2)}
    signal, _, rest = statistic.partition("_")
    words = _MEANINGS.get(rest if signal in signals else statistic, "").format(signals.get(signal, "the axes"))
    if segment in THIRDS:
        return f"{words}, in the {segment} third"
    return words
