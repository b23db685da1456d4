"""Fall detection as a task."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gafade.detectors.cutting import Cutting
from gafade.detectors.sources import DailySource, Sources
from gafade.detectors.task import CountsPerUnit, RecordingTask, Row, Scored
from gafade.device.memory import Target
from gafade.device.streaming import LowPass
from gafade.errors import InputError, listing, require_choice
from gafade.falls import summary_lines
from gafade.falls.costs import measure_host
from gafade.falls.cutting import cut_events
from gafade.falls.detection import HEADER, alarm_rows
from gafade.falls.detector import Detector
from gafade.falls.features.catalogue import FEATURE_SETS
from gafade.falls.firmware.contents import FallContents
from gafade.falls.firmware.export import FallFirmware
from gafade.falls.reading.daily_life import daily_source
from gafade.falls.reading.labels import says_fall
from gafade.falls.reading.load import for_falls, read_falls, require_fall_labels
from gafade.falls.scores import alarm_scores
from gafade.falls.scoring import score_falls
from gafade.falls.segmentation import Trigger
from gafade.falls.stress import stored
from gafade.falls.stress.table import advice_on_soft_falls
from gafade.falls.summary import add_to_summary, decision_threshold
from gafade.falls.suspects import suspect_labels
from gafade.falls.trade_off import has_trade_off, plot_false_alarms
from gafade.falls.variants import FallVariant, stored_variants
from gafade.features.extract import Extractor
from gafade.hardware.buffer import BufferLayout
from gafade.hardware.device import Hardware
from gafade.models.base import Model
from gafade.options.calls import SelectCall
from gafade.options.declare import changed
from gafade.options.selecting import TableColumns
from gafade.options.values import Data
from gafade.recordings.live.track import Chunk
from gafade.recordings.model import Dataset
from gafade.recordings.raw import ReadOptions
from gafade.selection.problem.front import Point
from gafade.selection.problem.price import Price
from gafade.task.findings import Suspect
from gafade.task.profile import Profile
from gafade.task.record import Record
from gafade.task.settings import Settings
from gafade.task.summary import Summary
from gafade.task.units import CountedUnits


class FallTask(RecordingTask[FallVariant, Detector]):
    """Falls against daily activities, on the events that the EvenT-ML state machine finds."""

    row, positive, priced, caution = "recording", "fall", "event", summary_lines.CAUTION
    preset_settings = ("threshold_g", "stages_s")
    segments = ("pre", "impact", "post", "event")
    header = HEADER

    # From a call to a search.

    def checked_settings(self, call: SelectCall, settings: Settings) -> Settings:
        if changed(call, TableColumns):
            raise InputError(
                "`label`, `subject` and `ignore` go with `table=True`. For recordings, use `columns={'label': 'NAME'}`."
            )
        require_choice("`features`", settings.features, FEATURE_SETS)
        Trigger.of(settings)
        return settings

    def read(self, data: Data, options: ReadOptions, progress: bool = False) -> Dataset:
        return read_falls(data, options, progress)

    def require_labels(self, dataset: Dataset, is_only_set: bool) -> None:
        require_fall_labels(dataset, needs_falls=is_only_set, needs_subjects=not is_only_set)

    def daily_source(self, data: Data, options: ReadOptions, sets: Sequence[Dataset]) -> DailySource:
        return daily_source(data, options, sets)

    def host_profile(self, settings: Settings) -> Profile:
        return measure_host(settings.features)

    def cut(
        self,
        sources: Sources,
        rates_hz: Sequence[float],
        hardware: Hardware | None,
        settings: Settings,
        call: SelectCall,
    ) -> Cutting[FallVariant]:
        return cut_events(sources, rates_hz, hardware, settings, call.progress)

    def price(
        self, variant: FallVariant, extractor: Extractor, classes: int, profile: Profile, settings: Settings
    ) -> Price:
        return variant.price(extractor, profile, settings)

    def contents(
        self,
        extractor: Extractor,
        target: Target,
        buffer: BufferLayout | None,
        classes: Sequence[str],
        settings: Settings,
    ) -> FallContents:
        return FallContents(extractor, target, settings.learner.kind, 1, buffer)

    # A detector, and the jobs on it.

    def assembled(self, record: Record[FallVariant], model: Model, low_pass: LowPass | None) -> Detector:
        mask = record.point.mask
        variant = record.variant_of(record.point)
        sensors = record.problem.sensors_of(mask)
        features = record.problem.names_of(mask)
        return Detector(
            sensors, variant.rate_hz, variant.trigger, features, model, decision_threshold(record), low_pass
        )

    def read_detector(self, content: dict[str, Any]) -> Detector:
        return Detector.from_dict(content)

    def firmware(self, detector: Detector, counts_per_unit: CountsPerUnit | None = None) -> FallFirmware:
        return FallFirmware(detector, counts_per_unit)

    def score(
        self, detector: Detector, counts_per_unit: CountsPerUnit | None, dataset: Dataset, progress: bool
    ) -> Scored:
        return score_falls(detector, self.firmware(detector, counts_per_unit).integer, dataset, progress)

    def detect(self, detector: Detector, chunks: Iterable[Chunk]) -> Iterator[Row]:
        return alarm_rows(detector, chunks)

    def with_labelling(self, options: ReadOptions) -> ReadOptions:
        return for_falls(options)

    def require_scorable(self, dataset: Dataset, options: ReadOptions) -> None:
        if dataset.unlabelled and (options.fall_labels or any(map(says_fall, dataset.labels))):
            raise InputError(f"{dataset.source}: {dataset.unlabelled}")
        if options.fall_labels and not dataset.falls:
            labels = listing(dataset.labels, 40)
            raise InputError(f"{dataset.source}: none of `fall_labels` is among its labels, {labels}.")

    # What a run shows.

    def scores(self, units: CountedUnits, outputs: np.ndarray) -> dict[str, Any]:
        return alarm_scores(units, outputs)

    def require_hours(self, record: Record[FallVariant]) -> None:
        if record.version == "0.1.0":
            raise InputError(
                "A run of gafade 0.1.0 did not keep what each fold needs to fit a threshold. "
                "Run the selection again with `max_false_alarms`."
            )

    def add_to_summary(self, record: Record[FallVariant], summary: Summary) -> None:
        super().add_to_summary(record, summary)
        add_to_summary(record, summary)

    def suspects(self, record: Record[FallVariant]) -> list[Suspect]:
        return suspect_labels(record)

    def next_steps(self, summary: Summary) -> list[str]:
        return advice_on_soft_falls(summary["stress_tests"] or ())

    def sections(self, summary: Summary, reword: Callable[[str], str]) -> dict[str, list[str]]:
        return summary_lines.sections(summary, reword)

    def trade_off(self, record: Record[FallVariant]) -> Callable[..., Axes] | None:
        if has_trade_off(record):
            return partial(plot_false_alarms, record)
        return None

    def options_to_repeat(self, record: Record[FallVariant], options: dict[str, Any], folder: str) -> dict[str, Any]:
        options = super().options_to_repeat(record, options, folder)
        if options.pop("thresholds_g", None):  # They are searched whenever the rate is and no threshold is given.
            del options["threshold_g"]
        return options

    # What a run folder holds.

    def stored_points(self, record: Record[FallVariant]) -> list[Point]:
        """Fitting a threshold in each fold needs the folds' points too."""
        if record.version == "0.1.0":
            return record.points
        return record.points_of_all_searches

    def files(self, record: Record[FallVariant]) -> dict[str, str | bytes]:
        if record.stress:
            return {"stress.npz": stored.packed(record.stress)}
        return {}

    def stored_stress_tests(self, folder: Path) -> Mapping[int, Any]:
        return stored.unpacked(folder / "stress.npz")

    def stored_variants(self, data: Mapping[str, Any], settings: Settings) -> tuple[FallVariant, ...]:
        return stored_variants(data, settings)


TASK = FallTask()
