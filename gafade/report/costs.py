"""What `gafade costs` and `gafade export` show."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, replace

from gafade.activities.features import SEGMENTS, Window
from gafade.cost.pricing import price_of
from gafade.device.firmware import Footprint
from gafade.falls.problem import candidates
from gafade.falls.segmentation import Trigger
from gafade.features.extract import Extractor
from gafade.recordings.sensors import ACCELEROMETER
from gafade.report.text import table, titled
from gafade.task.profile import Profile
from gafade.text.numbers import amount


def cost_listing(profile: Profile, feature_set: str, trigger: Trigger, rate_hz: float) -> str:
    """The cost of each feature of a fall detector on its own, by stage."""
    lengths = f"{trigger.pre_s:g}, {trigger.impact_s:g} and {trigger.post_s:g} s"
    per_sample = f"{amount(profile.event_finding)} for the trigger, and {amount(profile.buffering)} for each sensor"
    above = f"one event at {rate_hz:g} Hz with stages of {lengths}"
    extractor = candidates(["one"], feature_set, trigger, rate_hz)
    return _listing(profile, extractor, ("pre", "impact", "post", "event"), above, {"Per sample": [per_sample]})


def window_cost_listing(profile: Profile, window: Window) -> str:
    """The same for activities. Their classifier is listed apart, since it depends on the number of classes."""
    extractor = Extractor([f"one.{name}" for name in window.features(ACCELEROMETER)], window)
    besides = [f"{amount(cost)} per {name}" for name, cost in profile.windows.items()]
    above = f"one window of {window.seconds:g} s at {window.rate_hz:g} Hz"
    more = {"Besides": [", ".join(besides)]} if besides else {}
    return _listing(replace(profile, weighing=0, judging=0), extractor, SEGMENTS, above, more)


def _listing(
    profile: Profile, extractor: Extractor, stages: Sequence[str], above: str, more: dict[str, list[str]]
) -> str:
    price = price_of(profile, extractor)
    by_statistic: dict[str, dict[str, str]] = defaultdict(dict)
    for column, feature in enumerate(extractor.features):
        _, stage, statistic = feature.split(".")
        by_statistic[statistic][stage] = amount(price([column]))
    rows = [(name, *(costs.get(stage, "") for stage in stages)) for name, costs in by_statistic.items()]
    apart = sum(price([column]) for column in range(len(extractor.features)))
    facts = {
        "Profile": [
            f"{profile.name}, in {profile.unit}",
            *(f"{key}: {value}" for key, value in profile.how_measured.items()),
        ],
        "Above": [f"each feature alone, for {above}"],
        "Together": [
            f"{amount(price.of_all)} for all {len(extractor.features)}, or {amount(apart)} if none shared a step"
        ],
        **more,
    }
    return f"{table(('feature', *stages), rows)}\n\n{titled(facts)}"


def footprint_listing(footprints: dict[str, Footprint], per: str = "event") -> str:
    """What a detector takes on each target."""
    rows = [(target, *(f"{value:,.0f}" for value in astuple(each))) for target, each in footprints.items()]
    header = ("target", "flash (bytes)", "RAM (bytes)", "instructions per sample", f"instructions per {per}")
    return f"{table(header, rows)}\n\nInstructions are counted in an emulator; they are neither cycles nor energy."
