"""The regions in Label Studio's export of time series, as CSV, JSON or JSON-MIN."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np
import pandas as pd

from gafade.errors import InputError, listing
from gafade.files.json_text import require_shallow
from gafade.files.table import Table, as_text, simplify
from gafade.recordings.clock import LONG_GAP_S
from gafade.recordings.raw import RawRecording, Reading
from gafade.recordings.sets.names import stem_of
from gafade.recordings.spans.model import ON_CLOCK, PASSED_OVER, Span, changes_of, drawn, of_samples, timed_span

_LABELS = "timeserieslabels"
_FILE = re.compile(r"\.(csv|tsv|txt|json)(\?.*)?$", re.IGNORECASE)
_UPLOAD_CODE = re.compile(r"^[0-9a-f]{8}-")
_SAME_STAMP_S = 1e-4


class Task(NamedTuple):
    """The `regions` that were drawn on the recording in a `file`, and the `place` that says so."""

    file: str
    regions: list[Mapping[str, Any]]
    place: str


class _Region(NamedTuple):
    """Its bounds are as the export has them: values of the time column, or rows that are counted from 0."""

    start: float
    end: float
    label: str
    place: str


def tasks_in_table(table: Table) -> list[Task]:
    """None, unless a column holds regions as JSON."""
    rows = list(zip(*(table.texts(column, blank=True) for column in range(len(table.header))), strict=True))
    if not any(_LABELS in cell for row in rows for cell in row):
        return []
    tasks = []
    for number, row in enumerate(rows):
        place = table.where(number)
        try:
            values = [_parsed(cell, place) if _LABELS in cell else cell for cell in row]
        except json.JSONDecodeError as error:
            raise InputError(f"{place}: its regions are not JSON. {error.msg}.") from None
        tasks.append(_task(dict(zip(table.header, values, strict=True)), place))
    return tasks


def _parsed(cell: str, place: str) -> Any:
    require_shallow(cell, place)
    return json.loads(cell, parse_int=float)


def tasks_in_json(content: Any, name: str) -> list[Task]:
    """Those of a list with an object for each task."""
    items = content if isinstance(content, list) else [content]
    if not any(isinstance(item, dict) and any(_regions_in(item)) for item in items):
        raise InputError(f"{name}: has no {_LABELS}, so it is not Label Studio's export of labelled time series.")
    return [_task(item, f"{name}, task {number}") for number, item in enumerate(items, 1) if isinstance(item, dict)]


def _task(item: Mapping[str, Any], place: str) -> Task:
    data = item["data"] if isinstance(item.get("data"), dict) else item
    files = [value for value in data.values() if isinstance(value, str) and _FILE.search(value)]
    if not files:
        raise InputError(f"{place}: names no file of samples, so its recording is not known.")
    return Task(files[0], list(_regions_in(item)), place)


def _regions_in(value: Any) -> Iterator[Mapping[str, Any]]:
    """A draft, a cancelled annotation and a model's prediction are no labels."""
    if isinstance(value, list):
        for item in value:
            yield from _regions_in(item)
    elif isinstance(value, dict) and _LABELS in value:
        yield value
    elif isinstance(value, dict) and not value.get("was_cancelled"):
        yield from _regions_in(
            [item for key, item in value.items() if key not in ("drafts", "predictions", "prediction")]
        )


def with_tasks(raws: Sequence[RawRecording], tasks: Sequence[Task], reading: Reading) -> list[RawRecording]:
    """The recordings with the labels of their tasks."""
    regions = {raw: list[_Region]() for raw in raws}
    for task in tasks:
        raw = _recording_of(task, raws, reading)
        if raw and regions[raw] and task.regions:
            raise InputError(f"{task.place}: labels {raw.name} a second time. Export one annotation for each task.")
        if raw:
            regions[raw] += filter(None, (_region(region, raw, task.place, reading) for region in task.regions))
    are_rows = _count_rows({raw: drawn_on_it for raw, drawn_on_it in regions.items() if drawn_on_it})
    reading.guess(f"the regions of Label Studio are taken to be {'rows' if are_rows else 'values of the time column'}")
    return [
        replace(raw, label_changes=changes_of(drawn(_spans(raw, drawn_on_it, are_rows)), reading))
        for raw, drawn_on_it in regions.items()
    ]


