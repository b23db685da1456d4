"""A file of features' costs."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from gafade.errors import InputError
from gafade.files.reading import FileReading
from gafade.files.table import Table, simplify
from gafade.tables.header import open_table
from gafade.tables.labels import read_names
from gafade.text.names import UNNAMED


def _is_header(cells: Sequence[str]) -> bool:
    names = set(map(simplify, cells))
    return "feature" in names and bool({"cost", "sensor_cost"} & names)


class Cost(NamedTuple):
    """A feature's own cost, its sensor, and the cost that all of that sensor's features share."""

    cost: float
    sensor: str
    sensor_cost: float = 0.0


def read_costs(path: str, reading: FileReading) -> dict[str, Cost]:
    """A file of feature, cost and optionally sensor and sensor_cost, by the feature's name."""
    table = open_table(path, reading, _is_header)
    fix = "A cost file has the columns feature, cost and, optionally, sensor and sensor_cost."
    feature, sensor, shared = (
        table.require(["feature"], fix),
        table.find("sensor", "placement"),
        table.find("sensor_cost"),
    )
    own = table.require(["cost"], fix) if shared is None else table.find("cost")
    values, sensors = np.zeros(len(table)) if own is None else _amounts(table, own, blank=False), [""] * len(table)
    if sensor is not None:
        codes, names = read_names(table, sensor, reading)
        sensors = [names[code] for code in codes]
    elif shared is not None:
        raise InputError(f"{table.name}: has sensor_cost, but no column sensor that says which features share it.")
    of_sensor = {} if shared is None else _sensor_costs(table, shared, sensors)
    costs: dict[str, Cost] = {}
    for row, name in enumerate(table.texts(feature)):
        if name in costs:
            raise InputError(f"{table.where(row, feature)}: {name!r} is listed twice. Keep one row.")
        costs[name] = Cost(float(values[row]), sensors[row], of_sensor.get(sensors[row], 0.0))
    return costs


def _amounts(table: Table, column: int, blank: bool) -> np.ndarray:
    values = table.numbers(column, blank=blank).astype(float)
    if (values < 0).any():
        raise InputError(f"{table.where(int((values < 0).argmax()), column)}: a cost cannot be negative.")
    return values


def _sensor_costs(table: Table, column: int, sensors: Sequence[str]) -> dict[str, float]:
    """A sensor's cost may stand in one of its rows or in several, which must then agree."""
    found: dict[str, float] = {}
    for row, (sensor, value) in enumerate(zip(sensors, _amounts(table, column, blank=True).tolist(), strict=True)):
        if not np.isnan(value) and found.setdefault(sensor, value) != value:
            raise InputError(
                f"{table.where(row, column)}: is {value:g}, but an earlier row of {sensor!r} has {found[sensor]:g}. "
                "A sensor has one cost."
            )
    if lacking := [sensor for sensor in sensors if sensor not in found]:
        place = table.where(sensors.index(lacking[0]), column)
        raise InputError(f"{place}: no row of {lacking[0]!r} has a value. If that sensor is free, write 0.")
    return found


def listed_in(path: str | None) -> Callable[[str], bool]:
    """A test of whether a cost file lists a feature. Without a file, every feature has a cost."""
    if path is None:
        return lambda feature: True
    listed = read_costs(path, FileReading())
    return lambda feature: bool(_rows_for(feature, listed))


def _rows_for(feature: str, listed: Collection[str]) -> list[str]:
    """A feature's own row, or those that differ only in letter case, or the longest pattern such as tug.* that fits."""
    if feature in listed:
        return [feature]
    folded = feature.casefold()
    patterns = [name for name in listed if name.endswith("*") and folded.startswith(name[:-1].casefold())]
    return [name for name in listed if name.casefold() == folded] or sorted(patterns, key=len)[-1:]


def table_costs(features: Sequence[str], path: str | None, notes: FileReading) -> list[Cost]:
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
