"""Recordings of daily life, which have no labels and no falls. Only their events are kept, not their samples."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from gafade.falls.segmentation import EventCutter, Trigger
from gafade.features.extract import Extractor
from gafade.recordings.live.track import Chunk
from gafade.recordings.sensors import channel_slices, trigger_of
from gafade.selection.problem.rows import Problem, Rows
from gafade.task.units import DAILY_LIFE, CountedUnits
from gafade.text.names import name_key


@dataclass(eq=False)
class Stretch:
    """One recording: how many `samples` it has and their `total`, and its events' features by trigger and placement."""

    subject: str
    name: str
    samples: int = 0
    total: np.ndarray | float = 0.0
    events: dict[tuple[Trigger, str], list[np.ndarray]] = field(default_factory=dict)


def stretches_of(
    chunks: Iterable[Chunk], placements: Sequence[str], extractor: Extractor, triggers: Sequence[Trigger]
) -> Iterator[Stretch]:
    """Find and describe the events in some recordings' chunks, whose columns are those of `placements`."""
    slices = channel_slices(placements)
    rate_hz = extractor.layout.rate_hz
    kinds = list(product(triggers, dict.fromkeys(map(trigger_of, extractor.features_by_sensor))))
    watched: dict[tuple[str, str], tuple[Stretch, list[EventCutter]]] = {}
    for chunk in chunks:
        key = (chunk.subject, chunk.recording)
        if key not in watched:
            watched[key] = Stretch(*key), [EventCutter(trigger, rate_hz, slices[name]) for trigger, name in kinds]
        stretch, cutters = watched[key]
        stretch.samples += len(chunk.samples)
        stretch.total = stretch.total + chunk.samples.sum(axis=0, dtype=np.float64)
        for kind, cutter in zip(kinds, cutters, strict=True):
            events = stretch.events.setdefault(kind, [])
            events += [extractor.of_samples(windows, slices) for _, windows in cutter.push(chunk.samples)]
    return (stretch for stretch, _ in watched.values())


def namesakes(units: CountedUnits, stretches: Sequence[Stretch]) -> dict[str, list[int]]:
    """Each subject of daily life whose name is in several labelled sets, and those sets' groups of that name."""
    named = {name_key(stretch.subject): stretch.subject for stretch in stretches}
    groups_by_subject = dict[str, list[int]]()
    for group, name in enumerate(units.group_names if units.source is not None else ()):
        subject = named.get(name_key(name.partition("/")[2]))
        if subject:
            groups_by_subject.setdefault(subject, []).append(group)
    return {subject: groups for subject, groups in groups_by_subject.items() if len(groups) > 1}


def _with_namesakes_joined(units: CountedUnits, stretches: Sequence[Stretch]) -> CountedUnits:
    """The daily life may be that of any namesake, so only one group for all of them is sure to keep a person whole."""
    joined = {group: subject for subject, groups in namesakes(units, stretches).items() for group in groups}
    names = [joined.get(group, name) for group, name in enumerate(units.group_names)]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return replace(units, group=np.array([numbers[name] for name in names])[units.group], group_names=tuple(numbers))


def _with_subjects(units: CountedUnits, stretches: Sequence[Stretch]) -> tuple[CountedUnits, list[int]]:
    """The units with the names of the daily life's subjects, and each stretch's group. Without names, its own."""
    if not units.group_names:
        first = units.group.max() + 1
        return units, list(range(first, first + len(stretches)))
    units = _with_namesakes_joined(units, stretches)
    numbers = {name_key(name): number for number, name in enumerate(units.group_names)}
    names = list(units.group_names)
    for subject in sorted({stretch.subject for stretch in stretches}):
        if numbers.setdefault(name_key(subject), len(names)) == len(names):
            names.append(subject)
    return replace(units, group_names=tuple(names)), [numbers[name_key(stretch.subject)] for stretch in stretches]


def with_daily_life(
    problem: Problem[CountedUnits], stretches: Sequence[Stretch], trigger: Trigger, rate_hz: float
) -> Problem[CountedUnits]:
    """The problem with a negative unit for each stretch, in which every event trains and every alarm counts.

    A subject who also has labelled recordings stays one person, and so is in one fold.
    """
    (units, groups) = _with_subjects(problem.units, stretches)
    count = len(stretches)
    added = {
        "group": groups,
        "label": np.zeros(count, bool),
        "counts_each": np.ones(count, bool),
        "hours": [stretch.samples / rate_hz / 3600 for stretch in stretches],
        "kind": np.full(count, DAILY_LIFE, object),
        "recording": np.full(count, ""),
        "time_s": np.zeros(count),
        **({} if units.source is None else {"source": np.full(count, -1)}),
    }
    longer: dict[str, Any] = {name: np.concatenate([getattr(units, name), values]) for name, values in added.items()}
    is_daily_life = np.arange(len(units) + count) >= len(units)
    tables: dict[str, Rows] = {}
    for name, table in dict(zip(map(trigger_of, problem.sensors), problem.tables, strict=True)).items():
        sizes = [sum(map(len, stretch.events[trigger, name])) for stretch in stretches]
        tables[name] = Rows(
            np.concatenate(
                [table.values, *(values for stretch in stretches for values in stretch.events[trigger, name])]
            ),
            np.concatenate([table.unit, np.repeat(np.flatnonzero(is_daily_life), sizes)]),
            np.concatenate([table.trains, np.ones(sum(sizes), bool)]),
        )
    return replace(
        problem,
        tables=tuple(tables[trigger_of(sensor)] for sensor in problem.sensors),
        units=replace(units, daily_life=is_daily_life, **longer),
    )
