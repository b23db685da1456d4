"""A table run's chosen model as a scikit-learn Pipeline, which reads new rows as the table was read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline

from gafade.errors import InputError
from gafade.files import head
from gafade.files.read import frame_table
from gafade.files.table import Table, tidy
from gafade.selection.problem.encoding import shown_codes
from gafade.selection.scorers.imbalance import TWO_CLASS_BALANCES, with_classes_swapped
from gafade.tables.names import quoted, respelled
from gafade.tables.reading import TableReading
from gafade.tables.rereading import reread
from gafade.task.record import Record


class ChosenColumns(TransformerMixin, BaseEstimator):
    """Takes some `features` from a DataFrame, as numbers with NaN for missing ones. It learns nothing.

    `readings` says how each that is not plain numbers was read; None if that is not known. `shown` has the codes of
    each categorical one that get a column. `decimal` is the table's mark, for text that has no mark of its own.
    """

    decimal: str | None = None  # A pickle of gafade 0.3.0 has none.

    def __init__(
        self,
        features: Sequence[str],
        readings: Mapping[str, Any] | None,
        shown: Mapping[str, Sequence[int]],
        decimal: str | None = None,
    ) -> None:
        self.features, self.readings, self.shown, self.decimal = features, readings, shown, decimal

    def fit(self, X: Any, y: Any = None) -> Self:
        """Do nothing."""
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return True

    def transform(self, X: Any) -> np.ndarray:
        """An array with the columns of `get_feature_names_out`."""
        return self.of_table(frame_table(self._own_columns(X), TableReading()), lambda _, trained: trained)

    def of_table(self, table: Table, decimal_of: Callable[[int, str | None], str | None]) -> np.ndarray:
        """The same for a table that has each feature once. `decimal_of` gives a column's mark from its trained one."""
        blocks = []
        for name in self.features:
            column, reading = table.header.index(name), self.reading_of(name)
            decimal = decimal_of(column, (reading or {}).get("decimal", self.decimal))
            values = reread(replace(table, decimal=decimal), column, reading)[:, None]
            if name in self.shown:
                values = np.where(np.isnan(values), np.nan, values == self.shown[name])
            blocks.append(values)
        return np.hstack(blocks)

    def reading_of(self, name: str) -> Mapping[str, Any] | None:
        """How a feature was read."""
        return None if self.readings is None else self.readings.get(name, {})

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """A category's column is named feature=category."""
        levels = {name: (self.readings or {})[name]["levels"] for name in self.shown}
        names = (
            [f"{name}={levels[name][at]}" for at in self.shown[name]] if name in levels else [name]
            for name in self.features
        )
        return np.array([name for own in names for name in own], object)

    def _own_columns(self, X: Any) -> pd.DataFrame:
        if not isinstance(X, pd.DataFrame):
            raise InputError(
                f"The pipeline finds its columns by name, so it takes a DataFrame, not {type(X).__name__}."
            )
        X = X.reset_index([name for name in X.index.names if name is not None and name not in X.columns])
        header = tuple(tidy(str(name)) for name in X.columns)
        header = tuple(f"column_{at + 1}" for at in range(len(header))) if head.is_numbered(header) else header
        header = respelled(header, self.features)
        wrong = [name for name in self.features if header.count(name) != 1]
        if wrong:
            raise InputError(f"The DataFrame needs exactly one column for each chosen feature. Check {quoted(wrong)}.")
        own = X.iloc[:, [header.index(name) for name in self.features]]
        return own.set_axis(list(self.features), axis=1).reset_index(drop=True)


def pipeline_of(record: Record) -> Pipeline:
    """The chosen mask's pipeline, trained on the rows that the run keeps."""
    problem, mask, readings = record.problem, record.point.mask, record.data.get("readings")
    (table,), names = problem.tables, problem.names_of(mask)
    shown = {
        problem.features[at]: shown_codes(table.values[:, at], table.trains).astype(int).tolist()
        for at in mask
        if at in table.categorical
    }
    if shown and readings is None:
        raise InputError(
            f"gafade {record.version} did not store the categories of {quoted(list(shown))}. Select again."
        )
    own = None if readings is None else {name: readings[name] for name in names if name in readings}
    values = problem.with_columns(mask).tables[0].encoded().values
    imputer = SimpleImputer(keep_empty_features=True).fit(values)
    scaler, classifier = _fitted(record, imputer.transform(values))
    steps = [ChosenColumns(names, own, shown, record.data.get("decimal")), imputer, scaler, classifier]
    last = "regressor" if problem.units.is_quantity else "classifier"
    return Pipeline(list(zip(("columns", "imputer", "scaler", last), steps, strict=True)))


def _fitted(record: Record, values: np.ndarray) -> tuple[Any, Any]:
    """The scaler, and a regressor or a classifier whose sorted `classes_` are the table's own labels.

    It learns from the labels' numbers, since scikit-learn takes a label such as 0.5 for a quantity.
    """
    learner, searched = record.final_settings.learner, record.problem.units.label
    if record.problem.units.is_quantity:
        return tuple(learner.fit(values, searched))
    classes, numbers = np.unique(labels_of(record), return_inverse=True)
    if learner.balance in TWO_CLASS_BALANCES:  # These must know which class is the positive one.
        scaler, classifier = learner.fit(values, searched)
        if not np.array_equal(numbers, searched):
            classifier = with_classes_swapped(classifier)
    else:
        scaler, classifier = learner.fit(values, numbers)
    classifier.classes_ = classes
    return scaler, classifier


def labels_of(record: Record) -> np.ndarray:
    """The labels as the table has them. Where several of them mean yes, or no, they are True and False."""
    units = record.problem.units
    if units.class_names:
        written = np.array(units.class_names)[units.label]
    elif len(set(units.kind)) == 2:
        written = units.kind.astype(str)
    else:
        return units.label
    if record.data.get("label_is_text"):
        return written.astype(object)
    lower = np.char.lower(written)
    if set(lower) <= {"true", "false"}:
        return lower == "true"
    numbers = pd.to_numeric(np.char.replace(written, record.data.get("decimal") or ".", "."), errors="coerce")
    if not np.isfinite(numbers).all():
        return written.astype(object)
    return numbers if (numbers % 1).any() else numbers.astype(np.int64)
