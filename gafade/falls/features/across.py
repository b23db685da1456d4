"""Features that combine an event's three stages."""

from dataclasses import replace

from gafade.features.kernels import arithmetic, sums
from gafade.features.kernels.angles import angle
from gafade.features.segment import Segment
from gafade.features.steps import Step
from gafade.features.turning import turn


def posture_change(pre: Segment, impact: Segment, post: Segment) -> dict[str, Step]:
    """The angles between the stages' mean vectors, in radians, and the distance from the first to the last, in g."""
    return {
        "angle_pre_impact": angle(*pre.posture, *impact.posture),
        "angle_impact_post": angle(*impact.posture, *post.posture),
        "angle_pre_post": angle(*pre.posture, *post.posture),
        "distance_pre_post": arithmetic.norm3(*map(arithmetic.difference, post.posture, pre.posture)),
    }


def fall_shape(pre: Segment, impact: Segment, post: Segment) -> dict[str, Step]:
    """Features of a fall's shape: a turn, a jolt, and then little movement.

    Only the first three depend on how the sensor is mounted.
    The start is the event's first 0.5 s, before the fall has begun; x_start and so on are its means, in g.
    turn_impact, turn_settled and turn_post are the angles from there to the mean of the impact stage, of its last
    0.5 s, and of the post-impact stage. With s the spread within 0.25 s of the peak: jolt = ln(s + 0.03);
    crash_impact = turn_impact·s; crash_post = turn_post·s; severity = ln(crash_post / (post spread + 0.2) + 0.05).
    Products and logarithms are there because a linear classifier cannot form them itself.
    """
    start, settled, spread = _landmarks(pre, impact, post)
    turn_impact, turn_post = angle(*start, *impact.posture), angle(*start, *post.posture)
    crash_post = arithmetic.product(turn_post, spread)
    return {
        **{f"{letter}_start": step for letter, step in zip(pre.instrument.channels, start, strict=True)},
        "turn_impact": turn_impact,
        "turn_settled": angle(*start, *settled.posture),
        "turn_post": turn_post,
        "jolt": arithmetic.logarithm(spread, 0.03),
        "crash_impact": arithmetic.product(turn_impact, spread),
        "crash_post": crash_post,
        "severity": arithmetic.logarithm(arithmetic.quotient(crash_post, post.spread, 0.2), 0.05),
    }


def stillness_after(pre: Segment, impact: Segment, post: Segment) -> dict[str, Step]:
    """crash_still = crash_impact / (post spread + 0.5). Running and hopping shake hard too, but they go on."""
    start, _, spread = _landmarks(pre, impact, post)
    crash_impact = arithmetic.product(angle(*start, *impact.posture), spread)
    return {"crash_still": arithmetic.quotient(crash_impact, post.spread, 0.5)}


def _landmarks(pre: Segment, impact: Segment, post: Segment) -> tuple[list[Step], Segment, Step]:
    """The posture at the start, the impact stage's last 0.5 s, and the spread within 0.25 s of the peak."""
    quarter = max(round(0.25 * pre.rate_hz), 1)
    before, after, last = min(quarter, pre.n), min(quarter, impact.n), min(2 * quarter, impact.n)
    return (
        replace(pre, n=min(2 * quarter, pre.n)).posture,
        replace(impact, start=post.start - last, n=last),
        replace(impact, start=impact.start - before, n=before + after).spread,
    )


def sisfall_across(pre: Segment, impact: Segment, _: Segment) -> dict[str, Step]:
    """C6: the product of an axis's means before and during the impact, in g²."""
    products = map(arithmetic.product, pre.posture, impact.posture)
    return {f"c6_{letter}": step for letter, step in zip(pre.instrument.channels, products, strict=True)}


def angles(pre: Segment, impact: Segment, _: Segment) -> dict[str, Step]:
    """turn over the first two stages; peak, the highest w within 0.25 s of the impact; and tumble = turn·peak."""
    quarter = max(round(0.25 * pre.rate_hz), 1)
    before, after = min(quarter, pre.n), min(quarter, impact.n)
    fastest = arithmetic.root(sums.maximum(replace(impact, start=impact.start - before, n=before + after).squares))
    turned = turn(replace(pre, n=pre.n + impact.n))
    return {"turn": turned, "peak": fastest, "tumble": arithmetic.product(turned, fastest)}
