"""A span of a recording's time with a label, and the changes of label that spans make."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gafade.errors import InputError
from gafade.recordings.clock import LONG_GAP_S
from gafade.recordings.labelling import UnknownLabel
from gafade.recordings.raw import LabelChange, Reading

FROM_START, ON_CLOCK, _SAMPLES = BOUNDS = ("start_s", "end_s"), ("start_time", "end_time"), ("first", "last")
COLUMNS = (
    "A file of spans has the columns recording and label, and start_s and end_s in seconds from the first row, "
    "start_time and end_time in seconds on the recording's own clock, or the first and last row, counted from 1."
)
PASSED_OVER = "labels of a single instant, and spans without a label, are passed over"
_SLIP_S = 0.5


class Span(NamedTuple):
    """A label from `start_s` up to `stop_s` on a recording's clock, and the `place` that says so."""

    start_s: float
    stop_s: float
    label: str
    place: str


def of_samples(time_s: np.ndarray, first: float, last: float, label: str, place: str) -> Span:
    """The span of some samples, which are counted from 1."""
    if not 1 <= first <= last <= len(time_s) or first % 1 or last % 1:
        raise InputError(f"{place}: samples {first:g} to {last:g} are not among the recording's 1 to {len(time_s):,}.")
    return Span(time_s[int(first) - 1], time_s[int(last)] if last < len(time_s) else math.inf, label, place)


def drawn(spans: Iterable[Span]) -> list[Span]:
    """Spans that were drawn with a mouse overlap a little. One that does starts when the one before has ended."""
    trimmed: list[Span] = []
    for span in sorted(spans):
        end_s = trimmed[-1].stop_s if trimmed else -math.inf
        is_close = span.start_s < end_s < min(span.start_s + _SLIP_S, span.stop_s)
        trimmed.append(span._replace(start_s=end_s) if is_close else span)
    return trimmed


def changes_of(spans: Iterable[Span], reading: Reading) -> tuple[LabelChange, ...]:
    """One recording's labels. The time between the spans has an empty one."""
    labelling, ordered = reading.options.labelling, sorted(spans)
    changes, end_s = [LabelChange(False, "adl")], -math.inf
    for span in ordered:
        if span.start_s < end_s - 1e-6:
            raise InputError(f"{span.place}: starts before the span of {changes[-2].label!r} has ended.")
        if (is_fall := labelling.of_cell(span.label)) is None:
            raise UnknownLabel(labelling.unclear(span.place, span.label, sorted({each.label for each in ordered})))
        if span.start_s <= end_s + 1e-6:
            changes.pop()
        changes.append(LabelChange(is_fall, span.label, span.start_s, label=span.label))
        changes.append(LabelChange(False, "adl", end_s := span.stop_s))
        reading.labels.add(span.label)
    return tuple(change for change in changes if change.start_s < math.inf)


def timed_span(
    name: str, clocks: Sequence[np.ndarray], bounds: tuple[str, str], start: float, end: float, label: str, place: str
) -> Span:
    """A span of the recording whose sensors' rows have these `clocks`."""
    if bounds == _SAMPLES:
        if len(set(map(len, clocks))) > 1:
            raise InputError(f"{place}: the sensors of {name} differ in their samples. Give start_s and end_s.")
        return of_samples(clocks[0], start, end, label, place)
    origin = min(own[0] for own in clocks)
    shift, last = origin * (bounds == FROM_START), max(own[-1] for own in clocks)
    if not (start < end and origin - LONG_GAP_S <= start + shift <= last and end + shift <= last + 2 * LONG_GAP_S):
        raise InputError(
            f"{place}: {start:.12g} to {end:.12g} s is no span of {name}, which runs from {origin - shift:.12g} to "
            f"{last - shift:.12g} s. {COLUMNS}"
        )
    return Span(start + shift, end + shift, label, place)
