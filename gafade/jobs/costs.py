"""Turning the setting `cost` into a profile, or into the costs of a ready table's columns."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from gafade.cost.host import measure_host
from gafade.errors import InputError, listing
from gafade.recordings.raw import UNNAMED, Reading, placement_name
from gafade.tables.costs import Cost, read_costs
from gafade.task.profile import SHIPPED, Profile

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
    listed = read_costs(path, Reading())
    return lambda feature: bool(_rows_for(feature, listed))


def _rows_for(feature: str, listed: Collection[str]) -> list[str]:
    """A feature's own row, or those that differ only in letter case, or the longest pattern such as tug.* that fits."""
    if feature in listed:
        return [feature]
    folded = feature.casefold()
    patterns = [name for name in listed if name.endswith("*") and folded.startswith(name[:-1].casefold())]
    return [name for name in listed if name.casefold() == folded] or sorted(patterns, key=len)[-1:]


def table_costs(features: Sequence[str], path: str | None, notes: Reading) -> list[Cost]:
    """Each feature's cost and sensor. Without a file they cost 1 each, and without a sensor column they share one."""
    if path is None:
        return [Cost(1.0, UNNAMED)] * len(features)
    stated, rows = read_costs(path, notes), []
    for feature in features:
        if len(alike := _rows_for(feature, stated)) != 1:
            raise InputError(f"{path}: has no cost for {feature!r}. Add a row, or leave the column out with `ignore`.")
        rows.append(alike[0])
    if extra := len(stated) - len(set(rows)):
        notes.guess(f"{extra} row(s) of {path} name no feature of the table, and are not used")
    return [stated[row]._replace(sensor=stated[row].sensor or UNNAMED) for row in rows]
