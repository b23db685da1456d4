"""A table run's model, scored on other rows."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gafade.errors import InputError, listing
from gafade.files.read import joined
from gafade.files.table import Table
from gafade.options.selecting import LabelColumns
from gafade.selection.held_out.classes import scores_of_classes
from gafade.selection.held_out.quantities import scores_of_quantity
from gafade.selection.held_out.ranks import roc_auc
from gafade.selection.problem.rows import origin_of
from gafade.tables.labels import class_key, is_positive
from gafade.tables.names import column_named, quoted
from gafade.tables.new_rows import NewRows
from gafade.tables.predicting import TableModel
from gafade.tables.read import wanted_subjects
from gafade.tables.reading import ROLES
from gafade.tables.target import read_quantity
from gafade.task.flags import flag_scores
from gafade.task.prepared import stored_notes
from gafade.task.units import CountedUnits
from gafade.text import cell_values


def score_table(model: TableModel, data: Any, columns: LabelColumns, options: Mapping[str, Any]) -> dict[str, Any]:
    """The scores that the run has as `held_out`. Only the labels, the subjects and the outputs are kept in memory."""
    reading, trained = model.reading(options), model.record.data
    parts, outputs, roles = [], [], list[int]()
    for block in reading.blocks(data):
        roles = roles or _roles(block, columns, reading)
        outputs.append(model.outputs(block, reading))
        decimal = reading.decimal_of(block, roles[0], trained.get("decimal"))
        header, cells = (tuple(part[at] for at in roles) for part in (block.header, block.cells))
        parts.append(replace(block, header=header, cells=cells, decimal=decimal, marks={}, nominal=frozenset()))
    table, warnings = joined(parts), []
    rows, group, subjects = wanted_subjects(table, 1 if len(roles) > 1 else None, reading)
    people, nothing = subjects if len(subjects) > 1 else (), np.zeros(len(group))
    units = CountedUnits(group, nothing, nothing > 0, people, nothing, np.array(table.texts(0), object)[rows])
    predicted = np.concatenate(outputs)[rows]

    if model.is_quantity:
        label = read_quantity(table, 0)[rows]
        scores = scores_of_quantity(replace(units, label=label, origin=origin_of(label)), predicted)
        if np.ptp(label) == 0:
            warnings.append("The label has one value in all rows, so R² means nothing. Go by the error.")
    elif model.record.problem.units.class_names:
        scores, warnings = _class_scores(model, table, units, predicted.argmax(axis=1))
    else:
        scores = _flag_scores(model, replace(units, label=_positives(table, reading)[rows]), predicted)

    is_same_choice = reading.options.subjects in (None, trained.get("reading", {}).get("subjects"))
    if table.name == trained["source"] and not hasattr(data, "reset_index") and is_same_choice:
        warnings.append(f"The run was trained on {table.name}, so the score is too high for new rows.")
    described = {"source": table.name, "format": "feature table", "rows": len(units), "subjects": len(subjects)}
    detector = {"features": list(model.columns.features)}
    return {"detector": detector, **scores, "data": described | stored_notes((), reading.guesses, warnings)}


def _roles(table: Table, columns: LabelColumns, reading: NewRows) -> list[int]:
    """The label's column, and the subject's if there is one. Runs of earlier releases did not keep their names."""
    trained = reading.trained or {}
    label_name = columns.label or trained.get("label_column") or trained.get("reading", {}).get("label")
    if label_name:
        label = column_named(table, label_name, "`label`", reading)
    elif table.usual_label is not None and table.find(*ROLES["label"]) is None:
        label = table.usual_label
    else:
        label = table.require(ROLES["label"], "Name the label column with `label`. Without labels, use gafade detect.")
    if columns.subject:
        return [label, column_named(table, columns.subject, "`subject`", reading)]
    subject_name = trained.get("subject_column") or trained.get("reading", {}).get("subject")
    subject_names = [subject_name] if subject_name else ROLES["subject"]
    if reading.options.subjects:
        return [label, table.require(subject_names, "Name the subject column with `subject`.")]
    subject = table.find(*subject_names)
    return [label] if subject is None else [label, subject]


def _class_scores(
    model: TableModel, table: Table, units: CountedUnits, predicted: np.ndarray
) -> tuple[dict[str, Any], list[str]]:
    """Over the classes that occur or are predicted."""
    names = {class_key(name): name for name in model.labels}
    for text in dict.fromkeys(units.kind):
        if class_key(text) not in names and cell_values.is_nothing(text):
            raise InputError(
                f"{table.where(table.texts(0).index(text), 0)}: {text!r} marks a missing label. Fill it in."
            )
    true = [names.setdefault(class_key(text), text) for text in units.kind]
    if not set(true) & set(model.labels):
        raise InputError(
            f"{table.name}: no row has one of the run's classes, {quoted(model.labels)}. Its labels are "
            f"{quoted(sorted(set(true)))}. Name their column with `label`."
        )
    given = [model.labels[number] for number in predicted.tolist()]
    present = {*true, *given}
    numbers = {name: number for number, name in enumerate(name for name in names.values() if name in present)}
    label, outputs = (np.array([numbers[name] for name in of_rows]) for of_rows in (true, given))
    scores = scores_of_classes(replace(units, label=label, class_names=tuple(numbers)), outputs)
    untrained = [name for name in numbers if name not in model.labels]
    if untrained:
        return scores, [f"The model does not know {listing(map(repr, untrained))}, so all such rows are errors."]
    return scores, []


def _positives(table: Table, reading: NewRows) -> np.ndarray:
    codes, texts = table.categories(0)
    meanings = [is_positive(text, reading.options.fall_labels) for text in texts]
    if None in meanings:
        code = meanings.index(None)
        raise InputError(
            f"{table.where(int((codes == code).argmax()), 0)}: cannot tell whether {texts[code]!r} is the positive "
            "class. Name its labels with `fall_labels`."
        )
    return np.array(meanings, bool)[codes]


def _flag_scores(model: TableModel, units: CountedUnits, probabilities: np.ndarray) -> dict[str, Any]:
    scores = flag_scores(units, model.label_numbers[probabilities.argmax(axis=1)].astype(np.int64))
    if units.label.any() and not units.label.all():
        scores["roc_auc"], scores["roc_auc_interval"] = roc_auc(units, probabilities[:, model.label_numbers.argmax()])
    return scores
