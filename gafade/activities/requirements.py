"""Refusing windows that cannot be scored, and warning of classes that cannot be learned, before any long work."""

import math
from collections import Counter

import numpy as np

from gafade.activities.classes import Classes, labels_of
from gafade.activities.features import Window
from gafade.activities.windows import Cut
from gafade.errors import InputError, listing
from gafade.hardware.device import Hardware
from gafade.progress import warn
from gafade.recordings.model import Dataset
from gafade.tables.labels import label_key
from gafade.task.requirements import require_subjects
from gafade.task.settings import Settings
from gafade.text.numbers import count


def require_one_kind_of_signal(dataset: Dataset, hardware: Hardware | None) -> None:
    """Gravity must be in all of the recordings or in none, and a sensor's own samples have it."""
    names = {bool(recording.gravity_free_scale): recording.name for recording in dataset.recordings}
    if len(names) > 1:
        raise InputError(
            f"{dataset.source}: gravity was removed from {names[True]}, but not from {names[False]}. One detector "
            "cannot take both, so give only one kind."
        )
    if hardware and True in names:
        raise InputError(
            f"{dataset.source}: gravity was removed from it, but the sensor in `hardware` delivers gravity too. "
            "Export the raw acceleration, or leave out `hardware`."
        )


def require_classes(counted: Cut, dataset: Dataset, window: Window, settings: Settings, classes: Classes) -> list[str]:
    """The warnings are given at once, and returned for the result."""
    units, names, warnings = counted.units, counted.units.class_names, []
    if len(names) < 2:
        longest = max(map(len, dataset.recordings)) / dataset.rate_hz
        raise InputError(
            f"{dataset.source}: its windows of {window.seconds:g} s have {len(names)} class(es), and at least 2 are "
            f"needed. Its labels are {listing(labels_of(dataset), 20)}, and its longest recording lasts "
            f"{longest:.3g} s. Check `label`, `window_s` and `drop_classes`."
        )
    if len(names) > len(units) / 2:
        raise InputError(
            f"{dataset.source}: its {len(units):,} windows have {len(names):,} different labels, so they are no "
            "classes. Name another column with `label`, or give a shorter `window_s`."
        )
    settings.learner.require_suits(len(names))
    require_subjects(units, dataset.source)
    if classes.background:
        warnings += _require_events(counted, dataset, classes)
    groups = [np.unique(units.group[units.label == at]) for at in range(len(names))]
    alone = [
        repr(name) + (f" (subject {units.group_names[with_class[0]]})" if units.group_names else "")
        for name, with_class in zip(names, groups, strict=True)
        if len(with_class) == 1 and (classes.is_event(name) or not classes.background)
    ]
    most_alone = sum(map(classes.is_event, names)) - 1 if classes.background else len(names) - 2
    if len(alone) > most_alone:
        raise InputError(
            f"{dataset.source}: only one {counted.folds_by} has {listing(alone)}, so nothing is left to learn from "
            "when that is held out. Record more, or check `label` and `subject`."
        )
    if alone:
        warnings.append(
            f"Only one {counted.folds_by} has {listing(alone)}. Such a class cannot be learned when it is tested, so "
            "it scores 0 and lowers the F-score. `drop_classes` or `merge_classes` takes it out."
        )
    unseen = sorted(set(filter(None, map(classes.of, labels_of(dataset)))) - set(names))
    if unseen:
        warnings.append(
            f"No window has {listing(map(repr, unseen))} at its middle, so this is not learned or scored. "
            "Try a shorter `window_s`, or more `overlap`."
        )
    keys = Counter(map(label_key, names))
    alike = [repr(name) for name in names if keys[label_key(name)] > 1]
    if alike:
        warnings.append(f"The classes {listing(alike)} differ only in spelling. `merge_classes` makes them one.")
    for text in warnings:
        warn(text)
    return warnings


def _require_events(counted: Cut, dataset: Dataset, classes: Classes) -> list[str]:
    names = counted.units.class_names
    if not any(map(classes.is_event, names)):
        raise InputError(
            f"{dataset.source}: `background` names all of its classes, {listing(map(repr, names), 20)}, so no event "
            "is left to spot."
        )
    if all(map(classes.is_event, names)):
        raise InputError(
            f"{dataset.source}: no window has a label of `background`. Its classes are "
            f"{listing(map(repr, names), 20)}. Record the time between the events too, or give it with `daily`."
        )
    return lost_event_warnings(counted)


def lost_event_warnings(counted: Cut) -> list[str]:
    """A warning if some true events have no window, and so are neither hits nor misses."""
    lost = counted.counts.get("lost_events")
    if not lost:
        return []
    return [
        f"The score leaves out {count(lost, 'event')} in a gap, or in a recording that is shorter than a window. "
        "A shorter `window_s` may keep more."
    ]


def buffer_s(window: Window, hardware: Hardware | None) -> float:
    """The longest that a window's last sample waits in the sensor."""
    return hardware.wait_s(window.rate_hz) if hardware else 0.0


def least_delay_s(window: Window, settings: Settings, hardware: Hardware | None) -> float:
    """How late a change shows, with the buffer but before any filter over the classes."""
    return (window.seconds + window.step_s) / 2 + settings.averaging_s + buffer_s(window, hardware)


def within_delay(
    by_length: dict[float, list[Window]], settings: Settings, hardware: Hardware | None
) -> tuple[dict[float, list[Window]], list[str]]:
    """The windows that meet the limit on the delay, and a warning for each other length."""
    limit_s = settings.max_delay_s or math.inf
    delays_s = {
        seconds: max(least_delay_s(window, settings, hardware) for window in windows)
        for seconds, windows in by_length.items()
    }
    causes = {
        seconds: f"With a window of {seconds:g} s, a change shows after {delay_s:.3g} s at best, which is over "
        f"`max_delay_s={limit_s:g}`."
        for seconds, delay_s in delays_s.items()
        if delay_s > limit_s + 1e-9
    }
    if len(causes) == len(by_length):
        smoothing = ", or a lower `smooth_s`" if settings.averaging_s else ""
        raise InputError(f"{causes[min(causes)]} Give a shorter `window_s` or more `overlap`{smoothing}.")
    kept = {seconds: windows for seconds, windows in by_length.items() if seconds not in causes}
    return kept, [f"{cause} So that length is not tried." for cause in causes.values()]
