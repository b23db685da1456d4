"""The picture of where a battery's charge goes."""

import numpy as np
from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.errors import InputError
from gafade.hardware.descriptions import CONSUMERS, consumers_of, hungriest_device, parts_text
from gafade.hardware.device import ESTIMATE
from gafade.hardware.named import EXAMPLE
from gafade.runs.result import Result
from gafade.runs.summary import summarise
from gafade.text.numbers import about

CURRENT_SIZE = (8.0, 3.8)


def plot_current(run: Result, *, ax: Axes | None = None) -> Axes:
    """The mean current of each consumer, in the chosen detector's device with the shortest battery life."""
    if (hardware := run.hardware) is None:
        raise InputError(f"This run has no currents. Select with parts, as in {EXAMPLE}.")
    chosen = (getattr(run, "summary", None) or summarise(run))["chosen"]
    devices, device = chosen["devices"], hungriest_device(chosen)
    currents, ax = consumers_of(device), drawing.axes(ax, CURRENT_SIZE)
    bars = ax.barh(-np.arange(len(currents)), list(currents.values()), color=drawing.BLUE)
    labels = [f"{about(current)} µA, {current / device['current_ua']:.1%}" for current in currents.values()]
    ax.bar_label(bars, labels, padding=4)
    ax.set_yticks(-np.arange(len(currents)), [CONSUMERS[name].removeprefix("the ") for name in currents])
    ax.set_xlim(0, 1.3 * max(currents.values()))
    ax.set_xlabel(f"Mean current (µA): {ESTIMATE}, without the radio")
    title = f"{about(device['current_ua'])} µA and about {about(device['battery_days'])} days"
    title += f" at the {device['placement']}"
    if len(devices) > 1:
        title += f", the shortest of {len(devices)} devices"
    title += f"\n{parts_text(hardware)}"
    if hardware.battery.self_discharge_ua:
        title += f"\nThe days also allow for {about(hardware.battery.self_discharge_ua)} µA of self-discharge"
    ax.set_title(drawing.literal(title), loc="left", fontsize="medium")
    return ax
