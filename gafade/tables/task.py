"""From a ready feature table to a search."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from gafade.errors import InputError, listing
from gafade.options.calls import SelectCall
from gafade.options.declare import changed, declared, filled
from gafade.options.reading import Gyroscopes, Placements, Positives, Samples, Spans
from gafade.options.selecting import Events, TableColumns, Wear, Windows
from gafade.options.values import listed
from gafade.progress import warn
from gafade.selection.held_out.ranks import roc_auc
from gafade.selection.problem.price import Price
from gafade.selection.problem.rows import Problem, Rows, origin_of
from gafade.tables.costs import listed_in, table_costs
from gafade.tables.opening import NUMBERED
from gafade.tables.read import LABEL, SUBJECT, FeatureTable, read_feature_table
from gafade.tables.reading import TableOptions, TableReading
from gafade.task.base import Task
from gafade.task.prepared import Prepared, nested_search, stored_notes
from gafade.task.profile import BUILT_IN, Profile
from gafade.task.record import Record
from gafade.task.requirements import few_people, require_learnable, require_varying
from gafade.task.settings import Settings
from gafade.task.summary import Summary
from gafade.task.units import CountedUnits


@declared
class OfRecordings(Windows, Wear, Events, Placements):
    """These are refused with a table."""


@declared
class _Reading(Spans, Positives, Gyroscopes, Samples):
    """Of these, a table has use only for its `TableOptions`."""


class TableTask(Task[Any]):
    """Any classes, one positive class or a quantity, on the columns of a ready table."""

    def prepare(self, call: SelectCall, settings: Settings, earlier: Profile | None) -> Prepared:
        """Read a ready feature table, and the file of its costs if there is one."""
        table, notes = read_table_of(call, settings)
        costs = table_costs(table.features, settings.cost, notes)
        own, sensors = [each.cost for each in costs], [each.sensor for each in costs]
        shared = {each.sensor: each.sensor_cost for each in costs}
        names, rows = tuple(dict.fromkeys(sensors)), len(table.values)
        once, no_time = np.zeros(rows, bool), np.zeros(rows)
        people = table.subjects if len(table.subjects) > 1 else ()
        units = CountedUnits(
            table.subject, table.label, once, people, no_time, table.written, class_names=table.classes
        )
        units = replace(units, origin=origin_of(table.label))
        if units.is_quantity:
            require_varying(units, table.source)
            settings.learner.require_regressor()
        else:
            require_learnable(units, table.source, settings.outer != "none", ("positives", "negatives"))
            settings.learner.require_suits(len(table.classes))
        tables = (Rows.plain(table.values, table.categorical),)
        problem = Problem(table.features, names, tuple(map(names.index, sensors)), tables, units)
        given_columns = changed(replace(call, ignore=table.ignored), TableColumns)
        paths = [os.fspath(each) for each in listed(call.data) if isinstance(each, str | os.PathLike)]
        cautions = few_people(len(table.subjects), "row") if table.subjects else []
        described = {
            "source": table.source,
            "format": "feature table",
            "recordings": rows,
            **_described_label(units),
            "label_column": table.column_with(LABEL),
            "subject_column": table.column_with(SUBJECT),
            "numbered_columns": sum(bool(NUMBERED.fullmatch(name)) for name, _, _ in table.columns),
            "subjects": len(table.subjects),
            "rate_hz": None,
            "placements": list(names),
            **stored_notes((), notes.guesses, [*table.warnings, *cautions]),
            **({"sources": paths} if paths and paths != [table.source] else {}),
            "readings": table.readings,
            "label_is_text": table.label_is_text,
            "decimal": table.decimal,
            "reading": {"table": True, **given_columns, **changed(call, _Reading)},
        }
        name, unit = (settings.cost, "cost units") if settings.cost else ("one per feature", "features")
        profile = Profile(name, unit, features=dict(zip(table.features, own, strict=True)), sensors=shared)
        price = Price.by_column(own).with_shared(problem.sensor_of, [shared[name] for name in names])
        return Prepared(nested_search(problem, price, settings), settings, profile, described)

    def add_to_summary(self, record: Record, summary: Summary) -> None:
        """The ROC AUC, where there is a positive class."""
        if not summary["held_out"] or record.problem.units.label.dtype != bool:
            return
        if auc := _held_out_auc(record):
            summary["held_out"]["roc_auc"], summary["held_out"]["roc_auc_interval"] = auc
        else:
            summary["warnings"].append(
                f"There is no ROC AUC, because gafade {record.version} did not store each fold's held-out outputs. "
                "Run the selection again to get it."
            )


def _described_label(units: CountedUnits) -> dict[str, Any]:
    if units.is_quantity:
        statistics: dict[str, Any] = {"lowest": np.min, "highest": np.max, "mean": np.mean, "sd": np.std}
        return {"quantity": {name: float(statistic(units.label)) for name, statistic in statistics.items()}}
    if units.class_names:
        return {"classes": dict(zip(units.class_names, np.bincount(units.label).tolist(), strict=True))}
    return {"falls": units.positives}


def read_table_of(call: SelectCall, settings: Settings) -> tuple[FeatureTable, TableReading]:
    """A call's table, and what was noted of it."""
    _check(call, settings)
    reading = TableReading(filled(TableOptions, vars(call)))
    return read_feature_table(call.data, call, reading, listed_in(settings.cost)), reading


def _check(call: SelectCall, settings: Settings) -> None:
    given = [f"`{name}`" for name in settings.given(OfRecordings)]
    if given:
        raise InputError(f"{listing(given)} applies to recordings, not to a ready table.")
    if call.daily or settings.outer == "dataset":
        raise InputError("`table=True` takes one table. Several data sets, and `daily`, are for recordings.")
    if call.gyroscope:
        raise InputError("`gyroscope` applies to recordings, not to a ready table.")
    if call.rate_hz is not None or settings.cost in BUILT_IN:
        raise InputError("A ready table has no rate and cannot be timed. Give `cost` a file of feature,cost,sensor.")
    for name, value in changed(call, _Reading).items():
        if name not in changed(call, TableOptions):
            warn(
                f"`{name}{'=False' * (value is False)}` has no effect on a ready table. It is for reading recordings."
                + " Name a table's columns with `label`, `subject` and `ignore`." * (name == "columns")
            )


def _held_out_auc(record: Record) -> tuple[float, list[float]] | None:
    """The ROC AUC of all folds' held-out logits together, and its interval; None if the folds kept no logits."""
    scores = np.full(len(record.problem.units), -np.inf)
    for pick, fold in zip(record.picks, record.folds(), strict=True):
        if not fold.logits:
            return None
        scores[fold.tested] = fold.logits[fold.front.index(pick.point)]
    return roc_auc(record.problem.units, scores)


TASK = TableTask()
