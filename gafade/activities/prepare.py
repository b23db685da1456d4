"""From a call to a search for activities: reading the recordings, and computing and pricing their windows' features."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gafade.activities.classes import Classes, labels_of, read_activities, with_warnings
from gafade.activities.costs import hourly_price, measure_host
from gafade.activities.features import Window
from gafade.activities.requirements import require_classes
from gafade.activities.stretches import suited_lengths
from gafade.activities.table import rows_of
from gafade.activities.windows import Cut, cut
from gafade.cost.current import CurrentPrice, described_hardware, hardware_of, with_battery_limit
from gafade.cost.named import profile_of_run
from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.features.invariance import invariant_columns
from gafade.options.calls import SelectCall
from gafade.options.declare import changed, filled
from gafade.options.selecting import Events
from gafade.options.values import listed
from gafade.progress import say, warn
from gafade.recordings.complete import require_labels_and_subjects
from gafade.recordings.copies import without_copies
from gafade.recordings.merge import merged, set_names, shared_placements, subject_names, up_directions
from gafade.recordings.model import Dataset, by_priority
from gafade.recordings.postures import axis_warnings, postures_of
from gafade.recordings.rates import filtered_sensors, rates_to_try
from gafade.recordings.raw import ReadOptions
from gafade.recordings.resampled import at_rate
from gafade.recordings.sensors import instrument_of
from gafade.selection.problem.price import VariedPrice
from gafade.selection.problem.rows import Problem
from gafade.task.prepared import Prepared, nested_search, stored_notes
from gafade.task.profile import Profile
from gafade.task.requirements import few_people
from gafade.task.settings import Settings
from gafade.workers.local import worker_count
from gafade.workers.memory import require_memory

# Neighbouring windows are alike, so they support less than so many rows would.
# Small masks do best with a C near 0.3, and all features near 0.1.
USUAL_C = {"lr": 0.2, "svm": 0.1}


def prepare_activities(call: SelectCall, settings: Settings, earlier: Profile | None) -> Prepared:
    """Cut the windows, and compute and price all candidates at each rate and window length."""
    _refuse_other_options(call, settings)
    profile = profile_of_run(settings, hardware_of(settings), measure_host, earlier)
    say("Reading the recordings", call.progress)
    reading = filled(ReadOptions, vars(call) | {"columns": call.named_columns} | {"rate_hz": _one_rate(call, settings)})
    sets = _read(listed(call.data), reading, settings, call.progress)
    dataset, classes = with_warnings(merged(sets)), Classes(settings.drop_classes, settings.merge_classes)
    for text in dataset.warnings:
        warn(text)
    classes.require_used(labels_of(dataset), dataset.source)
    may_differ = len(sets) > 1 and settings.mounting != "any"
    turned = axis_warnings([(each.source, postures_of(each, classes.of)) for each in sets]) if may_differ else []
    settings = replace(
        settings.with_placements(dataset.placements),
        c=settings.c or USUAL_C.get(settings.classifier),
        mounting=settings.mounting or ("any" if turned else None),
    )
    hardware = hardware_of(settings)  # The candidates may have turned out to include a gyroscope.

    rates = rates_to_try(settings.rates_hz, dataset, hardware) if settings.rates_hz else [dataset.rate_hz]
    recorded, dataset = dataset, at_rate(dataset, rates[0], hardware)
    by_length = {seconds: Window.at_rates(seconds, settings.overlap, rates) for seconds in settings.window_s}
    lengths_s, unsuited = suited_lengths(dataset, by_length, classes)
    for text in unsuited:
        warn(text)
    windows = [by_length[seconds][rate] for rate in range(len(rates)) for seconds in lengths_s]
    counted = cut(dataset, windows, classes, seed=settings.seed)
    rare = require_classes(counted, dataset, windows[0], settings, classes)
    features = _candidates(windows, settings)
    _require_memory(call, len(counted.units), len(features), len(windows))
    problems, prices, variants, resampled = [], [], [], dataset
    for window in windows:
        size = f"{len(features)} features of {len(counted.units):,} windows"
        say(f"Pricing and computing {size}" + f" of {window.seconds:g} s at {window.rate_hz:g} Hz", call.progress)
        resampled = resampled if resampled.rate_hz == window.rate_hz else at_rate(recorded, window.rate_hz, hardware)
        extractor = Extractor(features, window)
        price = hourly_price(profile, extractor, window, len(counted.units.class_names), settings)
        prices.append(CurrentPrice.of(price, hardware, window.rate_hz, features) if hardware else price)
        rows = rows_of(resampled, counted, extractor, window, settings)
        problems.append(Problem(extractor.features, dataset.placements, extractor.sensor_of, (rows,), counted.units))
        variants.append({**vars(window), "filtered": filtered_sensors(resampled)})

    advice = " Only features that no rotation changes are used." if settings.mounting == "any" else ""
    warnings = [*few_people(counted.units, counted.folds_by), *dataset.warnings, *unsuited, *rare]
    described = _described(dataset, sets, counted, classes) | {
        "training_windows": int(rows.trains.sum()),
        "joins": counted.joins if settings.smooth_s else 0,
        "variants": variants,
        **stored_notes(dataset.faults, dataset.guesses, [*warnings, *(each + advice for each in turned)]),
        "reading": changed(replace(reading, placements=())),
        **described_hardware(hardware, recorded.rate_hz),
    }
    price = prices[0] if len(prices) == 1 else VariedPrice((), (), tuple(prices))
    settings = with_battery_limit(settings, hardware, problem := Problem.of_variants(problems), price)
    nested = nested_search(problem, price, settings)
    nested = replace(nested, tiers=tuple(range(len(windows))), rows_are_alike=True)
    return Prepared(nested, settings, profile, described)


def _require_memory(call: SelectCall, windows: int, features: int, variants: int) -> None:
    size = f"{features:,} features of {windows:,} windows"
    advice = "A lower `overlap`, a longer `window_s` or fewer `placements` lower that."
    if variants > 1:
        size += f" at {variants} rates and lengths"
        advice += " So does trying fewer rates and lengths."
    searches = 1 if call.scheduler else worker_count(call.jobs)
    require_memory(size, np.float32().nbytes * windows * features * variants, searches, advice)


def _one_rate(call: SelectCall, settings: Settings) -> Any:
    return None if settings.rates_hz else call.rate_hz


def _refuse_other_options(call: SelectCall, settings: Settings) -> None:
    given = [*changed(call, Events), *(name for name in ("daily", "priority", "ignore") if getattr(call, name))]
    given += ["max_false_alarms"] * (settings.max_false_alarms is not None)
    given += ["cost_per='event'"] * (settings.cost_per == "event")
    if given:
        raise InputError(f"`{given[0]}` does not apply to activities, which `window_s` asks for. Leave it out.")


def _read(data: Sequence[Any], reading: ReadOptions, settings: Settings, progress: bool) -> list[Dataset]:
    """The sets at the placements that all have, and at the rate of the slowest."""
    if len(data) < 1 + (settings.outer == "dataset"):
        raise InputError("Give at least one set of labelled recordings, and with `outer='dataset'` at least two.")
    sets = [read_activities(each, reading, progress) for each in data]
    for each in sets:
        require_labels_and_subjects(each, needs_subjects=len(sets) > 1, needs_all_labelled=False)
    placements = by_priority(shared_placements([(each.source, each.placements) for each in sets], ()))
    narrowed = ReadOptions(rate_hz=min(each.rate_hz for each in sets))
    return [read_activities(without_copies(each.with_all(placements)), narrowed) for each in sets]


def _candidates(windows: Sequence[Window], settings: Settings) -> tuple[str, ...]:
    """The features that every rate has."""
    slowest = windows[-1]
    features = [
        f"{sensor}.{name}" for sensor in settings.placements for name in slowest.features(instrument_of(sensor))
    ]
    extractor = Extractor(features, slowest)
    return (extractor.only(invariant_columns(extractor)) if settings.mounting == "any" else extractor).features


def _described(dataset: Dataset, sets: Sequence[Dataset], counted: Cut, classes: Classes) -> dict[str, Any]:
    units, paths = counted.units, [each.source for each in sets]
    return {
        "source": dataset.source,
        "format": dataset.format,
        "recordings": len(dataset.recordings),
        "classes": dict(zip(units.class_names, np.bincount(units.label).tolist(), strict=True)),
        "subjects": len(dataset.subjects),
        "folds_by": counted.folds_by,
        "hours": dataset.hours,
        "rate_hz": dataset.rate_hz,
        "placements": list(dataset.placements),
        "up": {name: up.round(3).tolist() for name, up in up_directions(dataset).items()},
        "postures": postures_of(dataset, classes.of),
        "subject_names": subject_names(sets),
        "windows": counted.counts,
        **({"datasets": dict(zip(set_names(paths), paths, strict=True))} if paths[1:] else {}),
    }
