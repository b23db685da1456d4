"""A problem, its prices and its settings, checked and ready for searching."""

import hashlib
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gafade.cost.price import Price
from gafade.cost.profile import Profile
from gafade.data.model import Dataset, by_priority
from gafade.errors import InputError, listing
from gafade.evaluation.events import build_problem, candidates
from gafade.evaluation.folds import subject_folds
from gafade.evaluation.problem import Activities, Problem
from gafade.selection.space import Space
from gafade.study.settings import Settings


@dataclass(frozen=True, eq=False)
class Study:
    """What every search of a run shares. `data` describes the source for the summary."""

    problem: Problem
    price: Price
    settings: Settings
    data: dict[str, Any]

    @cached_property
    def space(self) -> Space:
        """The masks within the limits."""
        return Space(self.problem.sensor_of, self.price, self.settings.max_sensors, self.settings.max_cost)

    @cached_property
    def outer_fold(self) -> np.ndarray:
        """Each activity's outer fold, numbered from 1; 0 throughout when there is no outer loop."""
        subject, settings = self.problem.activities.subject, self.settings
        if settings.outer == "none":
            return np.zeros_like(subject)
        return subject_folds(subject, settings.outer, settings.seed) + 1

    def is_test(self, fold: int) -> np.ndarray:
        """Which activities a fold holds out. Fold 0 is the search on everyone, and holds out none."""
        return (self.outer_fold == fold) & (fold > 0)

    def fingerprint(self) -> str:
        """A digest of everything that the searches read from the data and the costs."""
        problem = self.problem
        digest = hashlib.sha256(repr((problem.features, problem.sensor_of, self.price.step_costs)).encode())
        arrays = [array for table in problem.tables for array in (table.values, table.activity, table.trains)]
        for array in (problem.activities.subject, problem.activities.is_fall, *arrays):
            digest.update(np.ascontiguousarray(array).tobytes())
        return digest.hexdigest()


def complete_recordings(dataset: Dataset, placements: tuple[str, ...], priority: tuple[str, ...] = ()) -> Dataset:
    """The recordings that have every candidate placement, with their signals in the order of triggering."""
    wanted = placements or dataset.placements
    if unknown := [name for name in priority if name not in wanted]:
        raise InputError(f"--priority names {listing(unknown)}, but the candidate placements are {listing(wanted)}.")
    if unlabelled := [recording.name for recording in dataset.recordings if not recording.activities]:
        raise InputError(f"{dataset.source}: {listing(unlabelled, 3)} has no label, and scoring needs labels.")
    return dataset.with_all(by_priority(wanted, priority))


def check_labels(activities: Activities, source: str, held_out: bool) -> None:
    """Refuse data on which cross-validation over subjects means nothing."""
    subjects, needed = activities.subject_names, 3 if held_out else 2
    if activities.is_fall.all() or not activities.is_fall.any():
        missing = "daily activities" if activities.is_fall.any() else "falls"
        raise InputError(f"{source}: has no {missing} among what is used. Check the labels, --subjects and --placements.")
    if len(subjects) < needed:
        raise InputError(
            f"{source}: has {len(subjects)} subject(s), {listing(subjects)}. Testing on new people needs at least "
            f"{needed}" + (", or 2 with --outer none." if held_out else ".")
        )
    for name, rows in (("falls", activities.is_fall), ("daily activities", ~activities.is_fall)):
        if len(with_them := np.unique(activities.subject[rows])) < 2:
            raise InputError(
                f"{source}: only subject {subjects[with_them[0]]} has {name}, so none are left to learn from when "
                "that subject is held out. At least 2 subjects must have them."
            )


def study_of_recordings(dataset: Dataset, settings: Settings, profile: Profile) -> Study:
    """Find every trigger's events and compute all candidate features. The dataset is one of complete recordings."""
    placements = tuple(dataset.recordings[0].signals)
    if unknown := [name for name in settings.placement_weights if name not in placements]:
        raise InputError(f"--placement-weights names {listing(unknown)}; the candidates are {listing(placements)}.")
    extractor = candidates(placements, settings.features, settings.trigger, dataset.rate_hz)
    price = profile.price(extractor, settings.placement_weights)
    problem = build_problem(dataset, extractor, settings.trigger)
    is_fall = problem.activities.is_fall
    triggered = [len(np.unique(table.activity[is_fall[table.activity] & table.trains])) for table in problem.tables]
    if not any(triggered):
        raise InputError(
            f"{dataset.source}: no fall completes an event at {settings.trigger.threshold_g:g} g. Check the units with "
            "gafade inspect, lower --threshold, or shorten --stages if recordings end soon after the fall."
        )
    data = {
        "source": dataset.source,
        "format": dataset.format,
        "recordings": len(dataset.recordings),
        "falls": dataset.falls,
        "subjects": len(dataset.subjects),
        "hours": dataset.hours,
        "rate_hz": dataset.rate_hz,
        "placements": list(placements),
        "events": {name: len(table.activity) for name, table in zip(placements, problem.tables, strict=True)},
        "falls_triggered": dict(zip(placements, triggered, strict=True)),
        "faults": [asdict(fault) for fault in dataset.faults],
        "guesses": list(dataset.guesses),
    }
    return Study(problem, price, replace(settings, placements=placements), data)
