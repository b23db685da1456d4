"""What a picture of a front shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gafade.text.names import short
from gafade.text.numbers import count, percent


class Row(NamedTuple):
    """A row of a front. Choosing it gives its `held_out` score and 95% `interval`. `details` describe it."""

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


def headline(row: Row, has_sensors: bool, whole_cost: float, per: str = "") -> str:
    """What a row takes. Its cost is `per` something, if that needs saying.

    >>> headline(Row(5, 0.9, ["waist"], "ab"), True, 40, "event")
    '1 sensor (waist) with 2 features, at 12.5% of the cost of all per event'
    """
    text = count(len(row.features), "feature")
    if has_sensors:
        text = f"{count(len(row.sensors), 'sensor')} ({short(row.sensors)}) with {text}"
    if whole_cost:
        text += f", at {percent(row.cost / whole_cost)} of the cost of all"
        text += f" per {per}" if per else ""
    return text
