"""The interface of a task on recordings. The jobs on a finished detector reach it only through this."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from gafade.cost.current import add_battery
from gafade.detectors.cutting import AnyCutter
from gafade.detectors.fitting import buffer_of, target_of, what_takes_it
from gafade.detectors.prepare import PreparingTask
from gafade.device.contents import Contents
from gafade.device.firmware import Firmware
from gafade.device.streaming import LowPass, Streaming
from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.features.layout import split_name
from gafade.models.base import Model
from gafade.models.registry import CLASSIFIERS
from gafade.recordings.live.track import Chunk
from gafade.recordings.model import Dataset
from gafade.recordings.raw import ReadOptions
from gafade.recordings.sensors import Instrument
from gafade.selection.held_out.work import FoldSearch
from gafade.selection.problem.front import Point
from gafade.selection.problem.memory import Memory
from gafade.selection.problem.price import Price
from gafade.task.record import Record
from gafade.task.registry import task_named
from gafade.task.summary import Summary

AnyDetector = TypeVar("AnyDetector", bound=Streaming)
CountsPerUnit = Mapping[Instrument, float]
Row = tuple[object, ...]


class Scored(NamedTuple):
    """A detector's `scores` on other data, and what the task adds on the `detector` and on that `data`."""

    scores: dict[str, Any]
    detector: dict[str, Any]
    data: dict[str, Any]
    warnings: list[str]


class RecordingTask(PreparingTask[AnyCutter], Generic[AnyCutter, AnyDetector]):
    """A detector is a cutter, features, a model and a decider. A task has the first and the last.

    `segments` names the parts of what it cuts, in order. `detect` gives rows under `header`.
    """

    segments: tuple[str, ...]
    header: tuple[str, ...]

    @abstractmethod
    def assembled(self, record: Record[AnyCutter], model: Model, low_pass: LowPass | None) -> AnyDetector:
        """The chosen point's detector, given its fitted model."""

    @abstractmethod
    def read_detector(self, content: dict[str, Any]) -> AnyDetector:
        """The detector in the content of a detector.json."""

    @abstractmethod
    def firmware(self, detector: AnyDetector, counts_per_unit: CountsPerUnit | None = None) -> Firmware:
        """A detector's C: in floating point, or in integers for sensors with these scales."""

    @abstractmethod
    def score(
        self, detector: AnyDetector, counts_per_unit: CountsPerUnit | None, dataset: Dataset, progress: bool
    ) -> Scored:
        """Score a detector on other recordings. With `counts_per_unit`, it is the integer code that is scored."""

    @abstractmethod
    def detect(self, detector: AnyDetector, chunks: Iterable[Chunk]) -> Iterator[Row]:
        """Run a detector over the chunks of some recordings, and give each row as soon as it is known."""

    def with_labelling(self, options: ReadOptions) -> ReadOptions:
        """The options for reading a stream, in which the task's labels may stand."""
        return options

    def require_scorable(self, dataset: Dataset, options: ReadOptions) -> None:
        """Refuse other data whose labels were not understood. It may well have none."""
        return

    def inspected(self, dataset: Dataset, options: Mapping[str, Any]) -> dict[str, Any]:
        """What `gafade inspect` shows besides the recordings."""
        return {}

    def detector(self, record: Record[AnyCutter]) -> AnyDetector:
        point = record.point
        values, labels = record.problem.training_rows(point.mask)
        model = record.final_settings.learner.model(values.astype(float), labels)
        low_pass = LowPass.for_rate(filtered_sensors_of(record, point), record.variant_of(point).rate_hz)
        return self.assembled(record, model, low_pass).on(record.hardware)

    def stored_detector(self, folder: Path) -> Streaming:
        return Streaming.load(folder / "detector.json")

    def price_at(self, record: Record[AnyCutter], point: Point, features: Sequence[str]) -> Price:
        """The price of some features, cut as a point's detector cuts."""
        variant = record.variant_of(point)
        classes = len(record.problem.units.class_names)
        return self.price(variant, Extractor(features, variant.layout), classes, record.profile, record.final_settings)

    def contents_at(self, record: Record[AnyCutter], search: FoldSearch, point: Point) -> Contents:
        """What the C of a search's point consists of. A model that grows with its data is fitted for that."""
        problem, settings = record.problem, record.settings_of(search)
        if not settings.has_code:
            raise InputError(f"{settings.classifier} cannot be exported, so it has no flash or RAM to limit.")
        extractor = Extractor(problem.names_of(point.mask), record.variant_of(point).layout)
        target, buffer = target_of(record.profile, record.hardware), buffer_of(record.hardware)
        contents = self.contents(extractor, target, buffer, problem.units.class_names, settings)
        if not settings.learner.kind.grows:
            return contents
        is_training = ~np.isin(np.arange(len(problem.units)), search.tested)
        training = problem.only(point.mask, problem.table_of(point.mask)).take(is_training)
        values, labels = training.training_rows(range(len(point.mask)))
        return replace(contents, model=settings.learner.model(values.astype(float), labels))

    def memory_of(self, record: Record[AnyCutter], search: FoldSearch, point: Point) -> Memory:
        return self.contents_at(record, search, point)(range(len(point.mask)))

    def what_takes_memory(self, record: Record[AnyCutter], limits: Iterable[str]) -> str:
        contents = self.contents_at(record, record.main, record.point)
        return what_takes_it(contents, range(len(record.point.mask)), limits, f"Row {record.chosen_row}")

    def add_to_summary(self, record: Record[AnyCutter], summary: Summary) -> None:
        """The rate, the filter, the battery, and what the folds took."""
        point, classifier = record.point, record.final_settings.learner.classifier
        summary["chosen"]["rate_hz"] = record.variant_of(point).rate_hz
        summary["chosen"]["needs_low_pass"] = filtered_sensors_of(record, point)
        if "flash_bytes" in summary["chosen"]:
            summary["chosen"]["memory_for"] = target_of(record.profile, record.hardware).title
        add_battery(record, summary, lambda features: self.price_at(record, point, features))
        if summary["held_out"] and record.traits(point):
            picked = Counter(tuple(record.traits(pick.point).items()) for pick in record.picks)
            summary["held_out"]["rates_picked"] = [dict(traits, folds=folds) for traits, folds in picked.most_common()]
        work = CLASSIFIERS[classifier].unpriced_work
        if work:
            summary["warnings"].append(
                "The costs leave out the work of the classifier, and count a linear sum in its place. "
                f"{classifier} {work} for each {self.priced}, which can cost far more than the features."
            )

    def split_feature(self, name: str) -> tuple[str, tuple[int, str]]:
        segment, statistic = split_name(name)[1].split(".")
        return statistic, (self.segments.index(segment), segment)

    def options_to_repeat(self, record: Record[AnyCutter], options: dict[str, Any], folder: str) -> dict[str, Any]:
        options = dict(options, cost=f"{folder}/costs.json")
        options["rate_hz"] = options.pop("rates_hz", record.data["rate_hz"])
        return options


def filtered_sensors_of(record: Record[AnyCutter], point: Point) -> list[str]:
    """Those of a point's sensors that were recorded faster than its rate."""
    return [sensor for sensor in record.problem.sensors_of(point.mask) if sensor in record.variant_of(point).filtered]


def recording_task(name: str) -> RecordingTask[Any, Any]:
    """A task on recordings, by its name."""
    task = task_named(name)
    assert isinstance(task, RecordingTask)
    return task
