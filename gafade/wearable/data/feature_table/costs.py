"""A file of features' costs."""

from collections.abc import Sequence

from gafade.errors import InputError
from gafade.wearable.data.feature_table.header import open_table
from gafade.wearable.data.guessing.labels import read_names
from gafade.wearable.data.raw import Reading
from gafade.wearable.data.tables.table import simplify


def _is_header(cells: Sequence[str]) -> bool:
    return {"feature", "cost"} <= set(map(simplify, cells))


def read_costs(path: str, reading: Reading) -> dict[str, tuple[float, str]]:
    """A file of feature, cost and optionally sensor, as (cost, sensor) by the feature's name."""
    table = open_table(path, reading, _is_header)
    fix = "A cost file has the columns feature, cost and, optionally, sensor."
    feature, cost, sensor = (
        table.require(["feature"], fix),
        table.require(["cost"], fix),
        table.find("sensor", "placement"),
    )
    values, sensors = table.numbers(cost, blank=False), [""] * len(table)
    if sensor is not None:
        codes, names = read_names(table, sensor, reading)
        sensors = [names[code] for code in codes]
    costs: dict[str, tuple[float, str]] = {}
    for row, name in enumerate(table.texts(feature)):
        if values[row] < 0:
            raise InputError(f"{table.where(row, cost)}: a cost cannot be negative.")
        if name in costs:
            raise InputError(f"{table.where(row, feature)}: {name!r} is listed twice. Keep one row.")
        costs[name] = float(values[row]), sensors[row]
    return costs
