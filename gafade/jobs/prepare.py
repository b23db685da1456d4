"""From a call of `select` or `compare` to a nested search: reading the data, and computing and pricing its features."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from gafade.errors import InputError, listing
from gafade.falls.costs import profile_for
from gafade.falls.counting import activities_of
from gafade.falls.daily import namesakes
from gafade.falls.missed import missed_fall_warnings
from gafade.falls.reading.sources import DailyLife, Sources, listed, read_sources, turned_sensors
from gafade.falls.variants import Variant, variants_of
from gafade.features.invariance import invariant_columns
from gafade.jobs.load import Data
from gafade.progress import say, warn
from gafade.recordings.merge import set_names, up_directions
from gafade.recordings.raw import Reading, ReadOptions
from gafade.runs.summary import stored_notes
from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.problem.price import Price, VariedPrice
from gafade.selection.problem.rows import Problem, Rows
from gafade.selection.problem.space import Space
from gafade.tables.costs import listed_in, table_costs
from gafade.tables.read import TableColumns, read_feature_table
from gafade.task.profile import BUILT_IN, Profile
from gafade.task.requirements import require_learnable
from gafade.task.scores import Activities
from gafade.task.settings import Execution, Settings, changed, filled

_ONLY_FOR_RECORDINGS = (
    "placements",
    "priority",
    "features",
    "threshold_g",
    "stages_s",
    "placement_weights",
    "mounting",
    "max_false_alarms",
    "cost_per",
)
# Any other option for reading is about samples, clocks or folders of recordings.
_READ_FOR_TABLES = ("subjects", "fall_labels", "encoding", "delimiter", "decimal", "sheet")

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
        if not isinstance(keywords.get("rate_hz"), Real | None):  # Several rates are searched from the data's own.
            keywords = {**keywords, "rates_hz": keywords["rate_hz"], "rate_hz": None}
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

    `variants` have the labelled recordings, for the stress tests.
    """

    nested: NestedSearch
    settings: Settings
    profile: Profile
    data: dict[str, Any]
    variants: Sequence[Variant] = ()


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
    profile = profile_for(settings.cost, settings.features, earlier)
    if settings.is_hourly and profile.features:
        raise InputError(
            f"{profile.name}: has no cost for the work on each sample, which a cost per hour needs. "
            "Give `cost` a measured profile, such as cortex-m4."
        )
    variants, life = variants_of(sources, settings, request.execution.progress)
    missed, joined = _missed_falls(variants), _joined_subjects(sources, life, settings)
    turned = [] if settings.mounting == "any" else turned_sensors(sources, life)
    if turned and settings.mounting is None:
        settings, columns = replace(settings, mounting="any"), invariant_columns(variants[0].extractor)
        variants = [variant.only(columns) for variant in variants]
    warnings = [*dataset.warnings, *missed, *joined, *(f"{each} {_IF_TURNED[settings.mounting]}" for each in turned)]
    described = {
        "source": dataset.source,
        "format": dataset.format,
        "recordings": len(dataset.recordings),
        "falls": dataset.falls,
        "subjects": len(dataset.subjects),
        "hours": dataset.hours,
        "rate_hz": variants[0].dataset.rate_hz,
        "placements": list(placements),
        "up": {name: up.round(3).tolist() for name, up in up_directions(dataset).items()},
        "events": variants[0].events,
        "falls_triggered": variants[0].falls_triggered,
        "variants": [variant.described() for variant in variants],
        **stored_notes([*dataset.faults, *life.faults], [*dataset.guesses, *life.guesses], warnings),
        "reading": changed(request.reading),
        **_other_sources(sources, life, variants[0]),
    }
    prices = tuple(variant.price(profile, settings) for variant in variants)
    problem = Problem.of_variants([variant.problem for variant in variants])
    nested = _nested(problem, prices[0] if len(prices) == 1 else VariedPrice((), (), prices), settings)
    nested = replace(nested, tiers=tuple(variant.dataset.rate_hz for variant in variants))
    return Prepared(nested, settings, profile, described, variants)


