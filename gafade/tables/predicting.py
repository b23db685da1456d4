"""A table run's model on new rows."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from gafade.files.table import Table
from gafade.numerics.probabilities import softmax
from gafade.storage.formats import csv_line
from gafade.tables.new_rows import NewRows
from gafade.tables.pipeline import ChosenColumns, labels_of, pipeline_of
from gafade.task.record import Record


class TableModel:
    """The `pipeline` of a run. Its classes have `labels` as the table writes them, and the run's `label_numbers`."""

    def __init__(self, record: Record[Any]) -> None:
        self.record, self.pipeline = record, pipeline_of(record)
        self.columns: ChosenColumns = self.pipeline[0]
        units = record.problem.units
        self.is_quantity = units.is_quantity
        self.labels: list[str] = []
        if not self.is_quantity:
            self._classes, rows = np.unique(labels_of(record), return_index=True)
            self.label_numbers = units.label[rows]
            has_one_spelling = bool(units.class_names) or len(set(units.kind)) == len(rows)
            self.labels = list(map(str, units.kind[rows] if has_one_spelling else self._classes))

    def reading(self, options: Mapping[str, Any]) -> NewRows:
        """The reading of new rows for it."""
        return NewRows.of(self.columns.features, self.record.data, options)

    def outputs(self, block: Table, reading: NewRows) -> np.ndarray:
        """Each row's quantity, or the probability of each of its `labels`."""
        values = self.pipeline[1:-1].transform(self.columns.of_table(block, partial(reading.decimal_of, block)))
        estimator = self.pipeline[-1]
        if self.is_quantity:
            return estimator.predict(values)
        if hasattr(estimator, "predict_proba"):
            return estimator.predict_proba(values)
        margins = estimator.decision_function(values)  # They are squashed, and not calibrated.
        return softmax(margins if margins.ndim == 2 else np.column_stack([np.zeros(len(margins)), margins]))

    def csv_blocks(self, data: Any, reading: NewRows) -> Iterator[str]:
        """CSV text with a line for each row. The header comes with the first block, which may still be refused."""
        header = csv_line(["prediction"] if self.is_quantity else ["label", "probability"])
        for block in reading.blocks(data):
            yield header + "".join(self._lines(self.outputs(block, reading)))
            header = ""

    def _lines(self, outputs: np.ndarray) -> Iterator[str]:
        if self.is_quantity:
            return (f"{value:.12g}\n" for value in outputs.tolist())
        cells = [self._cell(number) for number in range(len(self.labels))]
        rows = zip(outputs.argmax(axis=1).tolist(), outputs.max(axis=1).tolist(), strict=True)
        return (f"{cells[number]},{probability:.4f}\n" for number, probability in rows)

    def _cell(self, number: int) -> str:
        """A signed number is no formula, so it gets no apostrophe."""
        label = self.labels[number]
        is_signed_number = label.startswith(("-", "+")) and self._classes.dtype.kind in "if"
        return csv_line([self._classes[number].item() if is_signed_number else label]).removesuffix("\n")
