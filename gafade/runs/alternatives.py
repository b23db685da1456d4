"""A few rows of the front that are worth setting beside the chosen one. No held-out score picks them."""

import math
from collections.abc import Iterator
from dataclasses import replace

from gafade.runs.result import Result
from gafade.selection.choice.policy import Policy
from gafade.selection.held_out.intervals import paired_difference
from gafade.task.summary import Alternative

_MOST = 3
# A much lower cost is this share of the way from the cheapest row to the chosen one. It must save the least share.
_LOWER_COST_SHARE, _LEAST_SAVED_SHARE = 0.25, 0.1


def alternatives(record: Result) -> list[Alternative]:
    """Each has the held-out score that choosing its row gives, and the paired difference from the chosen one's."""
    if not record.picks:
        return []
    reasons: dict[int, str] = {}
    for reason, row in _offers(record):
        if row is not None and row != record.chosen_row:
            reasons.setdefault(row, reason)
    return [_alternative(record, row, reason) for row, reason in list(reasons.items())[:_MOST]]


def _offers(record: Result) -> Iterator[tuple[str, int | None]]:
    chosen, usual = record.point, record.usual_policy
    yield "the default", record.default_row
    if chosen.sensors > 1:
        yield "fewer sensors", _row_of(record, replace(usual, max_sensors=math.ceil(chosen.sensors / 2)))
    cheapest = min(point.cost for point in record.points)
    limit = cheapest + _LOWER_COST_SHARE * (chosen.cost - cheapest)
    if limit <= (1 - _LEAST_SAVED_SHARE) * chosen.cost:
        yield "a lower cost", _row_of(record, replace(usual, max_cost=limit, max_sensors=chosen.sensors))
    yield "the highest fitness", _row_of(record, usual.for_budget(math.inf, record.whole[1]))
    if chosen.sensors > 2:
        yield "one sensor", _row_of(record, replace(usual, max_sensors=1))


def _row_of(record: Result, policy: Policy) -> int | None:
    choice = policy.choose(record.candidates(record.main))
    return record.points.index(choice.point) if choice.meets_limits else None


def _alternative(record: Result, row: int, reason: str) -> Alternative:
    point = record.points[row]
    outputs = record.fold_choices(record.row_policy(row))[1]
    difference, bounds, _ = paired_difference(record.problem.units, outputs, record.fold_choices(record.policy)[1])
    alternative: Alternative = {
        "reason": reason,
        "row": row,
        "placements": list(record.problem.sensors_of(point.mask)),
        "features": len(point.mask),
        "setup": record.traits(point),
        "cost": point.cost,
        "difference": difference,
        "difference_interval": bounds,
    }
    if record.hardware:
        alternative["battery_days"] = record.hardware.battery.days(point.cost)
    return alternative
