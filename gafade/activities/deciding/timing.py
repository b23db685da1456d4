"""How late and how often a detector's label changes."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from gafade.activities.deciding.order import WindowOrder
from gafade.selection.problem.rows import Stream
from gafade.task.units import CountedUnits

_WITHIN_A_STEP = (np.arange(10) + 0.5) / 10


def delays_s(lags: np.ndarray, stream: Stream) -> np.ndarray:
    """The seconds from each change to its result, which comes `lags` windows after the first window that could have it.

    A change lies anywhere within a step. So each has a row of delays, which are equally likely.
    """
    return stream.wait_s + stream.step_s * (lags[:, None] + _WITHIN_A_STEP)


def median_delay_s(lags: np.ndarray, stream: Stream) -> float:
    """The median of the delays. Without any, it is that of a detector that is never late."""
    return float(np.median(delays_s(lags if len(lags) else np.zeros(1), stream)))


def usual_and_slow_s(delays: np.ndarray) -> tuple[float | None, float | None]:
    """The median of some delays, and the one that nine in ten stay under."""
    if not delays.size:
        return None, None
    usual_s, slow_s = np.quantile(delays, [0.5, 0.9]).round(3).tolist()
    return usual_s, slow_s


def is_change(order: WindowOrder, labels: np.ndarray) -> np.ndarray:
    """Which scored windows have another of the units' labels than the one before them."""
    return order.follows & (np.diff(labels[order.scored[1]], prepend=0) != 0)


def change_lags(order: WindowOrder, true: np.ndarray, predicted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each true change that shows before the next: the windows that it takes to show, and its unit."""
    windows, unit = order.scored
    changes = is_change(order, true)
    bout = np.cumsum(changes | ~order.follows) - 1
    bout_starts = np.flatnonzero(changes | ~order.follows)
    right = np.flatnonzero(true[unit] == predicted[unit])
    first_right = right[np.diff(bout[right], prepend=-1) != 0]
    starts = bout_starts[bout[first_right]]
    is_shown = changes[starts]
    return (windows[first_right] - windows[starts])[is_shown], unit[starts[is_shown]]


def change_scores(
    units: CountedUnits, predicted: np.ndarray, parts: Iterable[tuple[WindowOrder, Stream, np.ndarray]]
) -> dict[str, Any]:
    """The delay at changes of activity, and how often the labels change.

    Each part marks the units that one detector judged, and has the windows of that detector.
    """
    delays, true_changes, predicted_changes = [], 0, 0
    for order, stream, is_judged in parts:
        lags, unit = change_lags(order, units.label, predicted)
        delays.append(delays_s(lags[is_judged[unit]], stream))
        is_counted = is_judged[order.scored[1]]
        true_changes += int(is_change(order, units.label)[is_counted].sum())
        predicted_changes += int(is_change(order, predicted)[is_counted].sum())
    usual_s, slow_s = usual_and_slow_s(np.concatenate(delays))
    hours = float(units.hours.sum())
    return {
        "delay_s": usual_s,
        "slow_delay_s": slow_s,
        "changes": true_changes,
        "changes_shown": sum(map(len, delays)),
        "changes_per_hour": predicted_changes / hours,
        "true_changes_per_hour": true_changes / hours,
    }
