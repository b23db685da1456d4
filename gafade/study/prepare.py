"""From a user's data to a study."""

from dataclasses import asdict, replace
from typing import Any

from gafade.cost.profile import Profile
from gafade.data.load import load
from gafade.errors import InputError, listing
from gafade.evaluation.events import build_problem, candidates
from gafade.evaluation.problem import Activities
from gafade.study.checks import check_labels, complete_recordings
from gafade.study.costs import profile_for
from gafade.study.progress import say
from gafade.study.settings import Settings
from gafade.study.study import Study


def prepare_recordings(
    data: Any, reading: dict[str, Any], settings: Settings, progress: bool, earlier: Profile | None
) -> tuple[Study, Profile]:
    """Read recordings, find every trigger's events and compute all candidate features."""
    say("Reading the recordings", progress)
    dataset = load(data, **reading, placements=settings.placements)
    dataset = complete_recordings(dataset, settings.placements, settings.priority)
    check_labels(Activities.of(dataset), dataset.source, settings.outer != "none")
    placements = tuple(dataset.recordings[0].signals)
    if unknown := [name for name in settings.placement_weights if name not in placements]:
        raise InputError(f"--placement-weights names {listing(unknown)}; the candidates are {listing(placements)}.")
    extractor = candidates(placements, settings.features, settings.trigger, dataset.rate_hz)
    say(f"Pricing and computing {len(extractor.features)} features of {len(dataset.recordings):,} recordings", progress)
    profile = profile_for(settings.cost, settings.features, earlier)
    price = profile.price(extractor, settings.placement_weights)
    problem = build_problem(dataset, extractor, settings.trigger)
    triggered = [int((problem.activities.is_fall[table.activity] & table.trains).sum()) for table in problem.tables]
    if not any(triggered):
        raise InputError(
            f"{dataset.source}: no fall completes an event at {settings.trigger.threshold_g:g} g. Check the units with "
            "gafade inspect, lower --threshold, or shorten --stages if recordings end soon after the fall."
        )
    described = {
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
        "reading": reading,
    }
    return Study(problem, price, replace(settings, placements=placements), described), profile
