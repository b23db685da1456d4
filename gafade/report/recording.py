"""Pictures of recordings."""

import io
from collections import Counter
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gafade.charts import drawing
from gafade.errors import InputError, listing
from gafade.falls.detector import Detector
from gafade.falls.segmentation import find_events
from gafade.recordings.model import Dataset, Recording, by_priority
from gafade.recordings.quality import magnitude
from gafade.recordings.sensors import Instrument, Sensor, instrument_of

PICTURE_KINDS = ("png", "svg", "pdf")
_MOST_RECORDINGS, _MOST_SENSORS, _LONGEST_S = 6, 6, 120


def overview(dataset: Dataset, kind: str) -> bytes:
    """A picture with a row for each of a few recordings, and a column for each sensor."""
    shown, sensors = _examples(dataset), dataset.placements[:_MOST_SENSORS]
    figure = Figure(figsize=(max(4.2 * len(sensors), 8), 0.8 + 1.9 * len(shown)), layout="constrained")
    for recording, row in zip(shown, figure.subplots(len(shown), len(sensors), squeeze=False), strict=True):
        labels = listing(dict.fromkeys(each.label or each.name for each in recording.activities), 2)
        for sensor, ax in zip(sensors, row, strict=True):
            if sensor in recording.signals:
                _draw_excerpt(drawing.axes(ax), recording, sensor)
                ax.set_ylabel(drawing.literal(f"{sensor[-24:]} ({instrument_of(sensor).unit})"))
            else:
                ax.set_axis_off()
                ax.text(0.5, 0.5, drawing.literal(f"no {sensor[-24:]}"), ha="center", color=drawing.GREY)
        title = ", ".join(filter(None, (recording.subject[-20:], recording.name[-70:], labels[:40])))
        row[0].set_title(drawing.literal(title), loc="left", fontsize="medium")
    handles = {str(line.get_label()): line for ax in figure.axes for line in ax.lines}
    figure.legend(handles.values(), handles, loc="outside upper right", ncols=4, frameon=False)
    figure.supxlabel("Time (s). At rest an accelerometer's magnitude should be 1 g.", fontsize="medium")
    figure.savefig(image := io.BytesIO(), format=kind, dpi=100)
    return image.getvalue()


def _examples(dataset: Dataset) -> list[Recording]:
    """Falls and others in turn, with as many different labels, subjects and sensors as can be."""
    left, shown, seen = list(dataset.recordings), list[Recording](), Counter[object]()

    def traits(each: Recording) -> tuple[object, ...]:
        return each.falls > 0, ("of", *(own.name for own in each.activities[:1])), each.subject

    while left and len(shown) < _MOST_RECORDINGS:
        shown.append(best := min(left, key=lambda each: (*(seen[own] for own in traits(each)), -len(each.signals))))
        seen.update(traits(best))
        left.remove(best)
    return shown


def _draw_excerpt(ax: Axes, recording: Recording, sensor: str) -> None:
    """Of a long recording, the two minutes around its first sensor's highest peak."""
    length = round(_LONGEST_S * recording.rate_hz)
    peak = int(magnitude(next(iter(recording.signals.values()))).argmax())
    start = max(min(peak - length // 2, len(recording) - length), 0)
    values = recording.signals[sensor][start : start + length]
    _draw_signal(ax, (start + np.arange(len(values))) / recording.rate_hz, values, instrument_of(sensor))
    ax.margins(x=0)


def _draw_signal(ax: Axes, time_s: np.ndarray, values: np.ndarray, instrument: Instrument) -> None:
    colours = cycle((drawing.BLUE, drawing.GREEN, drawing.PURPLE))
    for signal, channel, colour in zip(values.T, instrument.channels, colours, strict=False):
        ax.plot(time_s, signal, color=colour, lw=0.8, label=channel)
    if instrument.is_accelerometer:
        ax.plot(time_s, magnitude(values), color="black", lw=1.1, label="magnitude")


def plot_recording(
    recording: Recording, detector: Detector | None = None, *, placement: str | None = None, ax: Axes | None = None
) -> Axes:
    """One sensor's signal, by default the trigger's. With a detector, also its threshold, events and alarms."""
    if detector and not isinstance(detector, Detector):
        raise InputError("plot_recording draws a fall detector's events. For activities, use plot_timeline.")
    placement = placement or (detector.placements if detector else by_priority(list(recording.signals)))[0]
    values, ax = recording.samples([placement]), drawing.axes(ax, (9.0, 3.8))
    time_s = np.arange(len(values)) / recording.rate_hz
    sensor = Sensor.named(placement)
    instrument = sensor.instrument
    _draw_signal(ax, time_s, values, instrument)
    if len(recording.activities) > 1:
        spans = np.array([(each.start, each.stop) for each in recording.activities if each.is_fall]).reshape(-1, 2)
        where = ax.get_xaxis_transform()
        ax.hlines(
            [0.02] * len(spans),
            *(spans / recording.rate_hz).T,
            transform=where,
            color=drawing.GREY,
            lw=4,
            label="labelled fall",
        )
    if detector:
        if instrument.is_accelerometer:
            ax.axhline(detector.trigger.threshold_g, color=drawing.GREY, ls="--", lw=0.9, label="threshold")
        _draw_events(ax, recording, detector)
    ax.margins(x=0, y=0.12)
    quantity = "Acceleration" if instrument.is_accelerometer else instrument.name.capitalize()
    ax.set(
        xlabel="Recorded time (s)", ylabel=drawing.literal(f"{quantity} at the {sensor.placement} ({instrument.unit})")
    )
    ax.set_title(drawing.literal(recording.name[-80:]), loc="left", fontsize="medium")
    drawing.legend(ax)
    return ax


def _draw_events(ax: Axes, recording: Recording, detector: Detector) -> None:
    alarms, stages, rate_hz = detector.detect(recording), detector.stages, recording.rate_hz
    peaks = find_events(recording.signals[detector.placements[0]], detector.trigger, rate_hz)
    where = ax.get_xaxis_transform()
    for name, start, length, colour in (
        ("pre-impact", -stages.pre, stages.pre, drawing.SKY),
        ("impact", 0, stages.impact, drawing.ORANGE),
        ("post-impact", stages.impact, stages.post, drawing.GREY),
    ):
        spans = [((peak + start) / rate_hz, length / rate_hz) for peak in peaks]
        ax.broken_barh(spans, (0, 1), transform=where, color=colour, alpha=0.2, lw=0, label=name if spans else None)
    if alarms:
        at_s = [alarm.sample / rate_hz for alarm in alarms]
        ax.plot(at_s, [0.97] * len(at_s), "v", transform=where, color=drawing.VERMILION, ms=9, label="alarm")
