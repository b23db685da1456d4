"""A gyroscope's features. w is the magnitude of the angular velocity, in rad/s."""

from gafade.features.kernels import arithmetic, sums
from gafade.features.segment import Segment, mean, variance
from gafade.features.steps import Step


def rates(segment: Segment) -> dict[str, Step]:
    """The mean, maximum, root mean square and variance of w, and each axis's mean and mean absolute value.

    turn is the length of the integral of the angular velocity, in radians. About a steady axis it is the angle turned.
    """
    axes = dict(zip(segment.instrument.channels, segment.axes, strict=True))
    return {
        "mean": mean(segment.magnitude),
        "max": arithmetic.root(sums.maximum(segment.squares)),
        "rms": arithmetic.root(mean(segment.squares)),
        "variance": variance(segment.magnitude),
        "turn": turn(segment),
        **{f"{letter}_mean": mean(axis) for letter, axis in axes.items()},
        **{
            f"{letter}_abs_mean": arithmetic.scale(sums.absolute_total(axis), 1 / segment.n)
            for letter, axis in axes.items()
        },
    }


def turn(segment: Segment) -> Step:
    """The length of the integral of the angular velocity."""
    return arithmetic.scale(arithmetic.norm3(*map(sums.total, segment.axes)), 1 / segment.rate_hz)
