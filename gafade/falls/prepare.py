"""From a call to a search for falls: reading the recordings, and computing and pricing the features of their events."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from gafade.cost.current import described_hardware, hardware_of, with_battery_limit
from gafade.cost.named import profile_of_run
from gafade.errors import InputError, listing, require_choice
from gafade.falls.costs import measure_host
from gafade.falls.counting import folds_by, grouped_activities
from gafade.falls.daily import namesakes
from gafade.falls.features.catalogue import FEATURE_SETS
from gafade.falls.missed import missed_fall_warnings
from gafade.falls.reading.sources import DailyLife, Sources, read_sources, turned_sensors
from gafade.falls.segmentation import Trigger
from gafade.falls.stress.folds import stress_tests
from gafade.falls.variants import Variant, variants_of
from gafade.features.invariance import invariant_columns
from gafade.options.calls import SelectCall
from gafade.options.declare import changed, filled
from gafade.options.selecting import TableColumns
from gafade.options.values import listed
from gafade.progress import say
from gafade.recordings.merge import set_names, subject_names, up_directions
from gafade.recordings.postures import postures_of
from gafade.recordings.raw import ReadOptions
from gafade.selection.problem.price import VariedPrice
from gafade.selection.problem.rows import Problem
from gafade.task.prepared import Prepared, nested_search, stored_notes
from gafade.task.profile import Profile
from gafade.task.requirements import few_people, require_learnable
from gafade.task.settings import Settings

_IF_TURNED: dict[str | None, str] = {
    "any": "So only features that no rotation changes are used, as with `mounting='any'`.",
    "fixed": "A feature of one axis can then tell the sets apart instead of finding falls, and the score misleads. "
    "Give `mounting='any'`.",
}


def read_recordings(call: SelectCall, settings: Settings) -> Sources:
    """The labelled recordings that have every candidate placement."""
    if changed(call, TableColumns):
        raise InputError(
            "`label`, `subject` and `ignore` go with `table=True`. For recordings, use `columns={'label': 'NAME'}`."
        )
    require_choice("`features`", settings.features, FEATURE_SETS)
    Trigger.of(settings), hardware_of(settings)  # A mistake in them is told before the long reading.
    say("Reading the recordings", call.progress)
    sources = read_sources(listed(call.data), call.daily, _reading(call, settings), settings, call.progress)
    dataset = sources.dataset
    require_learnable(grouped_activities(dataset), dataset.source, settings.outer != "none", part=folds_by(dataset))
    if settings.outer == "dataset" and len(with_falls := [each.source for each in sources.sets if each.falls]) < 2:
        raise InputError(f"Only {with_falls[0]} has falls, so `outer='dataset'` would leave none to learn from.")
    return sources


def prepare_recordings(
    sources: Sources, call: SelectCall, settings: Settings, earlier: Profile | None = None
) -> Prepared:
    """Find each placement's events, and compute and price all candidate features. A resumed run has `earlier` costs."""
    dataset = sources.dataset
    placements = tuple(dataset.recordings[0].signals)
    settings = settings.with_placements(placements)
    hardware = hardware_of(settings)
    profile = profile_of_run(settings, hardware, partial(measure_host, settings.features), earlier)
    variants, life = variants_of(sources, settings, call.progress, hardware)
    missed, joined = _missed_falls(variants), _joined_subjects(sources, life, settings)
    turned = [] if settings.mounting == "any" else turned_sensors(sources, life)
    if turned and settings.mounting is None:
        settings, columns = replace(settings, mounting="any"), invariant_columns(variants[0].extractor)
        variants = [variant.only(columns) for variant in variants]
    warnings = [*dataset.warnings, *missed, *joined, *(f"{each} {_IF_TURNED[settings.mounting]}" for each in turned)]
    by = folds_by(dataset)
    warnings = [*few_people(grouped_activities(dataset), by), *warnings]
    described = {
        "source": dataset.source,
        "format": dataset.format,
        "recordings": len(dataset.recordings),
        "falls": dataset.falls,
        "subjects": len(dataset.subjects),
        "folds_by": by,
        "hours": dataset.hours,
        "rate_hz": variants[0].dataset.rate_hz,
        "placements": list(placements),
        "up": {name: up.round(3).tolist() for name, up in up_directions(dataset).items()},
        "postures": postures_of(dataset),
        "subject_names": subject_names(sources.sets),
        "events": variants[0].events,
        "falls_triggered": variants[0].falls_triggered,
        "variants": [variant.described() for variant in variants],
        **stored_notes([*dataset.faults, *life.faults], [*dataset.guesses, *life.guesses], warnings),
        "reading": changed(_reading(call, settings)),
        **_other_sources(sources, life, variants[0]),
        **described_hardware(hardware, dataset.rate_hz),
    }
    prices = tuple(variant.price(profile, settings) for variant in variants)
    problem = Problem.of_variants([variant.problem for variant in variants])
    price = prices[0] if len(prices) == 1 else VariedPrice((), (), prices)
    settings = with_battery_limit(settings, hardware, problem, price)
    nested = nested_search(problem, price, settings)
    nested = replace(nested, tiers=tuple(variant.dataset.rate_hz for variant in variants))
    return Prepared(nested, settings, profile, described, partial(stress_tests, nested=nested, variants=variants))


def _reading(call: SelectCall, settings: Settings) -> ReadOptions:
    """Several rates are searched from the data's own, and placements are chosen for all the data together."""
    return filled(ReadOptions, vars(call) | {"placements": ()} | ({"rate_hz": None} if settings.rates_hz else {}))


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
    if not life.stretches or not (names := list(namesakes(grouped_activities(sources.dataset), life.stretches))):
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
