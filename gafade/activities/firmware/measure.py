"""Measuring the part of a cost profile that only activities need."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import nnls

from gafade.activities.costs import cases, windows_to_measure
from gafade.activities.deciding.decider import Decider
from gafade.activities.deciding.events import EventRule
from gafade.activities.deciding.filter import ClassFilter
from gafade.activities.deciding.novelty import Novelty
from gafade.activities.detector import ActivityDetector
from gafade.activities.features import Window
from gafade.activities.firmware.export import ActivityFirmware
from gafade.cost.pricing import price_of
from gafade.device.integer_profile import integer_counts
from gafade.device.profile import counted_profile, float_counts
from gafade.features.integer.features import USUAL_COUNTS
from gafade.models.linear import Linear
from gafade.task.profile import INTEGER, Profile


def with_windows(profile: Profile, show: Callable[[float], None] = lambda _: None) -> Profile:
    """A profile with the kernels that only activities need, and with the work of their detector besides kernels."""
    target = profile.name.replace(INTEGER, "")
    known = profile.kernels
    if profile.is_integer:
        counts = integer_counts(windows_to_measure(), target, known)
    else:
        counts = float_counts(cases(), target, known)
    profile = replace(profile, kernels={**known, **counted_profile(profile.name, counts, show).kernels})
    return replace(profile, windows=window_work(profile))


def window_work(profile: Profile) -> dict[str, float]:
    """The work of a detector besides its kernels, from the differences between small detectors."""
    target = profile.name.replace(INTEGER, "")
    kernels_alone = replace(profile, weighing=0, judging=0)

    def work(sensors: str, statistics: int, classes: int, **parts: Any) -> tuple[float, float]:
        names = ("mean", "min", "max", "trend")[:statistics]
        features = [f"{sensor}.window.{axis}_{name}" for sensor in sensors for name in names for axis in "xyz"]
        numbers = np.random.default_rng(0).uniform(0.5, 2, (len(features) + 1, classes))
        model = Linear(numbers[1:, 0], numbers[1:, 1], {"weights": numbers[1:] - 1.25, "intercept": numbers[0]})
        detector = ActivityDetector(Window(25.0, 64, 32), features, list(map(str, range(classes))), model, **parts)
        measured = ActivityFirmware(detector, USUAL_COUNTS if profile.is_integer else None).footprint(target)
        kernels = price_of(kernels_alone, detector.extractor).of_all
        return measured.instructions_per_event - kernels, measured.instructions_per_sample

    sizes = [(statistics, classes) for statistics in (2, 4) for classes in (4, 12)]
    per_window, per_sample = zip(*(work("a", *size) for size in sizes), strict=True)
    terms = [(1, classes, 3 * statistics, 3 * statistics * classes) for statistics, classes in sizes]
    costs = dict(zip(("window", "class", "feature", "weight"), nnls(terms, per_window)[0], strict=True))
    costs["sensor"] = work("ab", *sizes[0])[1] - per_sample[0]
    costs["sample"] = per_sample[0] - costs["sensor"]
    costs["smoothing"] = (work("a", *sizes[-1], smooth_s=1)[0] - per_window[-1]) / terms[-1][2]
    classes, features = sizes[-1][1], terms[-1][2]

    def added_by(decider: Decider) -> float:
        return work("a", *sizes[-1], decider=decider)[0] - per_window[-1]

    rng = np.random.default_rng(0)
    successions, rows = rng.integers(50, size=(classes, classes)), rng.integers(50, 500, classes)
    plain, ordered = (added_by(Decider(ClassFilter.learned(successions, rows, order))) for order in (False, True))
    means, deviations = rng.uniform(0.5, 2, (2, classes, features))
    novelty = Novelty(means, deviations, limit=2.0)
    costs["filter"] = plain / classes
    costs["order"] = (ordered - plain) / (classes * (classes - 1))
    costs["distance"] = added_by(Decider(novelty=novelty)) / (classes * features)
    costs["events"] = added_by(Decider(events=EventRule(np.ones(classes, bool), 2)))
    return {name: round(max(float(value), 0), 1) for name, value in costs.items()}
