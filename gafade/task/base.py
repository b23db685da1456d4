"""The interface of a task. The jobs, the run folder and the report reach a task only through it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol

import numpy as np

from gafade.errors import InputError
from gafade.options.calls import SelectCall
from gafade.selection.held_out.classes import scores_of_classes
from gafade.selection.held_out.quantities import scores_of_quantity
from gafade.selection.held_out.work import FoldSearch
from gafade.selection.problem.front import Point
from gafade.selection.problem.memory import Memory
from gafade.task.findings import Suspect
from gafade.task.flags import flag_scores
from gafade.task.fold_logits import FoldLogits
from gafade.task.prepared import Prepared
from gafade.task.profile import Profile
from gafade.task.record import Record
from gafade.task.settings import Settings
from gafade.task.summary import Summary
from gafade.task.units import CountedUnits
from gafade.task.variant import AnyVariant
from gafade.text.names import joined

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Picture(NamedTuple):
    """What draws a picture of the report on its `ax`, and the picture's size in inches."""

    description: str
    draw: "Callable[..., Axes]"
    size: tuple[float, float]


class StoredDetector(Protocol):
    """What a run folder needs of a detector."""

    @property
    def features(self) -> Sequence[str]: ...

    def to_json(self) -> str: ...


class Task(ABC, Generic[AnyVariant]):
    """A task must say how its data becomes a search. The other methods add to what any run stores and shows.

    `row`, `positive`, `priced` and `scored` are its words for a row of the data, for one of the positive class, for
    what a cost is for, and for what gets a class. `caution` is shown with every result. `preset_settings` names those
    of its own settings whose defaults come from the preset. `fold_logits` moves its decision threshold.
    """

    row, positive, priced, scored, caution = "row", "positive", "row", "row", ""
    preset_settings: tuple[str, ...] = ()
    fold_logits: type[FoldLogits] = FoldLogits

    @abstractmethod
    def prepare(self, call: SelectCall, settings: Settings, earlier: Profile | None) -> Prepared:
        """Read the data, and compute and price its features. A resumed run has `earlier` costs."""

    def detector(self, record: Record[AnyVariant]) -> StoredDetector | None:
        """The chosen mask's streaming model, trained on all subjects, if the task has one."""
        return None

    def scores(self, units: CountedUnits, outputs: np.ndarray) -> dict[str, Any]:
        """The scores of each unit's predicted class, of its quantity, or of the number of its flagged rows."""
        if units.is_quantity:
            return scores_of_quantity(units, outputs)
        if units.class_names:
            return scores_of_classes(units, outputs)
        return flag_scores(units, outputs)

    def require_hours(self, record: Record[AnyVariant]) -> None:
        """Refuse a limit on false alarms, unless the run has what it needs."""
        raise InputError("`max_false_alarms` needs hours of recordings, and this run is on a ready table.")

    def memory_of(self, record: Record[AnyVariant], search: FoldSearch, point: Point) -> Memory:
        """The flash and RAM of a search's point. It raises an `InputError` if they are not known."""
        raise InputError("Flash and RAM are estimated for detectors of recordings, and this run is on a ready table.")

    def what_takes_memory(self, record: Record[AnyVariant], limits: Iterable[str]) -> str:
        """What fills the chosen point's memory of some limits, and which options lower that."""
        return ""

    # What a run shows.

    def add_to_summary(self, record: Record[AnyVariant], summary: Summary) -> None:
        """Add the task's own figures and warnings."""
        return

    def suspects(self, record: Record[AnyVariant]) -> list[Suspect]:
        """The labels that the outer folds' choices confidently deny, the most suspect first."""
        return []

    def next_steps(self, summary: Summary) -> list[str]:
        """The task's own advice, from a summary's measurements."""
        return []

    def sections(self, summary: Summary, reword: Callable[[str], str]) -> dict[str, list[str]]:
        """The lines under Sensors and Features, and any further ones under the other titles of a run's summary."""
        lines = {"Features": summary["chosen"]["features"]}
        if len(summary["data"]["placements"]) > 1:
            lines["Sensors"] = [joined(summary["chosen"]["placements"], ", ")]
        return lines

    def trade_off(self, record: Record[AnyVariant]) -> "Callable[..., Axes] | None":
        """What draws the held-out errors as the decision threshold moves, if the run can tell."""
        return None

    def pictures(self, record: Record[AnyVariant]) -> list[Picture]:
        """The task's own pictures of a run's held-out outputs."""
        return []

    def split_feature(self, name: str) -> tuple[str, tuple[int, str] | None]:
        """A feature's statistic, and the rank and name of its segment if it has one."""
        return name, None

    def options_to_repeat(self, record: Record[AnyVariant], options: dict[str, Any], folder: str) -> dict[str, Any]:
        """The options that repeat a run, given its settings that a later default could change."""
        return options

    # What a run folder holds.

    def stored_points(self, record: Record[AnyVariant]) -> list[Point]:
        """The points whose columns a run folder must keep."""
        return record.points

    def keeps_tested_rows(self, record: Record[AnyVariant]) -> bool:
        """Whether it must keep the values of rows that do not train, to score them again."""
        return True

    def files(self, record: Record[AnyVariant]) -> dict[str, str | bytes]:
        """The files of its stress tests."""
        return {}

    def stored_stress_tests(self, folder: Path) -> Mapping[int, Any]:
        """What those files hold."""
        return {}

    def stored_variants(self, data: Mapping[str, Any], settings: Settings) -> tuple[AnyVariant, ...]:
        """The variants that a run's description of its data has."""
        return ()

    def stored_detector(self, folder: Path) -> StoredDetector | None:
        """A run folder's detector. It is read, since fitting it again might give other last digits."""
        return None
