"""Cutting recordings into windows, and finding each one's class and its group for the folds."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gafade.activities.classes import Classes
from gafade.activities.features import Window
from gafade.activities.stored_windows import bouts_of
from gafade.activities.stretches import Span, Stretch, filter_margin, spans_of, stretches_of
from gafade.recordings.copies import joined_groups
from gafade.recordings.model import Dataset
from gafade.selection.problem.folds import USUAL_FOLDS
from gafade.task.units import DAILY_LIFE, CountedUnits

SUBJECT, RECORDING, SPAN, PART = "subject", "recording", "labelled span", "part of a labelled span"
_FEWEST_GROUPS = 3


class Piece(NamedTuple):
    """A stretch of one recording, and the middle samples of those of its windows that count.

    These windows are the units from `first_unit` on.
    """

    recording: int
    stretch: Stretch
    middles: np.ndarray
    first_unit: int

    @property
    def units(self) -> slice:
        """The numbers of its units."""
        return slice(self.first_unit, self.first_unit + len(self.middles))

    def signals(self, dataset: Dataset) -> dict[str, np.ndarray]:
        """Its samples in a dataset, which may have another rate."""
        start, stop, _ = self.stretch.at_rate(dataset.rate_hz)
        return {sensor: signal[start:stop] for sensor, signal in dataset.recordings[self.recording].signals.items()}

    def centred_starts(self, window: Window) -> np.ndarray:
        """For each unit, the first sample of the `window` around its middle, counted from the start of the piece."""
        start, stop, _ = self.stretch.at_rate(window.rate_hz)
        middles = np.rint(self.middles * window.rate_hz / self.stretch.rate_hz).astype(int)
        return (middles - window.samples // 2).clip(start, stop - window.samples) - start

    def nearest_windows(self, window: Window) -> np.ndarray:
        """For each unit, the number of the `window` that a detector's timeline takes its label from."""
        numbers = (self.centred_starts(window) + window.step // 2) // window.step
        return np.minimum(numbers, len(self.stretch.starts_of(window)) - 1)


@dataclass(frozen=True, eq=False)
class Cut:
    """The counted windows of a data set as `units`. `counts` says what became of all its time.

    `streams` has the pieces of each subject, in the order in which a detector meets them.
    """

    streams: list[list[Piece]]
    units: CountedUnits
    folds_by: str
    counts: dict[str, int]

    @property
    def joins(self) -> int:
        """How often a stream goes on from one piece to another."""
        return sum(len(stream) - 1 for stream in self.streams)

    def layout(self, window: Window, has_all_windows: bool) -> tuple[np.ndarray, np.ndarray]:
        """The unit and the place in the streams of each row that a detector with `window` meets.

        The units' own rows are the last. Another window goes with the next unit of its stream, or with the last.
        """
        unit_places = np.empty(len(self.units), int)
        other_units, other_places = [], []
        stop = 0
        for stream in self.streams:
            start = stop
            for piece in stream:
                unit_places[piece.units] = stop + piece.nearest_windows(window)
                stop += len(piece.stretch.starts_of(window))
            members = np.concatenate([np.arange(piece.units.start, piece.units.stop) for piece in stream])
            if has_all_windows and len(members):
                others = np.setdiff1d(np.arange(start, stop), unit_places[members])
                other_units.append(members[np.searchsorted(unit_places[members], others).clip(max=len(members) - 1)])
                other_places.append(others)
        return np.concatenate([*other_units, np.arange(len(self.units))]), np.concatenate([*other_places, unit_places])


def cut(dataset: Dataset, windows: Sequence[Window], classes: Classes, for_folds: bool = True, seed: int = 0) -> Cut:
    """Count the first of the `windows`, in the stretches that hold all of them. No window is ever padded.

    A window has the class of its middle sample, whatever else it spans. So a class may be shorter than a window.
    No window reaches over a gap. Where folds divide one person's class, none reaches from one part into the next.
    """
    window = windows[0]
    spans = [spans_of(recording, classes) for recording in dataset.recordings]
    folds_by = _folds_by(dataset, spans) if for_folds else SUBJECT
    if folds_by == PART:
        spans = _in_parts(dataset, spans, windows)
    counts = Counter[str]()
    pieces = list[Piece]()
    unit_spans = [np.empty(0, int)]
    first_span = 0
    for number, stretches in enumerate(stretches_of(dataset, windows)):
        counts["gaps"] += len(stretches) - 1 if stretches else 1
        if folds_by in (SPAN, PART):
            stretches = _divided(stretches, _repeats(spans[number]))
        starts = np.array([span.start for span in spans[number]])
        stops = np.array([span.stop for span in spans[number]])
        is_class = np.array([bool(span.name) for span in spans[number]])
        is_dropped = np.array([span.name is None for span in spans[number]])
        is_event = np.array([bool(span.name and classes.is_event(span.name)) for span in spans[number]])
        counts["events"] += int(is_event.sum())
        for stretch in stretches:
            if not stretch.holds(windows):
                counts["too_short"] += 1
                continue
            firsts = _with_brief_events(stretch, window, starts[is_event], stops[is_event])
            span = np.searchsorted(starts, firsts + window.samples // 2, side="right") - 1
            counts["unlabelled"] += int((~is_class[span] & ~is_dropped[span]).sum())
            counts["dropped"] += int(is_dropped[span].sum())
            firsts, span = firsts[is_class[span]], span[is_class[span]]
            counts["mixed"] += int(((firsts < starts[span]) | (firsts + window.samples > stops[span])).sum())
            pieces.append(Piece(number, stretch, firsts + window.samples // 2, counts["counted"]))
            counts["counted"] += len(span)
            unit_spans.append(first_span + span)
        first_span += len(starts)
    units = _units(dataset, window, pieces, spans, np.concatenate(unit_spans), folds_by)
    kinds = ["counted", "mixed", "unlabelled", "dropped", "gaps", "too_short"]
    if classes.background:
        units = _with_events(units, np.concatenate(unit_spans), classes)
        counts["lost_events"] = counts["events"] - len(np.unique(np.concatenate(unit_spans)[units.event != -1]))
        kinds.append("lost_events")
    return Cut(_streams(dataset, pieces, folds_by, seed), units, folds_by, {kind: counts[kind] for kind in kinds})


def _with_brief_events(stretch: Stretch, window: Window, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """The first sample of each window of a stretch, and of one more around each event that is at the middle of none."""
    firsts = np.array(stretch.starts_of(window))
    starts, stops = starts.clip(stretch.start, stretch.stop), stops.clip(stretch.start, stretch.stop)
    middles = firsts + window.samples // 2
    is_brief = (starts < stops) & (np.searchsorted(middles, starts) == np.searchsorted(middles, stops))
    return np.sort(np.append(firsts, (starts + stops)[is_brief] // 2 - window.samples // 2))


def _with_events(units: CountedUnits, unit_span: np.ndarray, classes: Classes) -> CountedUnits:
    """Each labelled span of a class that is no background is one true event."""
    is_event = np.array([classes.is_event(name) for name in units.class_names], bool)[units.label]
    is_daily_life = units.kind == DAILY_LIFE
    source = None if units.source is None else np.where(is_daily_life, -1, units.source)
    return replace(units, event=np.where(is_event, unit_span, -1), daily_life=is_daily_life, source=source)


def _streams(dataset: Dataset, pieces: Sequence[Piece], folds_by: str, seed: int) -> list[list[Piece]]:
    """Each subject's recordings one after the other, in a random order.

    A detector that remembers must pay for every change of activity, also where each recording holds only one.
    Where the folds divide one person's recordings, the pieces are shuffled too, so that none follows its neighbour.
    """
    blocks_by_subject: dict[str, dict[int, list[Piece]]] = defaultdict(lambda: defaultdict(list))
    for number, piece in enumerate(pieces):
        block = number if folds_by in (SPAN, PART) else piece.recording
        blocks_by_subject[dataset.recordings[piece.recording].subject][block].append(piece)
    streams = []
    for subject, by_block in blocks_by_subject.items():
        blocks = list(by_block.values())
        order = np.random.default_rng([seed, *subject.encode()]).permutation(len(blocks))
        streams.append([piece for block in order for piece in blocks[block]])
    return streams


def _repeats(spans: Sequence[Span]) -> list[int]:
    """The first sample of each span that has the same class as the labelled span before it."""
    labelled = [span for span in spans if span.name]
    return [span.start for before, span in pairwise(labelled) if span.name == before.name]


def _divided(stretches: Sequence[Stretch], borders: Sequence[int]) -> list[Stretch]:
    parts = []
    for start, stop, rate_hz in stretches:
        within = [border for border in borders if start < border < stop]
        parts += [Stretch(*bounds, rate_hz) for bounds in pairwise([start, *within, stop])]
    return parts


def _folds_by(dataset: Dataset, spans: Sequence[Sequence[Span]]) -> str:
    """The largest kind of group of which every class has enough."""
    if len(dataset.subjects) > 1:
        return SUBJECT
    if _has_stored_windows(dataset):
        return SPAN
    in_recordings, in_spans = Counter[str](), Counter[str]()
    for of_recording in spans:
        names = [span.name for span in of_recording if span.name]
        in_recordings.update(set(names))
        in_spans.update(names)
    for folds_by, groups in ((RECORDING, in_recordings), (SPAN, in_spans)):
        if min(groups.values(), default=0) >= _FEWEST_GROUPS:
            return folds_by
    return PART


def _has_stored_windows(dataset: Dataset) -> bool:
    return any(recording.is_window for recording in dataset.recordings)


def _in_parts(dataset: Dataset, spans: Sequence[Sequence[Span]], windows: Sequence[Window]) -> list[list[Span]]:
    """The spans divided so that each class has a part for every fold. A part holds the longest window."""
    times = Counter(span.name for of_recording in spans for span in of_recording)
    longest = max(math.ceil(window.seconds * dataset.rate_hz - 1e-6) for window in windows)
    divided = []
    for recording, of_recording in zip(dataset.recordings, spans, strict=True):
        fewest_samples = longest + 2 * filter_margin(recording, windows)
        parts = []
        for start, stop, name in of_recording:
            if name:
                count = min(math.ceil(USUAL_FOLDS / times[name]), (stop - start) // fewest_samples)
            else:
                count = 1
            edges = np.linspace(start, stop, max(count, 1) + 1).round().astype(int).tolist()
            parts += [Span(*bounds, name) for bounds in pairwise(edges)]
        divided.append(parts)
    return divided


def _units(
    dataset: Dataset,
    window: Window,
    pieces: Sequence[Piece],
    spans: Sequence[Sequence[Span]],
    unit_span: np.ndarray,
    folds_by: str,
) -> CountedUnits:
    """`unit_span` has the number of each unit's span, among the spans of all recordings."""
    recordings = dataset.recordings
    counted_spans, span = np.unique(unit_span, return_inverse=True)
    span_names = np.array([entry.name for of_recording in spans for entry in of_recording], object)[counted_spans]
    span_recordings = np.repeat(np.arange(len(spans)), list(map(len, spans)))[counted_spans]
    span_subjects = np.array([item.subject for item in recordings], object)[span_recordings]
    span_groups = {SUBJECT: span_subjects, RECORDING: span_recordings}.get(folds_by, counted_spans)
    class_names, span_labels = np.unique(span_names, return_inverse=True)
    group_names, span_groups = np.unique(span_groups, return_inverse=True)
    kind, label, group, recording = span_names[span], span_labels[span], span_groups[span], span_recordings[span]
    if folds_by != SUBJECT and _has_stored_windows(dataset):
        group = np.unique(bouts_of(dataset, _FEWEST_GROUPS)[recording], return_inverse=True)[1]
    elif folds_by != SUBJECT:
        middles = np.concatenate([np.empty(0, int), *(piece.middles for piece in pieces)])
        starts = middles - (window.step + 1) // 2
        group = joined_groups(dataset, group, recording, starts, starts + window.step)
    times_s = [recordings[piece.recording].times_s(piece.middles) for piece in pieces]
    units = CountedUnits(
        group,
        label,
        np.zeros(len(kind), bool),
        tuple(group_names) if folds_by == SUBJECT else (),
        np.full(len(kind), window.step_s / 3600),
        kind,
        class_names=tuple(class_names),
        recording=np.array([item.name for item in recordings])[recording],
        time_s=np.concatenate([np.empty(0), *times_s]),
    )
    set_names, source = np.unique([item.set_name for item in recordings], return_inverse=True)
    if len(set_names) > 1:
        return replace(units, source=source[recording])
    return units
