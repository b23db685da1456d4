"""Finding where a file holds several takes, one after another, with no column that tells them apart."""

from collections.abc import Callable

import numpy as np

from gafade.recordings import clock
from gafade.recordings.quality import magnitude
from gafade.recordings.raw import Stream

FEWEST_ROWS = 10
_CLEAR_STEP = 3
_FROM_EPOCH_S = 9e8


def take_starts(
    stream: Stream, has_clock: bool, after_blank: np.ndarray, changes_label: Callable[[int], bool]
) -> np.ndarray:
    """The first sample of each take but the first. `after_blank` marks the samples that follow a blank line.

    Blank lines separate takes where the clock or the signal breaks off there. So does a clock that jumps back, unless
    the rows may as well be those of another sensor, or of one take out of order.
    """
    blanks = np.flatnonzero(after_blank[1:]) + 1
    if not has_clock:
        return _between_captures(stream.values, blanks)
    steps = np.diff(stream.time_s, prepend=stream.time_s[0])
    jumps = steps < -clock.MAX_STEP_BACK_S
    if not (len(blanks) or jumps.any()):
        return blanks
    usual_s = abs(clock.median(steps))
    breaks = after_blank & ((steps < -FEWEST_ROWS / 2 * usual_s) | (steps > max(clock.LONG_GAP_S, 2.5 * usual_s)))
    starts = np.flatnonzero(jumps | breaks)
    if not _are_long(starts, len(steps)):
        return starts[:0]
    spans = np.array([(own.min(), own.max()) for own in np.split(stream.time_s, starts)])
    ordered = spans[np.argsort(spans[:, 0])]
    pauses_s = ordered[1:, 0] - np.maximum.accumulate(ordered[:-1, 1])
    if (pauses_s > 0).all():
        return starts if (pauses_s > clock.LONG_GAP_S).any() else starts[:0]
    # A clock that starts again gives spans that overlap, and so does a second sensor. That one also ends together.
    restarts = np.abs(np.diff(spans[:, 0])) < np.maximum(1, 0.1 * (spans[:-1, 1] - spans[:-1, 0]))
    differs = any(map(changes_label, starts.tolist())) or np.ptp(spans[:, 1]) > clock.MAX_STEP_BACK_S
    is_take = breaks[starts] | (restarts & differs)
    return starts if is_take.all() and spans.min() < _FROM_EPOCH_S else starts[:0]


def _are_long(starts: np.ndarray, samples: int) -> bool:
    """The last take may have been cut short."""
    lengths = np.diff(starts, prepend=0)
    return len(starts) > 0 and lengths.min() >= FEWEST_ROWS and samples - starts[-1] > 1


def _between_captures(values: np.ndarray, blanks: np.ndarray) -> np.ndarray:
    """The blank lines beside stretches of a usual length, or across which the signal steps much further than before.

    Where no length is usual, they all count if half of them do.
    """
    blanks = blanks[(np.diff(blanks, prepend=0) >= FEWEST_ROWS) & (blanks < len(values) - 1)]
    if not len(blanks):
        return blanks
    steps = magnitude(np.diff(values.astype(float), axis=0))
    before = np.array([steps[at - FEWEST_ROWS : at - 1].mean() for at in blanks])
    counts, lengths = steps[blanks - 1] > _CLEAR_STEP * before, np.diff([0, *blanks, len(values)])
    is_usual = lengths == np.bincount(lengths).argmax()
    if is_usual.sum() > max(1, (len(lengths) - 1) / 2):
        return blanks[counts | is_usual[:-1] | is_usual[1:]]
    return blanks if counts.mean() >= 0.5 else blanks[:0]
