"""Cutting recordings into windows and computing their features, at each rate and length that a run tries."""

from collections.abc import Sequence

import numpy as np

from gafade.activities.classes import Classes, labels_of
from gafade.activities.daily import described_daily_life, read_daily_life, with_daily_life
from gafade.activities.deciding.tuner import StreamTuner
from gafade.activities.features import Window, needs_gravity
from gafade.activities.requirements import buffer_s, require_classes, require_one_kind_of_signal, within_delay
from gafade.activities.stretches import suited_lengths
from gafade.activities.table import rows_of
from gafade.activities.variants import WindowVariant
from gafade.activities.windows import cut
from gafade.detectors.cutting import Cutting, FeatureTable
from gafade.detectors.sources import Sources
from gafade.features.extract import Extractor
from gafade.features.invariance import invariant_columns
from gafade.hardware.device import Hardware
from gafade.options.calls import SelectCall
from gafade.progress import say, warn
from gafade.recordings.postures import postures_of
from gafade.recordings.rates import filtered_sensors
from gafade.recordings.resampled import at_rate
from gafade.recordings.sensors import instrument_of
from gafade.selection.problem.rows import Problem
from gafade.task.settings import Settings
from gafade.workers.local import worker_count
from gafade.workers.memory import require_memory


def cut_windows(
    sources: Sources, rates_hz: Sequence[float], hardware: Hardware | None, settings: Settings, call: SelectCall
) -> Cutting[WindowVariant]:
    """The variants have the highest rate and the shortest window first. Warnings are given at once too."""
    classes, recorded = Classes.of_settings(settings), sources.dataset
    classes.require_used(labels_of(recorded), recorded.source)
    lives = read_daily_life(sources, classes, settings)
    recorded = with_daily_life(recorded, lives, settings)
    require_one_kind_of_signal(recorded, hardware)
    dataset = at_rate(recorded, rates_hz[0], hardware)
    by_length = {seconds: Window.at_rates(seconds, settings.overlap, rates_hz) for seconds in settings.window_s}
    by_length, too_late = within_delay(by_length, settings, hardware)
    lengths_s, unsuited = suited_lengths(dataset, by_length, classes)
    warnings = [*too_late, *unsuited]
    for text in (*recorded.warnings, *warnings):
        warn(text)
    windows = [by_length[seconds][rate] for rate in range(len(rates_hz)) for seconds in lengths_s]
    counted = cut(dataset, windows, classes, seed=settings.seed)
    warnings += require_classes(counted, dataset, windows[0], settings, classes)
    units = counted.units
    features = _candidates(windows[-1], settings, has_gravity=not recorded.gravity_free_scale)
    _require_memory(call, len(counted.layout(windows[0], settings.decides_over_time)[0]), len(features), len(windows))

    tables = []
    for window in windows:
        size = f"{len(features)} features of {len(units):,} windows"
        say(f"Pricing and computing {size} of {window.seconds:g} s at {window.rate_hz:g} Hz", call.progress)
        if dataset.rate_hz != window.rate_hz:
            dataset = at_rate(recorded, window.rate_hz, hardware)
        extractor = Extractor(features, window)
        rows = rows_of(dataset, counted, extractor, window, settings, buffer_s(window, hardware))
        variant = WindowVariant(window.rate_hz, tuple(filtered_sensors(dataset)), len(windows) > 1, window)
        problem = Problem(features, settings.placements, extractor.sensor_of, (rows,), units)
        tables.append(FeatureTable(variant, extractor, problem))

    described = {
        "classes": dict(zip(units.class_names, np.bincount(units.label).tolist(), strict=True)),
        "windows": counted.counts,
        "training_windows": int(rows.trains.sum()),
        "joins": counted.joins if settings.smooth_s or settings.background else 0,
    }
    if recorded.gravity_free_scale:
        described["gravity_free_scale"] = recorded.gravity_free_scale
    if lives:
        described["daily"] = described_daily_life(lives)
    has_tuning = settings.decides_over_time or settings.unknown
    return Cutting(
        tables,
        counted.folds_by,
        described,
        warnings,
        tiers=tuple(range(len(windows))),
        rows_are_alike=True,
        tuner=StreamTuner(settings) if has_tuning else None,
        faults=recorded.faults[len(sources.dataset.faults) :],
        guesses=recorded.guesses[len(sources.dataset.guesses) :],
        postures=[(life.source, postures_of(life)) for life in lives],
    )


def _candidates(slowest: Window, settings: Settings, has_gravity: bool) -> tuple[str, ...]:
    """The features of the slowest rate, which every rate has."""
    features = [
        f"{sensor}.{name}" for sensor in settings.placements for name in slowest.features(instrument_of(sensor))
    ]
    extractor = Extractor([name for name in features if has_gravity or not needs_gravity(name)], slowest)
    if settings.mounting == "any":
        extractor = extractor.only(invariant_columns(extractor))
    return extractor.features


def _require_memory(call: SelectCall, windows: int, features: int, variants: int) -> None:
    size = f"{features:,} features of {windows:,} windows"
    advice = "A lower `overlap`, a longer `window_s` or fewer `placements` lower that."
    if variants > 1:
        size += f" at {variants} rates and lengths"
        advice += " So does trying fewer rates and lengths."
    searches = 1 if call.scheduler else worker_count(call.jobs)
    require_memory(size, np.float32().nbytes * windows * features * variants, searches, advice)
