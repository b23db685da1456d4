"""The thesis's nine statistics of the magnitude, and the standard set's statistics of direction."""

import math
from collections.abc import Callable

from gafade.features.kernels import arithmetic, sums
from gafade.features.segment import Segment, extent, mean, variance
from gafade.features.steps import Step

# The thesis gives no smoothing factor for its moving average. This time constant makes it 0.01 at 200 Hz.
EMA_TIME_CONSTANT_S = 0.5


def thesis(segment: Segment) -> dict[str, Step]:
    """Putra et al., Sensors 18(1):20, 2018. With m the magnitude in g, n samples and rate f:

    mean, variance, max, min and rms of m; velocity = sum(m) / f, in g·s; energy = sum(m²), in g²;
    sma = sum(|x| + |y| + |z|) / n; ema = the last value of the exponential moving average of m.
    """
    return {
        "mean": mean(segment.magnitude),
        "variance": variance(segment.magnitude),
        # The root of the extreme square needs one square root per segment, not one per sample.
        "max": arithmetic.root(sums.maximum(segment.squares)),
        "min": arithmetic.root(sums.minimum(segment.squares)),
        "rms": arithmetic.root(mean(segment.squares)),
        "velocity": arithmetic.scale(sums.total(segment.magnitude), 1 / segment.rate_hz),
        "energy": sums.total(segment.squares),
        "sma": arithmetic.scale(arithmetic.sum3(*map(sums.absolute_total, segment.axes)), 1 / segment.n),
        "ema": sums.moving_average(segment.magnitude, 1 - math.exp(-1 / (EMA_TIME_CONSTANT_S * segment.rate_hz))),
    }


def direction(segment: Segment) -> dict[str, Step]:
    """Each axis's mean, mean absolute value, standard deviation and range, and two measures of movement; all in g.

    jerk = mean(|m[i] - m[i-1]|); spread = sqrt(var(x) + var(y) + var(z)).
    """
    statistics: dict[str, Callable[[Step], Step]] = {
        "mean": mean,
        "abs_mean": lambda axis: arithmetic.scale(sums.absolute_total(axis), 1 / segment.n),
        "std": lambda axis: arithmetic.root(variance(axis)),
        "range": extent,
    }
    return {
        **{
            f"{letter}_{name}": statistic(axis)
            for name, statistic in statistics.items()
            for letter, axis in zip(segment.instrument.channels, segment.axes, strict=True)
        },
        "jerk": arithmetic.scale(sums.path_length(segment.magnitude), 1 / max(segment.n - 1, 1)),
        "spread": segment.spread,
    }
