"""The interface of a task. The jobs, the run folder and the report reach a task only through it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from gafade.errors import InputError
from gafade.options.calls import SelectCall
from gafade.selection.problem.front import Point
from gafade.task.profile import Profile
from gafade.task.settings import Settings
from gafade.text.names import joined

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from gafade.task.prepared import Prepared
    from gafade.task.record import Record


class Picture(NamedTuple):
    """What draws a picture of the report on its `ax`, and the picture's size in inches."""

    description: str
    draw: "Callable[..., Axes]"
    size: tuple[float, float]


class Task(ABC):
    """A task must say how its data becomes a search. The other methods add to what any run stores and shows.

    `row`, `positive`, `priced` and `scored` are its words for a row of the data, for one of the positive class, for
    what a cost is for, and for what gets a class. `caution` is shown with every result.
    """

    row, positive, priced, caution = "row", "positive", "row", ""
    scored = "row"

    @abstractmethod
    def prepare(self, call: SelectCall, settings: Settings, earlier: Profile | None) -> "Prepared":
        """Read the data, and compute and price its features. A resumed run has `earlier` costs."""

    def detector(self, record: "Record") -> Any:
        """The chosen mask's streaming model, trained on all subjects, if the task has one."""
        return None

    def read_detector(self, content: dict[str, Any]) -> Any:
        """The same, from the content of a detector.json."""
        raise InputError("its task has no detector.")

    def traits(self, record: "Record", point: Point) -> dict[str, float]:
        """What was searched beside a point's mask, such as its rate. These become columns of the front."""
        return {}

    def traits_text(self, traits: Mapping[str, float]) -> str:
        """The same, for reading."""
        return ", ".join(f"{value:g}" for value in traits.values())

    def require_hours(self, record: "Record") -> None:
        """Refuse a limit on false alarms, unless the run has what it needs."""
        raise InputError("`max_false_alarms` needs hours of recordings, and this run is on a ready table.")

    def add_to_summary(self, record: "Record", summary: dict[str, Any]) -> None:
        """Add the task's own figures and warnings to the content of summary.json."""
        return

    def sections(self, summary: Mapping[str, Any], reword: Callable[[str], str]) -> dict[str, list[str]]:
        """The lines under Sensors and Features, and any further ones under the other titles of a run's summary."""
        chosen, has_choice = summary["chosen"], len(summary["data"]["placements"]) > 1
        return {"Sensors": [joined(chosen["placements"], ", ")] * has_choice, "Features": chosen["features"]}

    def trade_off(self, record: "Record") -> "Callable[..., Axes] | None":
        """What draws the held-out errors as the decision threshold moves, if the run can tell."""
        return None

    def pictures(self, record: "Record") -> list[Picture]:
        """The task's own pictures of a run's held-out outputs."""
        return []

    def split_feature(self, name: str) -> tuple[str, tuple[int, str] | None]:
        """A feature's statistic, and the rank and name of its segment if it has one."""
        return name, None

    def options_to_repeat(self, record: "Record", options: dict[str, Any], folder: str) -> dict[str, Any]:
        """The options that repeat a run, given its settings that a later default could change."""
        return {name: value for name, value in options.items() if name not in ("threshold_g", "stages_s")}

    def stored_points(self, record: "Record") -> list[Point]:
        """The points whose columns a run folder must keep."""
        return record.points

    def files(self, record: "Record") -> dict[str, str | bytes]:
        """The task's own files in a run folder."""
        return {}

    def restore(self, record: "Record", folder: Path, has_stress_tests: bool) -> None:
        """Give a record that was just read what those files hold."""
        return
