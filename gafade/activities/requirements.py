"""Refusing windows that cannot be scored, and warning of classes that cannot be learned, before any long work."""

from collections import Counter

import numpy as np

from gafade.activities.classes import Classes, labels_of
from gafade.activities.features import Window
from gafade.activities.windows import Cut
from gafade.errors import InputError, listing
from gafade.progress import warn
from gafade.recordings.model import Dataset
from gafade.tables.labels import label_key
from gafade.task.requirements import require_subjects
from gafade.task.settings import Settings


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
    groups = [np.unique(units.group[units.label == at]) for at in range(len(names))]
    alone = [
        repr(name) + (f" (subject {units.group_names[with_class[0]]})" if units.group_names else "")
        for name, with_class in zip(names, groups, strict=True)
        if len(with_class) == 1
    ]
    if len(alone) > len(names) - 2:
        raise InputError(
            f"{dataset.source}: only one {counted.folds_by} has {listing(alone)}, so nothing is left to learn from "
            "when that is held out. Record more, or check `label` and `subject`."
        )
    if alone:
        warnings.append(
            f"Only one {counted.folds_by} has {listing(alone)}. Such a class cannot be learned when it is tested, so "
            "it scores 0 and lowers the macro F-score. `drop_classes` or `merge_classes` takes it out."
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
