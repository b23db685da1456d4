"""Turning the setting `cost` into a profile, or into the costs of a ready table's columns."""

from collections.abc import Callable, Sequence
from pathlib import Path

from gafade.errors import InputError, listing
from gafade.wearable.cost.host import measure_host
from gafade.wearable.cost.profile import SHIPPED, Profile
from gafade.wearable.data.feature_table import Cost, read_costs
from gafade.wearable.data.raw import UNNAMED, Reading, placement_name

DEFAULT_PROFILE = "cortex-m4"
BUILT_IN = (*SHIPPED, "host")


def profile_for(cost: str | None, feature_set: str, earlier: Profile | None = None) -> Profile:
    """A shipped profile, this machine's, or a file's. A resumed run keeps its `earlier` measurements."""
    name = cost or DEFAULT_PROFILE
    if name in BUILT_IN:
        if earlier and earlier.name == name:
            return earlier
        return measure_host(feature_set) if name == "host" else Profile.shipped(name)
    if not Path(name).is_file():
        raise InputError(f"`cost={name!r}` is no file, and not one of {listing(BUILT_IN)}.")
    if name.lower().endswith(".json"):
        return Profile.load(Path(name))
    costs = read_costs(name, Reading())
    own = {feature.casefold(): each.cost for feature, each in costs.items()}
    shared = {placement_name(each.sensor): each.sensor_cost for each in costs.values() if each.sensor_cost}
    return Profile(name, "cost units", features=own, sensors=shared)


def listed_in(path: str | None) -> Callable[[str], bool]:
    """A test of whether a cost file lists a feature. Without a file, every feature has a cost."""
    if path is None:
        return lambda feature: True
    listed = set(map(str.casefold, read_costs(path, Reading())))
    return lambda feature: feature.casefold() in listed


def table_costs(features: Sequence[str], path: str | None, notes: Reading) -> list[Cost]:
    """Each feature's cost and sensor. Without a file they cost 1 each, and without a sensor column they share one."""
    if path is None:
        return [Cost(1.0, UNNAMED)] * len(features)
    stated, rows = read_costs(path, notes), []
    for feature in features:
        alike = [feature] if feature in stated else [name for name in stated if name.casefold() == feature.casefold()]
        if len(alike) != 1:
            raise InputError(f"{path}: has no cost for {feature!r}. Add a row, or leave the column out with `ignore`.")
        rows.append(stated[alike[0]])
    if extra := len(stated) - len(rows):
        notes.guess(f"{extra} row(s) of {path} name no feature of the table, and are not used")
    return [each._replace(sensor=each.sensor or UNNAMED) for each in rows]
