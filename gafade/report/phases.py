"""The picture of one mobility test."""

import textwrap
from itertools import cycle

from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.clinic.phases import Trial

SIZE = (9.5, 4.0)
_SHADES = {"stand": drawing.ORANGE, "rise": drawing.ORANGE, "sit": drawing.PURPLE, "turn": drawing.SKY}


def draw_trial(trial: Trial, ax: Axes | None = None) -> Axes:
    """The signals that the phases are found from, with the phases behind them."""
    ax = drawing.axes(ax, SIZE)
    for (label, values), colour in zip(trial.curves.items(), cycle((drawing.VERMILION, drawing.BLUE, drawing.GREY))):
        ax.plot(trial.time_s, values, color=colour, lw=0.7 if colour == drawing.GREY else 1.3, label=label)
    names = [phase.name for phase in trial.phases]
    for at, phase in enumerate(trial.phases):
        span_s = trial.time_s[phase.start], trial.time_s[min(phase.stop, len(trial.time_s) - 1)]
        is_repeated, text = names.count(phase.name) > 1, phase.name.replace("_", " ")
        entry = text if is_repeated and names.index(phase.name) == at else None
        ax.axvspan(
            *span_s, color=_SHADES.get(phase.name.partition("_")[0], drawing.GREEN), alpha=0.2, lw=0, label=entry
        )
        if not is_repeated:
            where = ax.get_xaxis_transform()
            ax.text(
                sum(span_s) / 2, 0.98, text.replace(" ", "\n"), transform=where, ha="center", va="top", size="small"
            )
    ax.margins(x=0, y=0.18)
    title = trial.name + f": left out, since {trial.why_not}" * bool(trial.why_not)
    ax.set_title(drawing.literal(textwrap.fill(title, 80)), loc="left")
    ax.set(xlabel="Time (s)", ylabel="In the legend's units")
    drawing.legend(ax)
    return ax
