"""What a picture of a front shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gafade.text.names import joined
from gafade.text.numbers import amount, count

_LONGEST_NAMES = 50


class Row(NamedTuple):
    """A row of a front. `held_out` and its 95% `interval` are those of its budget. `details` are sentences about it."""

    cost: float
    search: float
    sensors: Sequence[str]
    features: Sequence[str]
    held_out: float | None = None
    interval: Sequence[float] | None = None
    setup: str = ""
    details: Sequence[str] = ()

    @property
    def score(self) -> float:
        """The best estimate that there is."""
        return self.search if self.held_out is None else self.held_out


class Mark(NamedTuple):
    """A point with a label of its own. One without a score is only a cost."""

    label: str
    cost: float
    score: float | None
    interval: Sequence[float] | None = None


@dataclass(frozen=True)
class Chart:
    """`rows`, of which number `chosen` is marked as `choice`, beside the mark of `everything`.

    `cost_notes` label some costs inside the axes.
    """

    title: str
    rows: Sequence[Row]
    chosen: int
    choice: Mark
    everything: Mark
    cost_label: str
    score_name: str
    has_sensors: bool
    cost_notes: Sequence[tuple[float, str]] = field(default_factory=tuple)

    @property
    def is_held_out(self) -> bool:
        """Whether the rows have more than search scores."""
        return self.rows[0].held_out is not None


def short(names: Sequence[str], most: int = _LONGEST_NAMES) -> str:
    """As many names as fit in a label.

    >>> short(["left_arm", "right_arm", "torso"], 24)
    'left_arm, right_arm +1'
    """
    texts = [" ".join(joined(names[:shown], ", ").split()) for shown in range(min(len(names), most), 0, -1)]
    for shown, text in zip(range(len(texts), 0, -1), texts, strict=True):
        if len(text := text + f" +{len(names) - shown}" * (shown < len(names))) <= most:
            return text
    return f"{texts[-1][: most - 1]}…"


def headline(row: Row, has_sensors: bool, whole_cost: float) -> str:
    """What a row takes.

    >>> headline(Row(5, 0.9, ["waist"], "ab"), True, 40)
    '1 sensor (waist) with 2 features, at 12.5% of the cost of all'
    """
    sensors = f"{count(len(row.sensors), 'sensor')} ({short(row.sensors)}) with " * has_sensors
    share = f", at {amount(100 * row.cost / whole_cost)}% of the cost of all" if whole_cost else ""
    return f"{sensors}{count(len(row.features), 'feature')}{share}"
