"""Turning the --cost option into a profile."""

from pathlib import Path

from gafade.cost.host import measure_host
from gafade.cost.profile import Profile

DEFAULT_PROFILE = "host"


def profile_for(cost: str | None, feature_set: str) -> Profile:
    """Measure this machine, or read a stored profile."""
    name = cost or DEFAULT_PROFILE
    return measure_host(feature_set) if name == "host" else Profile.load(Path(name))