def _missed_falls(variants: Sequence[Variant]) -> list[str]:
    """Why falls complete no event, in the variant that gives most of them one."""
    best = max(variants, key=lambda variant: sum(variant.falls_triggered.values()))
    lacking = [sensor for sensor, falls in best.falls_triggered.items() if falls < best.dataset.falls]
    missed = missed_fall_warnings(best.dataset, lacking, best.trigger)
    if not any(best.falls_triggered.values()):
        raise InputError(f"{best.dataset.source}: no fall completes an event. {missed[0]}")
    return missed


def _joined_subjects(sources: Sources, life: DailyLife, settings: Settings) -> list[str]:
    """A warning of subjects of different sets who are kept together, because the daily life has their name."""
    if not life.stretches or not (names := list(namesakes(activities_of(sources.dataset), life.stretches))):
        return []
    found = f"The recordings of daily life name {listing(names, 3)}, and so do several of the labelled sets."
    if settings.outer == "dataset":
        raise InputError(
            f"{found} With `outer='dataset'` one person could then train and be tested in one fold. Give different "
            "people different names, or use `outer='loso'`."
        )
    return [f"{found} Each name counts as one person, in one fold. If they are different people, rename them."]


def _other_sources(sources: Sources, life: DailyLife, variant: Variant) -> dict[str, Any]:
    """What a run's description says of several data sets, and of daily life."""
    described: dict[str, Any] = {}
    if len(paths := [each.source for each in sources.sets]) > 1:
        described["datasets"] = dict(zip(set_names(paths), paths, strict=True))
    if life.stretches:
        described["daily"] = {
            "sources": [each.start.source for each in sources.daily],
            "recordings": len(life.stretches),
            "subjects": len({each.subject for each in life.stretches}),
            "hours": variant.daily_hours,
            "events": variant.daily_events,
        }
    return described


def prepare_table(data: Data | Sequence[Data], request: Request) -> Prepared:
    """Read a ready feature table, and the file of its costs if there is one."""
    settings, columns, notes = request.settings, request.table or TableColumns(), Reading(request.reading)
    if given := [f"`{name}`" for name in changed(settings) if name in _ONLY_FOR_RECORDINGS]:
        raise InputError(f"{listing(given)} applies to recordings, not to a ready table.")
    if request.daily or len(listed(data)) != 1 or settings.outer == "dataset":
        raise InputError("`table=True` takes one table. Several data sets, and `daily`, are for recordings.")
    if request.reading.gyroscope:
        raise InputError("`gyroscope` applies to recordings, not to a ready table.")
    if request.reading.rate_hz or settings.rates_hz or settings.cost in BUILT_IN:
        raise InputError("A ready table has no rate and cannot be timed. Give `cost` a file of feature,cost,sensor.")
    unused = [
        f"`{name}{'=False' * (value is False)}` has no effect on a ready table. It is for reading recordings."
        + " Name a table's columns with `label`, `subject` and `ignore`." * (name == "columns")
        for name, value in changed(request.reading).items()
        if name not in _READ_FOR_TABLES
    ]
    for text in unused:
        warn(text)
    table = read_feature_table(listed(data)[0], columns, notes, listed_in(settings.cost))
    costs = table_costs(table.features, settings.cost, notes)
    own, sensors = [each.cost for each in costs], [each.sensor for each in costs]
    shared = {each.sensor: each.sensor_cost for each in costs}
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
    profile = Profile(name, unit, features=dict(zip(table.features, own, strict=True)), sensors=shared)
    price = Price.by_column(own).with_shared(problem.sensor_of, [shared[name] for name in names])
    return Prepared(_nested(problem, price, settings), settings, profile, described)


def _nested(problem: Problem, price: Price, settings: Settings) -> NestedSearch:
    space = Space(
        problem.sensor_of,
        price,
        settings.max_sensors,
        settings.max_cost,
        max_features=settings.max_features,
        companions=problem.companions,
    )
    return NestedSearch(
        problem, space, settings.search, settings.learner, settings.outer, settings.inner, settings.seed
    )
