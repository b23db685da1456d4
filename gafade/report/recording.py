"""The picture of one recording."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from gafade import drawing
from gafade.falls.detector import Detector
from gafade.falls.segmentation import find_events
from gafade.recordings.model import Recording, by_priority
from gafade.recordings.quality import magnitude
from gafade.recordings.sensors import Sensor


def plot_recording(
    recording: Recording, detector: Detector | None = None, *, placement: str | None = None, ax: Axes | None = None
) -> Axes:
    """One sensor's signal, by default the trigger's. With a detector, also its threshold, events and alarms."""
    placement = placement or (detector.placements if detector else by_priority(list(recording.signals)))[0]
    values, ax = recording.samples([placement]), drawing.axes(ax, (9.0, 3.8))
    time_s = np.arange(len(values)) / recording.rate_hz
    sensor = Sensor.named(placement)
    instrument = sensor.instrument
    for signal, channel, colour in zip(
        values.T, instrument.channels, cycle((drawing.BLUE, drawing.GREEN, drawing.PURPLE))
    ):
        ax.plot(time_s, signal, color=colour, lw=0.8, label=channel)
    if instrument.is_accelerometer:
        ax.plot(time_s, magnitude(values), color="black", lw=1.1, label="magnitude")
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
