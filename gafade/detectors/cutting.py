"""What a task makes of recordings: a table of features for each way of cutting them."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

from gafade.features.extract import Extractor
from gafade.features.layout import Layout
from gafade.recordings.model import Fault
from gafade.recordings.postures import Postures
from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.problem.rows import Problem
from gafade.selection.scorers.deciding import DeciderTuner
from gafade.task.record import Record
from gafade.task.units import CountedUnits
from gafade.task.variant import Variant


class Cutter(Variant):
    """A variant that knows the segments which it cuts."""

    @property
    @abstractmethod
    def layout(self) -> Layout:
        """The segments of an event or a window, and their features."""


AnyCutter = TypeVar("AnyCutter", bound=Cutter)


@dataclass(frozen=True, eq=False)
class FeatureTable(Generic[AnyCutter]):
    """The `problem` whose rows one `variant` cut and one `extractor` described."""

    variant: AnyCutter
    extractor: Extractor
    problem: Problem[CountedUnits]

    def only(self, columns: Sequence[int]) -> Self:
        """The same with fewer features."""
        return replace(self, extractor=self.extractor.only(columns), problem=self.problem.with_columns(columns))


@dataclass(frozen=True, eq=False)
class Cutting(Generic[AnyCutter]):
    """The `tables`, with the highest rate first, and what a task has to say of them.

    `described` joins a run's description of its data. `faults`, `guesses` and `postures` are those of any recordings
    that only the task has read. For `tiers`, `rows_are_alike` and `tuner`, see `NestedSearch`.
    """

    tables: list[FeatureTable[AnyCutter]]
    folds_by: str
    described: dict[str, Any]
    warnings: list[str]
    tiers: tuple[float, ...]
    rows_are_alike: bool = False
    tuner: DeciderTuner | None = None
    faults: Sequence[Fault] = ()
    guesses: Sequence[str] = ()
    postures: Sequence[tuple[str, Postures]] = ()
    stress_tests: Callable[[NestedSearch, Record[Any]], Mapping[int, Any]] | None = None
