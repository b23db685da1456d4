"""What a mask is scored on: rows of feature values, and the labelled units that they belong to."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

import numpy as np

from gafade.selection.problem.encoding import Encoded
from gafade.selection.problem.space import paid_sensors


@dataclass(frozen=True, eq=False)
class Units:
    """What is counted, as parallel arrays. In a plain table each row is a unit, but a unit may have any number of rows.

    `group` indexes `group_names`, and cross-validation keeps a group together. Groups without names are no
    people, but recordings or single rows.

    With one positive class, `label` is boolean. A unit is flagged when any of its rows is, and then counts once; where
    `counts_each` is set, every flagged row counts. Otherwise `label` indexes `class_names`, and a table ends with
    one row for each unit, in order. Any rows before those are not scored. A `label` of floats is a quantity to
    predict, whose sums are taken from `origin`, so that a large offset costs no precision.

    Where the units come from several data sets, `source` numbers each one's set, or is -1 for none in particular.
    Where events are spotted, `event` numbers the true event that a unit lies in, or is -1 in the background.
    """

    group: np.ndarray
    label: np.ndarray
    counts_each: np.ndarray
    group_names: tuple[str, ...]
    class_names: tuple[str, ...] = field(default=(), kw_only=True)
    source: np.ndarray | None = field(default=None, kw_only=True)
    event: np.ndarray | None = field(default=None, kw_only=True)
    origin: float = field(default=0.0, kw_only=True)

    def __len__(self) -> int:
        return len(self.group)

    @property
    def is_quantity(self) -> bool:
        """Whether the label is a number to predict, and no class."""
        return self.label.dtype.kind == "f"

    @property
    def output_type(self) -> type:
        """That of a model's outputs."""
        return np.float64 if self.is_quantity else np.int64

    @property
    def positives(self) -> int:
        """How many units the F-score is about: the positive ones, or with classes all."""
        return len(self) if self.class_names else int(self.label.sum())

    def take(self, keep: np.ndarray) -> Self:
        """The units that an index array or a boolean array picks."""
        return replace(
            self, **{name: value[keep] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        )

    def counted(self, flags: np.ndarray) -> np.ndarray:
        """How many of each unit's flagged rows count."""
        return np.where(self.counts_each, flags, np.minimum(flags, 1))


AnyUnits = TypeVar("AnyUnits", bound=Units, covariant=True)


@dataclass(frozen=True, eq=False)
class Stream:
    """The order in which a device meets the rows of a table, where they are windows.

    `place` numbers each row's window, and is -1 for a row that only trains. Rows may share a window. `is_silent` has
    shape (rows, sensors), and marks the sensors that read zero. A window comes every `step_s`, and its result is
    known `wait_s` after its middle.
    """

    place: np.ndarray
    is_silent: np.ndarray
    step_s: float
    wait_s: float

    def take(self, rows: np.ndarray) -> "Stream":
        """The same for some of the rows."""
        return replace(self, place=self.place[rows], is_silent=self.is_silent[rows])


@dataclass(frozen=True, eq=False)
class Rows:
    """Feature `values` of shape (rows, features), each row's `unit`, and whether it `trains` a classifier.

    NaN is a missing value. The values of a `categorical` feature number its categories, which have no order.
    """

    values: np.ndarray
    unit: np.ndarray
    trains: np.ndarray
    categorical: tuple[int, ...] = ()
    stream: Stream | None = None

    @classmethod
    def plain(cls, values: np.ndarray, categorical: tuple[int, ...] = ()) -> "Rows":
        """Rows that are each a unit of their own."""
        return cls(values, np.arange(len(values)), np.ones(len(values), bool), categorical)

    def encoded(self) -> Encoded:
        """The columns that a classifier takes. Only the rows that train decide which there are."""
        return Encoded.of(self.values, frozenset(self.categorical), self.trains)

    def take(self, keep: np.ndarray) -> "Rows":
        """The rows of the units marked in a boolean array, with those units numbered from 0 again."""
        rows = keep[self.unit]
        unit = (np.cumsum(keep) - 1)[self.unit[rows]]
        stream = self.stream and self.stream.take(rows)
        return Rows(self.values[rows], unit, self.trains[rows], self.categorical, stream)


@dataclass(frozen=True, eq=False)
class Problem(Generic[AnyUnits]):
    """Candidate features, their sensors, and the rows to score them on.

    `sensor_of` gives each column's index into `sensors`. Usually there is one table of rows. Where the rows depend on
    which sensor leads, there is a table for each, and a mask is scored on that of its first sensor.
    `companions` gives for each sensor the one that must be paid for too when it leads.

    A problem may have several `variants`: the same features and units, with other rows. Their columns and their tables
    follow one another, and a mask lies within one variant. A table has only its own variant's columns.
    """

    features: tuple[str, ...]
    sensors: tuple[str, ...]
    sensor_of: tuple[int, ...]
    tables: tuple[Rows, ...]
    units: AnyUnits
    companions: tuple[int, ...] = ()
    variants: int = 1

    @staticmethod
    def of_rows(
        values: np.ndarray, label: np.ndarray, group: np.ndarray, categorical: tuple[int, ...] = ()
    ) -> "Problem[Units]":
        """A plain table, with numbers for names and one sensor. `label` is as in `Units`."""
        rows, columns = values.shape
        classes: tuple[str, ...] = ()
        if label.dtype.kind in "iu":
            classes = tuple(map(str, range(label.max() + 1)))
        groups = tuple(map(str, range(group.max() + 1)))
        units = Units(group, label, np.zeros(rows, bool), groups, class_names=classes, origin=origin_of(label))
        return Problem(
            tuple(map(str, range(columns))), ("",), (0,) * columns, (Rows.plain(values, categorical),), units
        )

    @property
    def is_plain_table(self) -> bool:
        """Whether each unit is one row that trains."""
        rows = self.tables[0]
        is_one_each = len(self.tables) == 1 and np.array_equal(rows.unit, np.arange(len(self.units)))
        return is_one_each and bool(rows.trains.all())

    def table_of(self, mask: Sequence[int]) -> int:
        """The number of the table that a mask is scored on."""
        per_variant = len(self.tables) // self.variants
        return self.variant_of(mask) * per_variant + (
            min([self.sensor_of[column] for column in mask]) if per_variant > 1 else 0
        )

    @property
    def width(self) -> int:
        """The number of features in one variant."""
        return len(self.features) // self.variants

    def variant_of(self, mask: Sequence[int]) -> int:
        """The number of a mask's variant."""
        return mask[0] // self.width

    def in_table(self, mask: Sequence[int]) -> Sequence[int]:
        """A mask's columns as its table numbers them."""
        if self.variants == 1:
            return mask
        return [column % self.width for column in mask]

    @classmethod
    def of_variants(cls, problems: Sequence[Self]) -> Self:
        """One problem of several that have the same features. It takes the units of the first."""
        first, count = problems[0], len(problems)
        repeated: dict[str, Any] = {name: getattr(first, name) * count for name in ("features", "sensor_of")}
        tables = tuple(table for problem in problems for table in problem.tables)
        return replace(first, tables=tables, variants=count, **repeated)

    def variant(self, number: int) -> Self:
        """One variant as a problem of its own."""
        columns: dict[str, Any] = {name: getattr(self, name)[: self.width] for name in ("features", "sensor_of")}
        per_variant = len(self.tables) // self.variants
        return replace(
            self, tables=self.tables[number * per_variant : (number + 1) * per_variant], variants=1, **columns
        )

    def names_of(self, mask: Sequence[int]) -> list[str]:
        """A mask's features."""
        return [self.features[column] for column in mask]

    def sensors_of(self, mask: Sequence[int]) -> tuple[str, ...]:
        """The sensors that a mask pays for, in the problem's order."""
        used = {self.sensor_of[column] for column in mask}
        return tuple(self.sensors[sensor] for sensor in sorted(paid_sensors(used, self.companions)))

    def take(self, keep: np.ndarray) -> Self:
        """The same problem with only the units marked in a boolean array."""
        return replace(self, tables=tuple(table.take(keep) for table in self.tables), units=self.units.take(keep))

    def with_columns(self, columns: Sequence[int]) -> Self:
        """The same problem with only some of its columns, which are numbered from 0 again."""
        at = list(columns)
        categorical = tuple(number for number, column in enumerate(at) if column in self.tables[0].categorical)
        return replace(
            self,
            features=tuple(self.names_of(at)),
            sensor_of=tuple(self.sensor_of[column] for column in at),
            tables=tuple(replace(rows, values=rows.values[:, at], categorical=categorical) for rows in self.tables),
        )

    def only(self, columns: Sequence[int], table: int) -> Self:
        """The same for one of the tables, which must be of the columns' variant."""
        return replace(self.variant(0), tables=(self.tables[table],)).with_columns(self.in_table(columns))

    def training_rows(self, mask: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The values and labels that a classifier for this mask learns from, neither encoded nor imputed."""
        table = self.tables[self.table_of(mask)]
        return table.values[:, list(self.in_table(mask))][table.trains], self.units.label[table.unit[table.trains]]


def origin_of(label: np.ndarray) -> float:
    """A value amid those of a quantity; 0 for classes."""
    return float(np.median(label)) if label.dtype.kind == "f" else 0.0
