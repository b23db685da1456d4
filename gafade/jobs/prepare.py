"""From a call of `select` or `compare` to a nested search: reading the data, and computing and pricing its features."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gafade.errors import InputError, listing
from gafade.jobs.costs import BUILT_IN, listed_in, profile_for, table_costs
from gafade.jobs.load import Data
from gafade.jobs.requirements import require_learnable
from gafade.jobs.sources import DailyLife, Sources, listed, read_daily_life, read_sources, turned_sensors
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
from gafade.wearable.daily import with_daily_life
from gafade.wearable.data.feature_table import TableColumns, read_feature_table
from gafade.wearable.data.merge import set_names, up_directions
from gafade.wearable.data.model import Dataset
from gafade.wearable.data.raw import Reading, ReadOptions
from gafade.wearable.features.invariance import invariant_columns
from gafade.wearable.missed import missed_fall_warnings
from gafade.wearable.problem import build_problem, candidates, count_events, made_for_transfer
from gafade.wearable.sensors import trigger_of

_ONLY_FOR_RECORDINGS = (
    "placements",
    "priority",
    "features",
    "threshold_g",
    "stages_s",
    "placement_weights",
    "mounting",
    "max_false_alarms",
)

_IF_TURNED: dict[str | None, str] = {
    "any": "So only features that no rotation changes are used, as with `mounting='any'`.",
    "fixed": "A feature of one axis can then tell the sets apart instead of finding falls, and the score misleads. "
    "Give `mounting='any'`.",
}


@dataclass(frozen=True)
class Request:
    """The options of a call, checked. `table` is set when the data is a ready feature table."""

    settings: Settings = field(default_factory=Settings)
    execution: Execution = field(default_factory=Execution)
    reading: ReadOptions = field(default_factory=ReadOptions)
    table: TableColumns | None = None
    daily: tuple[Data, ...] = ()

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
        daily = tuple(listed(keywords["daily"]))
        return cls(settings, filled(Execution, keywords), reading, columns if keywords["table"] else None, daily)


@dataclass(frozen=True, eq=False)
class Prepared:
    """A search that is ready to start, with the settings and costs behind it. `data` describes the source.

    `dataset` has the labelled recordings, for the stress tests.
    """

    nested: NestedSearch
    settings: Settings
    profile: Profile
    data: dict[str, Any]
    dataset: Dataset | None = None


def read_recordings(data: Data | Sequence[Data], request: Request) -> Sources:
    """The labelled recordings that have every candidate placement."""
    settings = request.settings
    say("Reading the recordings", request.execution.progress)
    sources = read_sources(listed(data), request.daily, request.reading, settings, request.execution.progress)
    require_learnable(activities_of(sources.dataset), sources.dataset.source, settings.outer != "none")
    if settings.outer == "dataset" and len(with_falls := [each.source for each in sources.sets if each.falls]) < 2:
        raise InputError(f"Only {with_falls[0]} has falls, so `outer='dataset'` would leave none to learn from.")
    return sources


def prepare_recordings(sources: Sources, request: Request, earlier: Profile | None = None) -> Prepared:
    """Find each placement's events, and compute and price all candidate features. A resumed run has `earlier` costs."""
    dataset = sources.dataset
    placements = tuple(dataset.recordings[0].signals)
    settings = replace(request.settings, placements=placements)
    if unknown := [name for name in settings.placement_weights if name not in placements]:
        raise InputError(f"`placement_weights` names {listing(unknown)}, but the candidates are {listing(placements)}.")
    for_transfer = settings.mounting == "any" or len(sources.sets) + len(sources.daily) > 1
    extractor = candidates(placements, settings.features, settings.trigger, dataset.rate_hz, for_transfer)
    if settings.mounting == "any":
        extractor = extractor.only(invariant_columns(extractor))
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
    say("Finding the events in the recordings of daily life", request.execution.progress and bool(sources.daily))
    life = read_daily_life(sources, extractor, settings, request.execution.progress)
    problem = with_daily_life(problem, life.stretches, dataset.rate_hz) if life.stretches else problem
    problem = made_for_transfer(problem) if for_transfer else problem
    turned = [] if settings.mounting == "any" else turned_sensors(sources, life)
    if turned and settings.mounting is None:
        settings, columns = replace(settings, mounting="any"), invariant_columns(extractor)
        problem, price = (
            problem.with_columns(columns),
            profile.price(extractor.only(columns), settings.placement_weights),
        )
    warnings = [*dataset.warnings, *missed, *(f"{each} {_IF_TURNED[settings.mounting]}" for each in turned)]
    described = {
        "source": dataset.source,
        "format": dataset.format,
        "recordings": len(dataset.recordings),
        "falls": dataset.falls,
        "subjects": len(dataset.subjects),
        "hours": dataset.hours,
        "rate_hz": dataset.rate_hz,
        "placements": list(placements),
        "up": {name: up.round(3).tolist() for name, up in up_directions(dataset).items()},
        "events": {name: count_events(dataset, name, settings.trigger) for name in placements},
        "falls_triggered": dict(zip(problem.sensors, triggered, strict=True)),
        **stored_notes([*dataset.faults, *life.faults], [*dataset.guesses, *life.guesses], warnings),
        "reading": changed(request.reading),
        **_other_sources(sources, life, placements),
    }
    return Prepared(_nested(problem, price, settings), settings, profile, described, dataset)


def _other_sources(sources: Sources, life: DailyLife, placements: Sequence[str]) -> dict[str, Any]:
    """What a run's description says of several data sets, and of daily life."""
    described: dict[str, Any] = {}
    if len(paths := [each.source for each in sources.sets]) > 1:
        described["datasets"] = dict(zip(set_names(paths), paths, strict=True))
    if stretches := life.stretches:
        events = {
            name: sum(len(own) for each in stretches for own in each.events[trigger_of(name)]) for name in placements
        }
        described["daily"] = {
            "sources": [each.start.source for each in sources.daily],
            "recordings": len(stretches),
            "subjects": len({each.subject for each in stretches}),
            "hours": sum(each.samples for each in stretches) / sources.dataset.rate_hz / 3600,
            "events": events,
        }
    return described


def prepare_table(data: Data | Sequence[Data], request: Request) -> Prepared:
    """Read a ready feature table, and the file of its costs if there is one."""
    settings, columns, notes = request.settings, request.table or TableColumns(), Reading(request.reading)
    if given := [f"`{name}`" for name in changed(settings) if name in _ONLY_FOR_RECORDINGS]:
        raise InputError(f"{listing(given)} applies to recordings, not to a ready table.")
    if request.daily or len(listed(data)) != 1 or settings.outer == "dataset":
        raise InputError("`table=True` takes one table. Several data sets, and `daily`, are for recordings.")
    if request.reading.rate_hz or settings.cost in BUILT_IN:
        raise InputError("A ready table has no rate and cannot be timed. Give `cost` a file of feature,cost,sensor.")
    table = read_feature_table(listed(data)[0], columns, notes, listed_in(settings.cost))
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
