"""A gyroscope's features. w is the magnitude of the angular velocity, in rad/s."""

from dataclasses import replace

from gafade.features.kernels import basic
from gafade.features.segment import Stage, mean, variance
from gafade.features.steps import Step


def rates(stage: Stage) -> dict[str, Step]:
    """The mean, maximum, root mean square and variance of w, and each axis's mean and mean absolute value.

    turn is the length of the integral of the angular velocity, in radians. About a steady axis it is the angle turned.
    """
    axes = dict(zip(stage.instrument.channels, stage.axes, strict=True))
    return {
        "mean": mean(stage.magnitude),
        "max": basic.root(basic.maximum(stage.squares)),
        "rms": basic.root(mean(stage.squares)),
        "variance": variance(stage.magnitude),
        "turn": _turn(stage),
        **{f"{letter}_mean": mean(axis) for letter, axis in axes.items()},
        **{f"{letter}_abs_mean": basic.scale(basic.absolute_total(axis), 1 / stage.n) for letter, axis in axes.items()},
    }


def angles(pre: Stage, impact: Stage, post: Stage) -> dict[str, Step]:
    """turn over the first two stages; peak, the highest w within 0.25 s of the impact; and tumble = turn·peak."""
    quarter = max(round(0.25 * pre.rate_hz), 1)
    before, after = min(quarter, pre.n), min(quarter, impact.n)
    fastest = basic.root(basic.maximum(replace(impact, start=impact.start - before, n=before + after).squares))
    turn = _turn(replace(pre, n=pre.n + impact.n))
    return {"turn": turn, "peak": fastest, "tumble": basic.product(turn, fastest)}


def _turn(stage: Stage) -> Step:
    return basic.scale(basic.norm3(*map(basic.total, stage.axes)), 1 / stage.rate_hz)
