"""Activity recognition as a task."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gafade.activities import summary_lines
from gafade.activities.classes import Classes, read_activities
from gafade.activities.costs import Parts, hourly_price, measure_host
from gafade.activities.cutting import cut_windows
from gafade.activities.daily import daily_source
from gafade.activities.deciding.thresholds import StreamLogits, decider_of, tuning_of
from gafade.activities.detection import HEADER, timeline_rows
from gafade.activities.detector import ActivityDetector
from gafade.activities.event_scores import event_scores
from gafade.activities.features import SEGMENTS, Window
from gafade.activities.firmware.contents import ActivityContents
from gafade.activities.firmware.export import ActivityFirmware
from gafade.activities.pictures import plot_minutes, plot_timeline, size_for
from gafade.activities.scores import score_activities
from gafade.activities.summary import add_time
from gafade.activities.suspects import suspect_labels
from gafade.activities.variants import WindowVariant, stored_variants
from gafade.activities.windows import cut
from gafade.detectors.cutting import Cutting
from gafade.detectors.sources import DailySource, Sources
from gafade.detectors.task import CountsPerUnit, RecordingTask, Row, Scored
from gafade.device.contents import Contents
from gafade.device.memory import Target
from gafade.device.streaming import LowPass
from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.hardware.buffer import BufferLayout
from gafade.hardware.device import Hardware
from gafade.models.base import Model
from gafade.options.calls import SelectCall
from gafade.options.declare import changed
from gafade.options.selecting import Events, Windows
from gafade.options.values import Data
from gafade.recordings.complete import require_labels_and_subjects
from gafade.recordings.live.track import Chunk
from gafade.recordings.model import Dataset
from gafade.recordings.postures import ClassOf
from gafade.recordings.raw import ReadOptions
from gafade.selection.held_out.work import FoldSearch
from gafade.selection.problem.front import Point
from gafade.selection.problem.price import Price
from gafade.task.base import Picture
from gafade.task.findings import Suspect
from gafade.task.profile import Profile
from gafade.task.record import Record
from gafade.task.settings import Settings
from gafade.task.summary import Summary
from gafade.task.units import CountedUnits

# Neighbouring windows are alike, so they support less than so many rows would.
# Small masks do best with a C near 0.3, and all features near 0.1.
USUAL_C = {"lr": 0.2, "svm": 0.1}
_FOR_EVENTS = "is for falls and for events. To spot events, name the labels that are none with `background`."


class ActivityTask(RecordingTask[WindowVariant, ActivityDetector]):
    """Any number of classes, on windows of a fixed length."""

    row, priced, scored = "recording", "window", "window"
    segments = SEGMENTS
    header = HEADER
    fold_logits = StreamLogits

    # From a call to a search.

    def checked_settings(self, call: SelectCall, settings: Settings) -> Settings:
        unsuited = [*changed(call, Events), *(name for name in ("priority", "ignore") if getattr(call, name))]
        if not settings.background and (call.daily or settings.max_false_alarms is not None):
            raise InputError(f"`{'daily' if call.daily else 'max_false_alarms'}` {_FOR_EVENTS}")
        if settings.cost_per == "event":
            unsuited.append("cost_per='event'")
        if unsuited:
            raise InputError(f"`{unsuited[0]}` does not apply to activities, which `window_s` asks for. Leave it out.")
        return replace(settings, c=settings.c or USUAL_C.get(settings.learner.classifier))

    def read(self, data: Data, options: ReadOptions, progress: bool = False) -> Dataset:
        return read_activities(data, options, progress)

    def require_labels(self, dataset: Dataset, is_only_set: bool) -> None:
        require_labels_and_subjects(dataset, needs_subjects=not is_only_set, needs_all_labelled=False)

    def daily_source(self, data: Data, options: ReadOptions, sets: Sequence[Dataset]) -> DailySource:
        return daily_source(data, options, sets)

    def class_of(self, settings: Settings) -> ClassOf:
        return Classes.of_settings(settings).of

    def host_profile(self, settings: Settings) -> Profile:
        return measure_host()

    def cut(
        self,
        sources: Sources,
        rates_hz: Sequence[float],
        hardware: Hardware | None,
        settings: Settings,
        call: SelectCall,
    ) -> Cutting[WindowVariant]:
        return cut_windows(sources, rates_hz, hardware, settings, call)

    def price(
        self, variant: WindowVariant, extractor: Extractor, classes: int, profile: Profile, settings: Settings
    ) -> Price:
        return hourly_price(profile, extractor, variant.window, classes, settings)

    def contents(
        self,
        extractor: Extractor,
        target: Target,
        buffer: BufferLayout | None,
        classes: Sequence[str],
        settings: Settings,
    ) -> ActivityContents:
        kind = settings.learner.kind
        return ActivityContents(extractor, target, kind, len(classes), buffer, classes, Parts.of(settings))

    def contents_at(self, record: Record[WindowVariant], search: FoldSearch, point: Point) -> Contents:
        """A point's tuning may leave out the filter."""
        contents = super().contents_at(record, search, point)
        if tuning_of(search, point).strength or record.settings.background:
            return contents
        assert isinstance(contents, ActivityContents)
        return replace(contents, decider=contents.decider._replace(filters=False, knows_order=False))

    # A detector, and the jobs on it.

    def assembled(self, record: Record[WindowVariant], model: Model, low_pass: LowPass | None) -> ActivityDetector:
        return ActivityDetector(
            record.variant_of(record.point).window,
            record.problem.names_of(record.point.mask),
            record.problem.units.class_names,
            model,
            record.settings.averaging_s,
            low_pass,
            Classes.of_settings(record.settings),
            decider_of(record),
            record.data.get("gravity_free_scale"),
        )

    def read_detector(self, content: dict[str, Any]) -> ActivityDetector:
        return ActivityDetector.from_dict(content)

    def firmware(self, detector: ActivityDetector, counts_per_unit: CountsPerUnit | None = None) -> ActivityFirmware:
        return ActivityFirmware(detector, counts_per_unit)

    def score(
        self, detector: ActivityDetector, counts_per_unit: CountsPerUnit | None, dataset: Dataset, progress: bool
    ) -> Scored:
        return score_activities(detector, self.firmware(detector, counts_per_unit).integer, dataset)

    def detect(self, detector: ActivityDetector, chunks: Iterable[Chunk]) -> Iterator[Row]:
        return timeline_rows(detector, chunks)

    def inspected(self, dataset: Dataset, options: Mapping[str, Any]) -> dict[str, Any]:
        """Each class's windows, minutes and subjects, and what is left out."""
        window = Window.of(options["window_s"][0], Windows().overlap, dataset.rate_hz)
        counted = cut(dataset, [window], Classes(), for_folds=False)
        classes = {}
        for label, name in enumerate(counted.units.class_names):
            members = counted.units.take(counted.units.label == label)
            minutes = 60 * float(members.hours.sum())
            classes[name] = {"windows": len(members), "minutes": minutes, "subjects": len(set(members.group))}
        return {"classes": classes, "windows": counted.counts}

    # What a run shows and stores.

    def require_hours(self, record: Record[WindowVariant]) -> None:
        if not record.settings.background:
            raise InputError(f"`max_false_alarms` {_FOR_EVENTS}")

    def scores(self, units: CountedUnits, outputs: np.ndarray) -> dict[str, Any]:
        if units.event is None:
            return super().scores(units, outputs)
        return event_scores(units, outputs)

    def add_to_summary(self, record: Record[WindowVariant], summary: Summary) -> None:
        """The cost of an hour, and then all that has to do with time."""
        super().add_to_summary(record, summary)
        chosen = summary["chosen"]
        chosen["cost_per_hour"], chosen["cost_share_per_hour"] = chosen["cost"], chosen["cost_share"]
        if record.hardware:  # The front's cost is then a current.
            cycles = self.price_at(record, record.point, chosen["features"]).of_all
            of_all = self.price_at(record, record.everything, record.problem.names_of(record.everything.mask)).of_all
            chosen["cost_per_hour"], chosen["cost_share_per_hour"] = cycles, cycles / of_all
        add_time(record, summary)

    def suspects(self, record: Record[WindowVariant]) -> list[Suspect]:
        return suspect_labels(record)

    def sections(self, summary: Summary, reword: Callable[[str], str]) -> dict[str, list[str]]:
        return summary_lines.sections(summary)

    def pictures(self, record: Record[WindowVariant]) -> list[Picture]:
        size = size_for(len(record.problem.units.class_names))
        timeline = Picture("True against predicted classes over time", partial(plot_timeline, record), size)
        if record.settings.background:
            return [timeline]
        return [timeline, Picture("Minutes per activity", partial(plot_minutes, record), size)]

    def keeps_tested_rows(self, record: Record[WindowVariant]) -> bool:
        """Another choice fits a threshold for events or for the unknown, in each fold too."""
        return bool(record.settings.background or record.settings.unknown)

    def stored_points(self, record: Record[WindowVariant]) -> list[Point]:
        """A limit on memory fits a model that grows in each fold too."""
        is_fitted_again = self.keeps_tested_rows(record) or record.settings.learner.kind.grows
        return record.points_of_all_searches if is_fitted_again else record.points

    def options_to_repeat(self, record: Record[WindowVariant], options: dict[str, Any], folder: str) -> dict[str, Any]:
        """On the command line a comma parts the patterns, so a ? stands for one within a name."""
        options = super().options_to_repeat(record, options, folder)
        options["smooth_s"] = record.settings.smooth_s
        for name in ("drop_classes", "background"):
            if options.get(name):
                options[name] = [pattern.replace(",", "?") for pattern in options[name]]
        if options.get("merge_classes"):
            merged = options["merge_classes"].items()
            options["merge_classes"] = {pattern.replace(",", "?"): new for pattern, new in merged}
        return options

    def stored_variants(self, data: Mapping[str, Any], settings: Settings) -> tuple[WindowVariant, ...]:
        return stored_variants(data)


TASK = ActivityTask()
