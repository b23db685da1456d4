"""Turning the --cost option into a profile."""

from pathlib import Path

from gafade.cost.host import measure_host
from gafade.cost.profile import Profile

DEFAULT_PROFILE = "host"
BUILT_IN = ("cortex-m4", "cortex-m0", "host")


def profile_for(cost: str | None, feature_set: str, earlier: Profile | None = None) -> Profile:
    """Measure this machine, or read a stored profile. A resumed run keeps its `earlier` measurements."""
    name = cost or DEFAULT_PROFILE
    if earlier and earlier.name == name:
        return earlier
    return measure_host(feature_set) if name == "host" else Profile.load(Path(name))
