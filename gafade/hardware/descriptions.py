"""What is said of hardware: a battery's life, and the settings that a sensor needs."""

import math
import re
from collections.abc import Mapping
from typing import Any

from gafade.hardware.device import ESTIMATE, Hardware
from gafade.text.numbers import about

CONSUMERS = {
    "accelerometer": "the accelerometer",
    "gyroscope": "the gyroscope",
    "bus": "reading the sensor",
    "waking": "waking",
    "computing": "computing",
    "sleep": "the sleeping processor",
    "board": "the rest of the board",
}


def parts_text(hardware: Hardware) -> str:
    """The three parts."""
    battery = f"{hardware.battery.capacity_mah:g} mAh {hardware.battery.name}".strip()
    return f"{hardware.sensor.name}, {hardware.processor.name} and {battery}"


def sensor_settings(hardware: Hardware, rate_hz: float, has_gyroscope: bool) -> list[str]:
    """How the sensor must be set to deliver what training saw."""
    sensor, (name, mode) = hardware.sensor, hardware.mode_at(rate_hz)
    buffered = hardware.buffer_samples(rate_hz, has_gyroscope)
    meant_hz, layout = mode.rate_meant_by(rate_hz), sensor.buffer
    lines = [
        f"mode: {name}" + f" ({mode.conditions})" * bool(mode.conditions),
        f"rate: {rate_hz:g} Hz" + (f", which is the setting for {meant_hz:g} Hz" if meant_hz != rate_hz else ""),
        f"range: {hardware.range_g:g} g, at {hardware.counts_per_g:g} counts per g in steps of {mode.step_counts}",
        f"filter: a bandwidth of {mode.bandwidth * rate_hz:.3g} Hz" if mode.bandwidth else "filter: none; add none",
        f"buffer: read {buffered} samples at a time, which delays a result by up to {buffered / rate_hz:.2g} s",
    ]
    if layout:
        lines.append(f"watermark: {layout.watermark(buffered, has_gyroscope)} {layout.watermark_in}")
    if layout and layout.conditions:
        lines.append(f"layout: {layout.conditions}")
    if has_gyroscope:
        return [
            *lines,
            f"gyroscope: {sensor.gyroscope_range_deg_s:g} deg/s, at {sensor.counts_per_deg_s:g} counts per deg/s",
        ]
    return [*lines, *["gyroscope: off"] * bool(sensor.counts_per_deg_s)]


def hungriest_device(chosen: Mapping[str, Any]) -> Mapping[str, Any]:
    """The device in a run's summary whose battery ends first."""
    return max(chosen["devices"], key=lambda device: device["current_ua"])


def consumers_of(device: Mapping[str, Any]) -> dict[str, float]:
    """The parts of a device's current, the largest first."""
    currents = device["currents_ua"]
    return {name: currents[name] for name in sorted(currents, key=currents.get, reverse=True) if currents[name]}


def battery_lines(hardware: Hardware, chosen: Mapping[str, Any]) -> list[str]:
    """The battery's life in a run's summary, and what decides it."""
    devices, days, rate_hz = chosen["devices"], chosen["battery_days"], chosen["rate_hz"]
    worst = hungriest_device(chosen)
    shares = [f"{CONSUMERS[name]} {about(current)}" for name, current in consumers_of(worst).items()]
    name, mode = hardware.mode_at(rate_hz)
    lines = [
        f"About {about(days)} days at {about(chosen['current_ua'])} µA: {ESTIMATE}, without the radio",
        f"{parts_text(hardware)}. The sensor runs in its {name} mode at {rate_hz:g} Hz and ±{hardware.range_g:g} g, "
        f"{'with its' if mode.bandwidth else 'without a'} filter, and the scores are for such samples",
        f"In µA: {', '.join(shares)}",
    ]
    if hardware.battery.self_discharge_ua:
        lines.append(f"The days also allow for {about(hardware.battery.self_discharge_ua)} µA of self-discharge")
    if days == 365 * hardware.battery.longest_years:
        lines.append(f"The charge would last longer, but the battery is trusted for {days / 365:g} years at most")
    if len(devices) > 1:
        each = ", ".join(f"{own['placement']} {about(own['battery_days'])}" for own in devices)
        lines.append(f"Each placement has its own battery, and that is the shortest life. In days: {each}")
    return lines


def in_days(message: str, hardware: Hardware) -> str:
    """A message with each limit on the cost as the battery life that it stands for, rounded down."""

    def as_days(limit: re.Match[str]) -> str:
        return f"`min_battery_days={math.floor(100 * hardware.battery.days(float(limit[1])) + 1e-4) / 100:g}`"

    return re.sub(r"`max_cost=([^`]+)`", as_days, message)
