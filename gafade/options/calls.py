"""All that each job takes. Its arguments come first, and its options follow from the classes that it inherits."""

from collections.abc import Sequence
from dataclasses import field
from pathlib import Path
from typing import TYPE_CHECKING, NewType, Protocol

from gafade.options.declare import DAILY, FIRST, WORK, Option, Plain, declared
from gafade.options.reading import Gyroscopes, GyroscopeUnits, Placements, Positives, Rate, Samples, Spans
from gafade.options.selecting import (
    Events,
    Jobs,
    LabelColumns,
    Progress,
    Searching,
    TableColumns,
    Training,
    Wear,
    WindowLength,
    Windows,
    Work,
)
from gafade.options.values import Data, FilePath, Frame, listed, rates

if TYPE_CHECKING:

    class Trained(Protocol):
        """A run or a detector."""

        def save(self, path: FilePath, /) -> None: ...

else:
    Trained = NewType("Run | Detector", object)


@declared
class LoadCall(Progress, WindowLength, Spans, Positives, Gyroscopes, Samples, Rate, Placements):
    """A call of `load`."""

    data: Data = field(kw_only=False)


@declared
class SelectCall(
    Windows, Spans, Positives, Gyroscopes, Samples, TableColumns, Training, Events, Wear, Searching, Placements, Work
):
    """A call of `select` or `compare`."""

    data: Data | Sequence[Data] = field(kw_only=False)
    rate_hz: Plain[float | str | Sequence[float] | None] = Option(
        FIRST,
        "HZ|auto|A,B",
        "Work at this rate. With auto or a list, the rate is searched too. Default: the slowest placement's.",
        parse=rates,
    )
    table: Plain[bool] = Option(FIRST, None, "The data is a ready table with a column for each feature.", default=False)
    daily: Option[Data | Sequence[Data] | None, list[Data]] = Option(
        DAILY, "DATA", "Recordings of ordinary life, in which every alarm is a false one.", list[Path], keep=listed
    )


@declared
class EvaluateCall(Progress, Jobs, Positives, Samples, Training, Events, Rate, Placements):
    """A call of `evaluate`. Each detector has its own classifier and features."""

    data: Data = field(kw_only=False)
    detector: str = field(kw_only=False)
    variant: Plain[str | int | None] = Option(FIRST, "NAME", "A form of the detector, such as c1 for threshold.")
    preset: Plain[str] = Option(FIRST, "NAME", "With thesis, the source's settings and protocol.", default="default")
    vertical: Plain[str | None] = Option(FIRST, "AXIS", "The axis that reads +1 g upright, as in -y.")
    test: Plain[Data | None] = Option(
        DAILY, "DATA", "Other data to score on. A subject in both sets does not train while being tested.", Path
    )
    test_subjects: Plain[str | None] = Option(DAILY, "GLOB", "The subjects of `test`.")
    test_placement: Plain[str | None] = Option(DAILY, "NAME", "The placement of `test`.")
    test_vertical: Plain[str | None] = Option(DAILY, "AXIS", "The vertical axis of `test`.")
    balance: Plain[str | None] = Training.balance.without_default()  # type: ignore[assignment]
    features: Plain[str | None] = Events.features.without_default()  # type: ignore[assignment]


@declared
class ScoreCall(Progress, LabelColumns, Spans, Positives, GyroscopeUnits, Samples):
    """A call of `score`."""

    run: Trained | FilePath = field(kw_only=False)
    data: Data = field(kw_only=False)
    integer: Plain[bool] = Option(
        FIRST, None, "Score the integer code, for a sensor with `counts_per_g` (2048).", default=False
    )


@declared
class MobilityCall(Progress, GyroscopeUnits, Samples, Placements):
    """A call of `mobility`."""

    data: Data = field(kw_only=False)
    test: str = field(kw_only=False)
    out: Plain[FilePath | None] = Option(FIRST, "TABLE", "The CSV or Parquet file to write.", Path)
    join: Plain[FilePath | Frame | None] = Option(
        FIRST, "FILE", "Add this table's other columns, such as a label, by subject or recording.", Path
    )
    plots: Plain[FilePath | None] = Option(FIRST, "DIR", "Draw each recording with its phases into this folder.", Path)
    overwrite: Plain[bool] = Option(WORK, None, "Replace the table in `out`.", default=False)
