"""From the setting `cost` to a profile."""

from collections.abc import Callable
from pathlib import Path

from gafade.errors import InputError, listing
from gafade.files.reading import FileReading
from gafade.hardware.device import Hardware
from gafade.tables.costs import read_costs
from gafade.task.profile import BUILT_IN, CYCLES, INTEGER, SHIPPED, Profile
from gafade.task.settings import Settings
from gafade.text.names import placement_name

DEFAULT_PROFILE = "cortex-m4"


def shipped_profile(name: str) -> Profile:
    """One of the package's own profiles."""
    return Profile.load(Path(__file__).parent / "profiles" / f"{name}.json")


def profile_of_run(
    settings: Settings, hardware: Hardware | None, measure_host: Callable[[], Profile], earlier: Profile | None
) -> Profile:
    """The profile that `cost` names, which with hardware must count its processor's cycles."""
    if hardware:
        return _cycles_profile(settings.cost, hardware, earlier)
    profile = profile_named(settings.cost, measure_host, earlier)
    if settings.is_hourly and profile.features:
        raise InputError(
            f"{profile.name}: has no cost for the work on each sample, which a cost per hour needs. "
            "Give `cost` a measured profile, such as cortex-m4."
        )
    return profile


def _cycles_profile(cost: str | None, hardware: Hardware, earlier: Profile | None) -> Profile:
    """The cycles of a processor's core: by default in floating point if it has an FPU, and otherwise in integers."""
    core = hardware.processor.core
    name = cost or core + INTEGER * (core != DEFAULT_PROFILE)
    name += CYCLES * (name + CYCLES in SHIPPED)
    profile = None if name == "host" else profile_named(name, lambda: Profile(name, ""), earlier)
    if not profile or profile.unit != "cycles" or (profile.name in SHIPPED and not profile.name.startswith(core)):
        raise InputError(
            f"`cost={cost!r}` does not count the cycles of the {hardware.processor.name}. With `hardware`, leave it "
            f"out, or give {core} for floating point or {core}{INTEGER} for integers."
        )
    return profile


def profile_named(cost: str | None, measure_host: Callable[[], Profile], earlier: Profile | None = None) -> Profile:
    """A shipped profile, this machine's, or a file's. A resumed run keeps its `earlier` measurements."""
    name = cost or DEFAULT_PROFILE
    if name in BUILT_IN:
        if earlier and earlier.name == name:
            return earlier
        return measure_host() if name == "host" else shipped_profile(name)
    if not Path(name).is_file():
        raise InputError(f"`cost={name!r}` is no file, and not one of {listing(BUILT_IN)}.")
    if name.lower().endswith(".json"):
        return Profile.load(Path(name))
    costs = read_costs(name, FileReading())
    own = {feature.casefold(): each.cost for feature, each in costs.items()}
    shared = {placement_name(each.sensor): each.sensor_cost for each in costs.values() if each.sensor_cost}
    return Profile(name, "cost units", features=own, sensors=shared)
