"""Activity recognition as a task."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from gafade.activities import summary_lines
from gafade.activities.classes import Classes
from gafade.activities.costs import hourly_price
from gafade.activities.detector import ActivityDetector
from gafade.activities.features import SEGMENTS, Window
from gafade.activities.pictures import plot_minutes, plot_timeline, size_for
from gafade.activities.prepare import prepare_activities
from gafade.activities.scores import add_minutes
from gafade.cost.current import add_battery
from gafade.device.models import Model
from gafade.device.streaming import LowPass
from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.features.layout import split_name
from gafade.selection.problem.front import Point
from gafade.selection.problem.price import Price
from gafade.task.base import Picture, Task
from gafade.task.record import Record


class ActivityTask(Task):
    """Any number of classes, on windows of a fixed length."""

    row, priced, scored = "recording", "window", "window"
    prepare, sections = staticmethod(prepare_activities), staticmethod(summary_lines.sections)
    read_detector = staticmethod(ActivityDetector.from_dict)

    def detector(self, record: Record) -> ActivityDetector:
        point, problem, settings = record.point, record.problem, record.settings
        values, labels = problem.training_rows(point.mask)
        model = Model.of(settings.learner.fit(values.astype(float), labels), has_classes=True)
        window = _window_of(record, point)
        return ActivityDetector(
            window,
            problem.names_of(point.mask),
            problem.units.class_names,
            model,
            settings.smooth_s,
            LowPass.for_rate(_filtered(record, point), window.rate_hz),
            Classes(settings.drop_classes, settings.merge_classes),
        ).on(record.hardware)

    def traits(self, record: Record, point: Point) -> dict[str, float]:
        window = _window_of(record, point)
        return {"rate_hz": window.rate_hz, "window_s": window.seconds} if record.problem.variants > 1 else {}

    def traits_text(self, traits: Mapping[str, float]) -> str:
        return f"{traits['rate_hz']:g} Hz, {traits['window_s']:g} s" if traits else ""

    def require_hours(self, record: Record) -> None:
        raise InputError("`max_false_alarms` is for fall detection, and this run is on activities.")

    def add_to_summary(self, record: Record, summary: dict[str, Any]) -> None:
        """The window and its delay, the minutes of each class, and what the folds took."""
        point, window, smooth_s = record.point, _window_of(record, record.point), record.settings.smooth_s

        def price(features: Sequence[str], window: Window = window) -> Price:
            classes = len(record.problem.units.class_names)
            return hourly_price(record.profile, Extractor(features, window), window, classes, record.settings)

        per_hour, share = point.cost, summary["chosen"]["cost_share"]
        if record.hardware:
            per_hour = price(summary["chosen"]["features"]).of_all
            share = (
                per_hour
                / price(record.problem.names_of(record.everything.mask), _window_of(record, record.everything)).of_all
            )
        summary["chosen"] |= {
            "rate_hz": window.rate_hz,
            "window_s": window.seconds,
            "step_s": window.step_s,
            "smooth_s": smooth_s,
            "delay_s": (window.seconds + window.step_s) / 2 + smooth_s,
            "cost_per_hour": per_hour,
            "cost_share_per_hour": share,
            "needs_low_pass": _filtered(record, point),
        }
        add_battery(record, summary, price)
        if record.settings.classifier in ("knn", "forest", "cart"):
            summary["warnings"].append("The costs count a linear classifier in place of this one.")
        if held_out := summary["held_out"]:
            add_minutes(held_out, 60 * float(record.problem.units.hours[0]))
            if record.problem.variants > 1:
                picked = Counter(tuple(self.traits(record, pick.point).items()) for pick in record.picks)
                held_out["rates_picked"] = [dict(own, folds=times) for own, times in picked.most_common()]

    def pictures(self, record: Record) -> list[Picture]:
        size = size_for(len(record.problem.units.class_names))
        return [
            Picture("True against predicted activities over time", partial(plot_timeline, record), size),
            Picture("Minutes per activity", partial(plot_minutes, record), size),
        ]

    def split_feature(self, name: str) -> tuple[str, tuple[int, str]]:
        segment, statistic = split_name(name)[1].split(".")
        return statistic, (SEGMENTS.index(segment), segment)

    def options_to_repeat(self, record: Record, options: dict[str, Any], folder: str) -> dict[str, Any]:
        """On the command line a comma parts the patterns, so a ? stands for one within a name."""
        options = super().options_to_repeat(record, options, folder)
        options |= {"cost": f"{folder}/costs.json", "rate_hz": options.pop("rates_hz", record.data["rate_hz"])}
        if drop := options.get("drop_classes"):
            options["drop_classes"] = [pattern.replace(",", "?") for pattern in drop]
        if merge := options.get("merge_classes"):
            options["merge_classes"] = {pattern.replace(",", "?"): new for pattern, new in merge.items()}
        return options

    def files(self, record: Record) -> dict[str, str | bytes]:
        assert record.detector
        return {"detector.json": record.detector.to_json()}

    def restore(self, record: Record, folder: Path, has_stress_tests: bool) -> None:
        vars(record).update(detector=ActivityDetector.load(folder / "detector.json"))


def _variant_of(record: Record, point: Point) -> dict[str, Any]:
    return record.data["variants"][record.problem.variant_of(point.mask)]


def _window_of(record: Record, point: Point) -> Window:
    variant = _variant_of(record, point)
    return Window(variant["rate_hz"], variant["samples"], variant["step"])


def _filtered(record: Record, point: Point) -> list[str]:
    return [name for name in record.problem.sensors_of(point.mask) if name in _variant_of(record, point)["filtered"]]


TASK = ActivityTask()
