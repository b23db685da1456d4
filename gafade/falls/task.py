"""Fall detection as a task."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from scipy.special import expit

from gafade.device.models import Model
from gafade.device.streaming import LowPass
from gafade.errors import InputError
from gafade.falls import summary, summary_lines
from gafade.falls.detector import Detector
from gafade.falls.prepare import prepare_recordings, read_recordings
from gafade.falls.setups import setup_of
from gafade.falls.stress import stored
from gafade.falls.trade_off import has_trade_off, plot_false_alarms
from gafade.features.layout import split_name
from gafade.options.calls import SelectCall
from gafade.selection.problem.front import Point
from gafade.task.base import Task
from gafade.task.prepared import Prepared
from gafade.task.profile import Profile
from gafade.task.record import Record
from gafade.task.settings import Settings

_STAGES = ("pre", "impact", "post", "event")


class FallTask(Task):
    """Falls against daily activities, on the events that the EvenT-ML state machine finds."""

    row, positive, priced, caution = "recording", "fall", "event", summary_lines.CAUTION
    add_to_summary, sections = staticmethod(summary.add_to_summary), staticmethod(summary_lines.sections)
    read_detector = staticmethod(Detector.from_dict)

    def prepare(self, call: SelectCall, settings: Settings, earlier: Profile | None) -> Prepared:
        return prepare_recordings(read_recordings(call, settings), call, settings, earlier)

    def detector(self, record: Record) -> Detector:
        mask, problem, settings = record.point.mask, record.problem, record.settings
        model = Model.of(settings.learner.fit(*problem.training_rows(mask)))
        threshold = float(expit(record.choice.cut))
        setup = setup_of(record, record.point)
        low_pass = LowPass.for_rate(setup.filtered, setup.rate_hz)
        detector = Detector(
            setup.sensors, setup.rate_hz, setup.trigger, problem.names_of(mask), model, threshold, low_pass
        )
        return detector.on(record.hardware)

    def traits(self, record: Record, point: Point) -> dict[str, float]:
        if record.settings.rates_hz is None:
            return {}
        setup = setup_of(record, point)
        return {"rate_hz": setup.rate_hz, "threshold_g": setup.trigger.threshold_g}

    def traits_text(self, traits: Mapping[str, float]) -> str:
        return f"{traits['rate_hz']:g} Hz, {traits['threshold_g']:g} g" if traits else ""

    def require_hours(self, record: Record) -> None:
        if record.version == "0.1.0":
            raise InputError(
                "A run of gafade 0.1.0 did not keep what each fold needs to fit a threshold. "
                "Run the selection again with `max_false_alarms`."
            )

    def trade_off(self, record: Record) -> Callable[..., Axes] | None:
        return partial(plot_false_alarms, record) if has_trade_off(record) else None

    def split_feature(self, name: str) -> tuple[str, tuple[int, str]]:
        stage, statistic = split_name(name)[1].split(".")
        return statistic, (_STAGES.index(stage), stage)

    def options_to_repeat(self, record: Record, options: dict[str, Any], folder: str) -> dict[str, Any]:
        options = options | {"cost": f"{folder}/costs.json", "rate_hz": options.get("rates_hz", record.data["rate_hz"])}
        searched = ("rates_hz", "thresholds_g", *["threshold_g"] * ("thresholds_g" in options))
        return {name: value for name, value in options.items() if name not in searched}

    def stored_points(self, record: Record) -> list[Point]:
        """Fitting a threshold in each fold needs the folds' points too."""
        if record.version == "0.1.0":
            return record.points
        return [point for own in record.searches.values() for each in own for point in each.front]

    def files(self, record: Record) -> dict[str, str | bytes]:
        assert record.detector
        stress = {"stress.npz": stored.packed(record.stress)} if record.stress else {}
        return {"detector.json": record.detector.to_json(), **stress}

    def restore(self, record: Record, folder: Path, has_stress_tests: bool) -> None:
        """The detector is read, since fitting it again might give other last digits."""
        stress = stored.unpacked(folder / "stress.npz") if has_stress_tests else {}
        vars(record).update(detector=Detector.load(folder / "detector.json"), stress=stress)


TASK = FallTask()
