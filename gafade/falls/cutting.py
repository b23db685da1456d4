"""Finding the events of recordings and computing their features, at each rate and threshold that a run tries."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from gafade.detectors.cutting import Cutting, FeatureTable
from gafade.detectors.sources import Sources
from gafade.errors import InputError, listing
from gafade.falls.counting import folds_by, grouped_activities
from gafade.falls.daily import namesakes, with_daily_life
from gafade.falls.missed import missed_fall_warnings
from gafade.falls.problem import build_problems, candidates
from gafade.falls.reading.daily_life import DailyLife, read_daily_life
from gafade.falls.segmentation import Trigger
from gafade.falls.stress.folds import stress_tests
from gafade.falls.variants import FallVariant
from gafade.features.extract import Extractor
from gafade.features.invariance import invariant_columns
from gafade.hardware.device import Hardware
from gafade.progress import say
from gafade.recordings.model import Dataset
from gafade.recordings.postures import upright_postures
from gafade.recordings.rates import at_tried_rate, filtered_sensors
from gafade.recordings.sensors import trigger_of
from gafade.selection.problem.rows import Problem
from gafade.task.requirements import require_learnable
from gafade.task.settings import Settings
from gafade.task.units import CountedUnits


class _Events(NamedTuple):
    """One variant's table, its recordings, and how many events each sensor triggers in them and in daily life."""

    table: FeatureTable[FallVariant]
    dataset: Dataset
    labelled: dict[str, int]
    daily: dict[str, int]


def cut_events(
    sources: Sources, rates_hz: Sequence[float], hardware: Hardware | None, settings: Settings, progress: bool
) -> Cutting[FallVariant]:
    """The variants have the highest rate and the usual threshold first."""
    _require_falls(sources, settings)
    variants, lives = list[_Events](), list[DailyLife]()
    for extractor in _candidates(sources, rates_hz, settings):
        rate_hz = extractor.layout.rate_hz
        size = f"{len(extractor.features)} features of {len(sources.dataset.recordings):,} recordings"
        news = f"Pricing and computing {size}"
        say(f"{news} at {rate_hz:g} Hz" if len(rates_hz) > 1 else news, progress)
        dataset = at_tried_rate(sources.dataset, rate_hz, hardware)
        triggers = Trigger.tried(settings)
        problems = build_problems(dataset, extractor, triggers)
        say("Finding the events in the recordings of daily life", progress and bool(sources.daily))
        life = read_daily_life(sources, extractor, settings, progress, hardware)
        for trigger, (problem, events) in zip(triggers, problems, strict=True):
            variants.append(_with_daily_life(dataset, extractor, trigger, problem, events, life, settings))
        for stretch in life.stretches:
            stretch.events.clear()
        lives.append(life)

    first, life = variants[0], lives[0]
    described: dict[str, Any] = {
        "falls": sources.dataset.falls,
        "events": first.labelled,
        "falls_triggered": first.table.variant.falls_triggered,
    }
    if life.stretches:
        described["daily"] = {
            "sources": [source.start.source for source in sources.daily],
            "recordings": len(life.stretches),
            "subjects": len({stretch.subject for stretch in life.stretches}),
            "hours": _hours(life, rates_hz[0]),
            "events": first.daily,
        }
    return Cutting(
        [events.table for events in variants],
        folds_by(sources.dataset),
        described,
        [*_missed_falls(variants), *_joined_subjects(sources, life, settings)],
        tiers=tuple(events.dataset.rate_hz for events in variants),
        faults=life.faults,
        guesses=life.guesses,
        postures=[(name, upright_postures(ups)) for name, ups in life.ups],
        stress_tests=partial(stress_tests, [events.dataset for events in variants]),
    )


def _require_falls(sources: Sources, settings: Settings) -> None:
    dataset = sources.dataset
    require_learnable(grouped_activities(dataset), dataset.source, settings.outer != "none", part=folds_by(dataset))
    with_falls = [labelled.source for labelled in sources.sets if labelled.falls]
    if settings.outer == "dataset" and len(with_falls) < 2:
        raise InputError(f"Only {with_falls[0]} has falls, so `outer='dataset'` would leave none to learn from.")


def _candidates(sources: Sources, rates_hz: Sequence[float], settings: Settings) -> list[Extractor]:
    """The same features at each rate."""
    for_transfer = settings.mounting == "any" or len(sources.sets) + len(sources.daily) > 1
    extractors = [
        candidates(settings.placements, settings.features, Trigger.of(settings), rate_hz, for_transfer)
        for rate_hz in rates_hz
    ]
    if settings.mounting != "any":
        return extractors
    columns = invariant_columns(extractors[0])
    return [extractor.only(columns) for extractor in extractors]


def _with_daily_life(
    dataset: Dataset,
    extractor: Extractor,
    trigger: Trigger,
    problem: Problem[CountedUnits],
    events: dict[str, int],
    life: DailyLife,
    settings: Settings,
) -> _Events:
    daily_events = {
        sensor: sum(len(batch) for stretch in life.stretches for batch in stretch.events[trigger, trigger_of(sensor)])
        for sensor in problem.sensors
    }
    falls_triggered = {
        sensor: int((problem.units.label[table.unit] & table.trains).sum())
        for sensor, table in zip(problem.sensors, problem.tables, strict=True)
    }
    counted, hours = events, dataset.hours
    if life.stretches:
        problem = with_daily_life(problem, life.stretches, trigger, dataset.rate_hz)
        counted, hours = daily_events, _hours(life, dataset.rate_hz)
    variant = FallVariant(
        dataset.rate_hz,
        tuple(filtered_sensors(dataset)),
        settings.rates_hz is not None,
        trigger,
        {sensor: count / hours for sensor, count in counted.items()},
        falls_triggered,
    )
    return _Events(FeatureTable(variant, extractor, problem), dataset, events, daily_events)


def _hours(life: DailyLife, rate_hz: float) -> float:
    return sum(stretch.samples for stretch in life.stretches) / rate_hz / 3600


def _missed_falls(variants: Sequence[_Events]) -> list[str]:
    """Why falls complete no event, in the variant that gives most of them one."""
    best = max(variants, key=lambda events: sum(events.table.variant.falls_triggered.values()))
    variant, dataset = best.table.variant, best.dataset
    lacking = [sensor for sensor, falls in variant.falls_triggered.items() if falls < dataset.falls]
    missed = missed_fall_warnings(dataset, lacking, variant.trigger)
    if not any(variant.falls_triggered.values()):
        raise InputError(f"{dataset.source}: no fall completes an event. {missed[0]}")
    return missed


def _joined_subjects(sources: Sources, life: DailyLife, settings: Settings) -> list[str]:
    """A warning of subjects of different sets who are kept together, because the daily life has their name."""
    if not life.stretches:
        return []
    names = list(namesakes(grouped_activities(sources.dataset), life.stretches))
    if not names:
        return []
    fact = f"The recordings of daily life name {listing(names, 3)}, and so do several of the labelled sets."
    if settings.outer == "dataset":
        raise InputError(
            f"{fact} With `outer='dataset'` one person could then train and be tested in one fold. Give different "
            "people different names, or use `outer='loso'`."
        )
    return [f"{fact} Each name counts as one person, in one fold. If they are different people, rename them."]
