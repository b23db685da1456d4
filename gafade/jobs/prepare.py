"""From a call of `select` or `compare` to a nested search: reading the data, and computing and pricing its features."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gafade.errors import InputError, listing
from gafade.jobs.costs import BUILT_IN, listed_in, profile_for, table_costs
from gafade.jobs.load import Data
from gafade.jobs.requirements import complete_recordings, require_learnable
from gafade.progress import say
from gafade.runs.settings import Execution, Settings, changed, filled
from gafade.runs.summary import stored_notes
from gafade.selection.nested import NestedSearch
from gafade.selection.price import Price
from gafade.selection.problem import Problem, Rows
from gafade.selection.space import Space
from gafade.wearable.activities import Activities
from gafade.wearable.cost.profile import Profile
from gafade.wearable.counting import activities_of
from gafade.wearable.data.feature_table import TableColumns, read_feature_table
from gafade.wearable.data.load import read_dataset
from gafade.wearable.data.model import Dataset
from gafade.wearable.data.raw import Reading, ReadOptions
from gafade.wearable.missed import missed_fall_warnings
from gafade.wearable.problem import build_problem, candidates, count_events

_ONLY_FOR_RECORDINGS = ("placements", "priority", "features", "threshold_g", "stages_s", "placement_weights")


@dataclass(frozen=True)
class Request:
    """The options of a call, checked. `table` is set when the data is a ready feature table."""

    settings: Settings = field(default_factory=Settings)
    execution: Execution = field(default_factory=Execution)
    reading: ReadOptions = field(default_factory=ReadOptions)
    table: TableColumns | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Request":
        """Sort the keywords of a call by what they are about."""
        settings, columns = filled(Settings, keywords), filled(TableColumns, keywords)
        if changed(columns) and not keywords["table"]:
            raise InputError(
                "`label`, `subject` and `ignore` go with `table=True`. For recordings, use `columns={'label': 'NAME'}`."
            )
        settings.warn_of_unused()
        reading = replace(filled(ReadOptions, keywords), placements=())
        return cls(settings, filled(Execution, keywords), reading, columns if keywords["table"] else None)


@dataclass(frozen=True, eq=False)
class Prepared:
    """A search that is ready to start, with the settings and costs behind it. `data` describes the source."""

    nested: NestedSearch
    settings: Settings
    profile: Profile
    data: dict[str, Any]


def read_recordings(data: Data, request: Request) -> Dataset:
    """The labelled recordings that have every candidate placement."""
    settings = request.settings
    say("Reading the recordings", request.execution.progress)
    dataset = read_dataset(data, replace(request.reading, placements=settings.placements), request.execution.progress)
    dataset = complete_recordings(dataset, settings.placements, settings.priority)
    require_learnable(activities_of(dataset), dataset.source, settings.outer != "none")
    return dataset


def prepare_recordings(dataset: Dataset, request: Request, earlier: Profile | None = None) -> Prepared:
    """Find each placement's events, and compute and price all candidate features. A resumed run has `earlier` costs."""
    placements = tuple(dataset.recordings[0].signals)
    settings = replace(request.settings, placements=placements)
    if unknown := [name for name in settings.placement_weights if name not in placements]:
        raise InputError(f"`placement_weights` names {listing(unknown)}, but the candidates are {listing(placements)}.")
    extractor = candidates(placements, settings.features, settings.trigger, dataset.rate_hz)
    size = f"{len(extractor.features)} features of {len(dataset.recordings):,} recordings"
    say(f"Pricing and computing {size}", request.execution.progress)
    profile = profile_for(settings.cost, settings.features, earlier)
    price = profile.price(extractor, settings.placement_weights)
    problem = build_problem(dataset, extractor, settings.trigger)
    triggered = [int((problem.units.label[table.unit] & table.trains).sum()) for table in problem.tables]
    lacking = [sensor for sensor, falls in zip(problem.sensors, triggered, strict=True) if falls < dataset.falls]
    missed = missed_fall_warnings(dataset, lacking, settings.trigger)
    if not any(triggered):
        raise InputError(f"{dataset.source}: no fall completes an event. {missed[0]}")
    described = {
        "source": dataset.source,
        "format": dataset.format,
        "recordings": len(dataset.recordings),
        "falls": dataset.falls,
        "subjects": len(dataset.subjects),
        "hours": dataset.hours,
        "rate_hz": dataset.rate_hz,
        "placements": list(placements),
        "events": {name: count_events(dataset, name, settings.trigger) for name in placements},
        "falls_triggered": dict(zip(problem.sensors, triggered, strict=True)),
        **stored_notes(dataset.faults, dataset.guesses, [*dataset.warnings, *missed]),
        "reading": changed(request.reading),
    }
    return Prepared(_nested(problem, price, settings), settings, profile, described)


def prepare_table(data: Data, request: Request) -> Prepared:
    """Read a ready feature table, and the file of its costs if there is one."""
    settings, columns, notes = request.settings, request.table or TableColumns(), Reading(request.reading)
    if given := [f"`{name}`" for name in changed(settings) if name in _ONLY_FOR_RECORDINGS]:
        raise InputError(f"{listing(given)} applies to recordings, not to a ready table.")
    if request.reading.rate_hz or settings.cost in BUILT_IN:
        raise InputError("A ready table has no rate and cannot be timed. Give `cost` a file of feature,cost,sensor.")
    table = read_feature_table(data, columns, notes, listed_in(settings.cost))
    costs, sensors = table_costs(table.features, settings.cost, notes)
    names, rows = tuple(dict.fromkeys(sensors)), len(table.values)
    once, no_time = np.zeros(rows, bool), np.zeros(rows)
    units = Activities(
        table.subject, table.label, once, table.subjects, no_time, table.written, class_names=table.classes
    )
    require_learnable(units, table.source, settings.outer != "none", ("positives", "negatives"))
    settings.learner.require_suits(len(table.classes))
    sizes = dict(zip(table.classes, np.bincount(table.label).tolist(), strict=False))
    tables = (Rows.plain(table.values, table.categorical),)
    problem = Problem(table.features, names, tuple(map(names.index, sensors)), tables, units)
    given_columns = changed(replace(columns, ignore=table.ignored))
    described = {
        "source": table.source,
        "format": "feature table",
        "recordings": rows,
        **({"classes": sizes} if sizes else {"falls": units.positives}),
        "subjects": len(table.subjects),
        "rate_hz": None,
        "placements": list(names),
        **stored_notes((), notes.guesses, table.warnings),
        "reading": {"table": True, **given_columns, **changed(request.reading)},
    }
    name, unit = (settings.cost, "cost units") if settings.cost else ("one per feature", "features")
    profile = Profile(name, unit, features=dict(zip(table.features, costs, strict=True)))
    return Prepared(_nested(problem, Price.by_column(costs), settings), settings, profile, described)


def _nested(problem: Problem, price: Price, settings: Settings) -> NestedSearch:
    space = Space(problem.sensor_of, price, settings.max_sensors, settings.max_cost, max_features=settings.max_features)
    return NestedSearch(
        problem, space, settings.search, settings.learner, settings.outer, settings.inner, settings.seed
    )
