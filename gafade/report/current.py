"""The picture of where a battery's charge goes."""

import numpy as np
from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.errors import InputError
from gafade.hardware.descriptions import CONSUMERS, hungriest_device, parts_text, with_self_discharge
from gafade.hardware.device import ESTIMATE
from gafade.hardware.named import EXAMPLE
from gafade.runs.result import Result
from gafade.runs.summary import summarise
from gafade.text.numbers import amount

CURRENT_SIZE = (8.0, 3.8)


def plot_current(run: Result, *, ax: Axes | None = None) -> Axes:
    """The mean current of each consumer, in the chosen detector's device with the shortest battery life."""
    if (hardware := run.hardware) is None:
        raise InputError(f"This run has no currents. Select with parts, as in {EXAMPLE}.")
    chosen = (getattr(run, "summary", None) or summarise(run))["chosen"]
    devices, device = chosen["devices"], hungriest_device(chosen)
    currents, ax = with_self_discharge(hardware, device), drawing.axes(ax, CURRENT_SIZE)
    colours = [drawing.GREY if name == "self_discharge" else drawing.BLUE for name in currents]
    bars = ax.barh(-np.arange(len(currents)), list(currents.values()), color=colours)
    total = sum(currents.values())
    ax.bar_label(bars, [f"{amount(own)} µA, {own / total:.1%}" for own in currents.values()], padding=4)
    ax.set_yticks(-np.arange(len(currents)), [CONSUMERS[name].removeprefix("the ") for name in currents])
    ax.set_xlim(0, 1.3 * max(currents.values()))
    ax.set_xlabel(f"Mean current (µA): {ESTIMATE}, without the radio")
    life = f"About {amount(device['battery_days'])} days at the {device['placement']}"
    shortest = f", the shortest of {len(devices)} devices" * (len(devices) > 1)
    ax.set_title(drawing.literal(f"{life}{shortest}\n{parts_text(hardware)}"), loc="left")
    return ax