def _recording_of(task: Task, raws: Sequence[RawRecording], reading: Reading) -> RawRecording | None:
    """The one whose path ends most like the task's. An upload gets a code before its name, and loses its spaces."""
    *folders, name = re.split(r"[/\\=]", stem_of(_FILE.sub(r".\1", unquote(task.file))))
    spellings = {simplify(name), simplify(_UPLOAD_CODE.sub("", name))}

    def likeness(raw: RawRecording) -> int:
        *outer, own = map(simplify, raw.name.split("/"))
        return (own in spellings) * (1 + len(set(outer) & set(map(simplify, folders))))

    best = max(map(likeness, raws), default=0)
    named = [raw for raw in raws if best and likeness(raw) == best]
    if len(named) > 1 or not (named or reading.options.subjects):
        raise InputError(
            f"{task.place}: {task.file!r} names {len(named) or 'none'} of the recordings, and must name one. They are "
            f"{listing(raw.name for raw in named or raws)}."
        )
    return next(iter(named), None)


def _region(written: Mapping[str, Any], raw: RawRecording, place: str, reading: Reading) -> _Region | None:
    labels = written[_LABELS]
    if not isinstance(labels, list) or len(labels) > 1:
        raise InputError(f"{place}: a region has the labels {labels!r}, and needs one.")
    start, end = (_bound(written.get(key), raw, place) for key in ("start", "end"))
    if start == end or not labels:
        reading.guess(PASSED_OVER)
        return None
    return _Region(start, end, as_text(labels[0]), place)


def _bound(written: object, raw: RawRecording, place: str) -> float:
    """A date or a time of day becomes a value on the recording's clock."""
    number = pd.to_numeric(written, errors="coerce") if isinstance(written, str | float) else np.nan
    if np.isfinite(number):
        return float(number)
    since_midnight = pd.to_timedelta(str(written), errors="coerce")
    date = pd.to_datetime(str(written), format="ISO8601", utc=True, errors="coerce")
    if pd.isna(date) and pd.isna(since_midnight):
        raise InputError(f"{place}: a region starts or ends at {written!r}, which is no number and no ISO 8601 time.")
    seconds = since_midnight.total_seconds() if pd.isna(date) else date.timestamp()
    return seconds / (raw.time_unit_s or 1)


def _count_rows(regions: Mapping[RawRecording, Sequence[_Region]]) -> bool:
    """Label Studio counts rows where it was given no time column, and its export does not say so.

    With a time column, it moves each bound to a time stamp.
    """
    fit_rows, fit_clock, are_stamps = [], [], []
    for raw, drawn_on_it in regions.items():
        bounds = np.array([region[:2] for region in drawn_on_it]).ravel()
        stamps_s = raw.row_times_s(next(iter(raw.streams)))
        fit_rows.append((bounds % 1 == 0).all() and bounds.min() >= 0 and bounds.max() <= len(stamps_s))
        if raw.time_unit_s is None:
            return True
        bounds_s = bounds * raw.time_unit_s
        fit_clock.append(stamps_s[0] - LONG_GAP_S <= bounds_s.min() and bounds_s.max() <= stamps_s[-1] + 2 * LONG_GAP_S)
        next_stamps_s = stamps_s[np.searchsorted(stamps_s, bounds_s - _SAME_STAMP_S).clip(max=len(stamps_s) - 1)]
        are_stamps += list(next_stamps_s < bounds_s + _SAME_STAMP_S)
    return all(fit_rows) and not (all(fit_clock) and 2 * sum(are_stamps) > len(are_stamps))


def _spans(raw: RawRecording, regions: Sequence[_Region], are_rows: bool) -> list[Span]:
    clocks, unit_s = [raw.row_times_s(sensor) for sensor in raw.streams], raw.time_unit_s or 1
    if are_rows:
        return [of_samples(clocks[0], start + 1, end, label, place) for start, end, label, place in regions]
    return [
        timed_span(raw.name, clocks, ON_CLOCK, start * unit_s, end * unit_s, label, place)
        for start, end, label, place in regions
    ]
