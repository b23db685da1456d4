"""Rates of false alarms, for falls and for events."""

import math
from typing import Any

import numpy as np

from gafade.selection.held_out.intervals import poisson_interval
from gafade.task.summary import HeldOut
from gafade.task.units import CountedUnits


def false_alarm_rate(alarms: int, hours: float) -> dict[str, Any]:
    """False alarms per 24 hours with their exact 95% interval, which takes the alarms to be independent."""
    low, high = 24 * poisson_interval(alarms) / hours
    return {
        "alarms": alarms,
        "hours": hours,
        "per_24_hours": 24 * alarms / hours,
        "interval": [float(low), float(high)],
    }


def hours_to_show(per_24_hours: float) -> float:
    """How long there must be no false alarm for the rate's interval to end below a limit."""
    if per_24_hours:
        return float(24 * poisson_interval(0)[1] / per_24_hours)
    return math.inf


def daily_life_rate(units: CountedUnits, alarms: np.ndarray) -> dict[str, Any]:
    """The rate in the recordings of daily life, given each unit's alarms."""
    is_life = units.is_daily_life
    subject = units.group[is_life] if units.group_names else np.zeros(is_life.sum(), int)
    return false_alarm_rate(int(alarms[is_life].sum()), float(units.hours[is_life].sum())) | {
        "subjects": len(np.unique(subject)),
        "most_in_one_subject": int(np.bincount(subject, alarms[is_life]).max()),
    }


def alarm_limit_warnings(limit: float | None, units: CountedUnits, hours: float, held_out: HeldOut | None) -> list[str]:
    """What a limit on false alarms rests on, which is so many hours, and whether the held-out subjects met it."""
    if limit is None:
        return []
    warnings = []
    needed = hours_to_show(limit)
    if not units.is_daily_life.any():
        warnings.append(
            "The limit on false alarms was fitted on the labelled daily activities, which may be unlike a day of "
            "wear. Give recordings of ordinary life with `daily`."
        )
    if hours < needed:
        if limit:
            takes = f"That takes {math.ceil(needed):,} hours without one"
        else:
            takes = "No number of hours can"
        warnings.append(f"{hours:.3g} hours are too few to show at most {limit:g} false alarms per 24 hours. {takes}.")
    if held_out:
        rate = 24 * (held_out["false_alarms_per_hour"] or 0)
        if held_out["daily_life"]:
            rate = held_out["daily_life"]["per_24_hours"]
        if rate > limit:
            warnings.append(
                f"The held-out subjects had {rate:.3g} false alarms per 24 hours, over the limit of {limit:g}."
            )
    return warnings
