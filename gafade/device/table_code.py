"""A table run's model as one C function, from the chosen columns to the result."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from gafade.device.templates import readable, rendered, require_free_name, string
from gafade.models.base import Model, standard_units
from gafade.models.registry import CLASSIFIERS
from gafade.tables.columns import CATEGORIES, DURATIONS, NUMBERS, RANGES, TICKS, YES_NO
from gafade.tables.predicting import TableModel
from gafade.tables.rereading import DATES

USUAL_NAME = "table_model"
_NO_CATEGORY = -1
_ENCODINGS = {
    NUMBERS: "a number",
    YES_NO: "1 for yes or true, and 0 for no or false",
    TICKS: "1 for a tick, and 0 for an empty cell",
    RANGES: "the middle of a range, or the limit of an open one",
    DURATIONS: "seconds",
    DATES: "days since 1970-01-01",
    CATEGORIES: "the number of a category below, or -1 for any other",
}


class _Input(NamedTuple):
    """One of the model's inputs, as the C has it."""

    if_missing: float
    mean: float
    scale: float
    column: int
    category: int


def table_sources(model: TableModel, name: str | None = None) -> dict[str, str]:
    """A header, a source file, and an example. Symbols and files start with the name."""
    context = _context(model)

    def sources(prefix: str) -> dict[str, str]:
        example = "example.c" if prefix == USUAL_NAME else f"{prefix}_example.c"
        templates = {f"{prefix}.h": "model.h", f"{prefix}.c": "model.c", example: "example.c"}
        named = context | {"name": prefix, "example": example}
        return {file: rendered("gafade.device", f"table/{template}", named) for file, template in templates.items()}

    if name not in (None, USUAL_NAME):
        require_free_name(str(name), sources(USUAL_NAME), "_model")
    return sources(name or USUAL_NAME)


def _context(model: TableModel) -> dict[str, Any]:
    inputs, record = _inputs(model), model.record
    kind, estimator = CLASSIFIERS[record.final_settings.learner.classifier].kind, model.pipeline[-1]
    context: dict[str, Any] = {"is_integer": False, "result_type": "gf_result", "result": "result", "inputs": inputs}
    if model.is_quantity:
        centre, spread = standard_units(record.problem.units.label)
        parameters = kind.regression_parameters_of(estimator, centre, spread)
        context |= {"centre": centre, "spread": spread, "quantity": readable(record.data["label_column"])}
    else:
        parameters = kind.parameters_of(estimator, has_classes=True)
    standardised: Model = kind(np.zeros(len(inputs)), np.ones(len(inputs)), parameters)
    if_missing = {entry.column: entry.if_missing for entry in inputs}
    return context | {
        "model": standardised,
        "model_source": standardised.source(),
        "labels": list(map(string, model.labels)),
        "readable_labels": list(map(readable, model.labels)),
        "columns": [
            _column(name, model.columns.reading_of(name) or {}, if_missing[at])
            for at, name in enumerate(model.columns.features)
        ],
    }


def _inputs(model: TableModel) -> list[_Input]:
    columns, imputer, scaler = model.columns, model.pipeline["imputer"], model.pipeline["scaler"]
    places = [
        (column, category)
        for column, name in enumerate(columns.features)
        for category in columns.shown.get(name, [_NO_CATEGORY])
    ]
    numbers = zip(imputer.statistics_.tolist(), scaler.mean_.tolist(), scaler.scale_.tolist(), strict=True)
    return [_Input(*of_input, *place) for of_input, place in zip(numbers, places, strict=True)]


def _column(name: str, reading: Mapping[str, Any], if_missing: float) -> dict[str, Any]:
    """What the header says of a column."""
    kind = reading.get("kind", NUMBERS)
    unit = f", in {readable(reading['unit'])}" if reading.get("unit") else ""
    missing = "a mix of the categories, by their shares" if kind == CATEGORIES else f"{if_missing:.7g}"
    return {
        "name": readable(name),
        "literal": string(name),
        "encoding": _ENCODINGS[kind] + unit,
        "missing": f"A missing value counts as {missing}.",
        "categories": list(map(readable, reading.get("levels", ()))),
    }
