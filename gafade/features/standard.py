"""The thesis's nine statistics of the magnitude, and the standard set's statistics of direction."""

import math
from collections.abc import Callable
from dataclasses import replace

from gafade.features.kernels import basic
from gafade.features.segment import Stage, extent, mean, variance
from gafade.features.steps import Step

# The thesis gives no smoothing factor for its moving average. This time constant makes it 0.01 at 200 Hz.
EMA_TIME_CONSTANT_S = 0.5


def thesis(stage: Stage) -> dict[str, Step]:
    """Putra et al., Sensors 18(1):20, 2018. With m the magnitude in g, n samples and rate f:

    mean, variance, max, min and rms of m; velocity = sum(m) / f, in g·s; energy = sum(m²), in g²;
    sma = sum(|x| + |y| + |z|) / n; ema = the last value of the exponential moving average of m.
    """
    return {
        "mean": mean(stage.magnitude),
        "variance": variance(stage.magnitude),
        # The root of the extreme square needs one square root per stage, not one per sample.
        "max": basic.root(basic.maximum(stage.squares)),
        "min": basic.root(basic.minimum(stage.squares)),
        "rms": basic.root(mean(stage.squares)),
        "velocity": basic.scale(basic.total(stage.magnitude), 1 / stage.rate_hz),
        "energy": basic.total(stage.squares),
        "sma": basic.scale(basic.sum3(*map(basic.absolute_total, stage.axes)), 1 / stage.n),
        "ema": basic.moving_average(stage.magnitude, 1 - math.exp(-1 / (EMA_TIME_CONSTANT_S * stage.rate_hz))),
    }


def direction(stage: Stage) -> dict[str, Step]:
    """Each axis's mean, mean absolute value, standard deviation and range, and two measures of movement; all in g.

    jerk = mean(|m[i] - m[i-1]|); spread = sqrt(var(x) + var(y) + var(z)).
    """
    statistics: dict[str, Callable[[Step], Step]] = {
        "mean": mean,
        "abs_mean": lambda axis: basic.scale(basic.absolute_total(axis), 1 / stage.n),
        "std": lambda axis: basic.root(variance(axis)),
        "range": extent,
    }
    return {
        **{
            f"{letter}_{name}": statistic(axis)
            for name, statistic in statistics.items()
            for letter, axis in zip(stage.instrument.channels, stage.axes, strict=True)
        },
        "jerk": basic.scale(basic.path_length(stage.magnitude), 1 / max(stage.n - 1, 1)),
        "spread": stage.spread,
    }


def posture_change(pre: Stage, impact: Stage, post: Stage) -> dict[str, Step]:
    """The angles between the stages' mean vectors, in radians, and the distance from the first to the last, in g."""
    return {
        "angle_pre_impact": basic.angle(*pre.posture, *impact.posture),
        "angle_impact_post": basic.angle(*impact.posture, *post.posture),
        "angle_pre_post": basic.angle(*pre.posture, *post.posture),
        "distance_pre_post": basic.norm3(*map(basic.difference, post.posture, pre.posture)),
    }


def fall_shape(pre: Stage, impact: Stage, post: Stage) -> dict[str, Step]:
    """Features of a fall's shape: a turn, a jolt, and then little movement.

    Only the first three depend on how the sensor is mounted.
    The start is the event's first 0.5 s, before the fall has begun; x_start and so on are its means, in g.
    turn_impact, turn_settled and turn_post are the angles from there to the mean of the impact stage, of its last
    0.5 s, and of the post-impact stage. With s the spread within 0.25 s of the peak: jolt = ln(s + 0.03);
    crash_impact = turn_impact·s; crash_post = turn_post·s; severity = ln(crash_post / (post spread + 0.2) + 0.05).
    Products and logarithms are there because a linear classifier cannot form them itself.
    """
    start, settled, spread = _landmarks(pre, impact, post)
    turn_impact, turn_post = basic.angle(*start, *impact.posture), basic.angle(*start, *post.posture)
    crash_post = basic.product(turn_post, spread)
    return {
        **{f"{letter}_start": step for letter, step in zip(pre.instrument.channels, start, strict=True)},
        "turn_impact": turn_impact,
        "turn_settled": basic.angle(*start, *settled.posture),
        "turn_post": turn_post,
        "jolt": basic.logarithm(spread, 0.03),
        "crash_impact": basic.product(turn_impact, spread),
        "crash_post": crash_post,
        "severity": basic.logarithm(basic.quotient(crash_post, post.spread, 0.2), 0.05),
    }


def stillness_after(pre: Stage, impact: Stage, post: Stage) -> dict[str, Step]:
    """crash_still = crash_impact / (post spread + 0.5). Running and hopping shake hard too, but they go on."""
    start, _, spread = _landmarks(pre, impact, post)
    crash_impact = basic.product(basic.angle(*start, *impact.posture), spread)
    return {"crash_still": basic.quotient(crash_impact, post.spread, 0.5)}


def _landmarks(pre: Stage, impact: Stage, post: Stage) -> tuple[list[Step], Stage, Step]:
    """The posture at the start, the impact stage's last 0.5 s, and the spread within 0.25 s of the peak."""
    quarter = max(round(0.25 * pre.rate_hz), 1)
    before, after, last = min(quarter, pre.n), min(quarter, impact.n), min(2 * quarter, impact.n)
    return (
        replace(pre, n=min(2 * quarter, pre.n)).posture,
        replace(impact, start=post.start - last, n=last),
        replace(impact, start=impact.start - before, n=before + after).spread,
    )
