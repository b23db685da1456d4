"""An activity detector's decider: a filter over time, a label for the unknown, and events. Each part is optional."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gafade.activities.deciding.events import EventRule
from gafade.activities.deciding.filter import MOST_PENALTY, ClassFilter
from gafade.activities.deciding.novelty import Novelty
from gafade.errors import InputError

MOST_IN_A_ROW = 255


@dataclass(frozen=True, eq=False)
class Decider:
    """Without any part, each window gets the class with the highest score."""

    filter: ClassFilter | None = None
    novelty: Novelty | None = None
    events: EventRule | None = None

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        """Read what `to_dict` wrote."""
        class_filter = novelty = events = None
        if content.get("filter"):
            class_filter = ClassFilter(**{name: np.array(values, float) for name, values in content["filter"].items()})
        if content.get("novelty"):
            means, deviations = (np.array(content["novelty"][name], float) for name in ("means", "deviations"))
            novelty = Novelty(means, deviations, float(content["novelty"]["limit"]))
        if content.get("events"):
            events = EventRule(np.array(content["events"]["is_event"], bool), int(content["events"]["in_a_row"]))
        return cls(class_filter, novelty, events)

    def to_dict(self) -> dict[str, Any]:
        """Plain lists and numbers."""
        parts = {name: part for name, part in vars(self).items() if part}
        return {
            name: {key: np.asarray(value).tolist() for key, value in vars(part).items()} for name, part in parts.items()
        }

    def require_suits(self, classes: int, features: int) -> None:
        """Refuse parts that belong to another model, or that are damaged."""
        checks: list[Any] = []
        if self.filter:
            checks.append(self.filter.offsets.shape == self.filter.stays.shape == (classes,))
            checks.append(self.filter.switches.shape in ((classes, 1), (classes, classes)))
            checks += [np.abs(values).max(initial=0) <= MOST_PENALTY for values in vars(self.filter).values()]
        if self.novelty:
            checks.append(self.novelty.means.shape == self.novelty.deviations.shape == (classes, features))
            checks += [np.isfinite(values).all() for values in vars(self.novelty).values()]
            checks.append((self.novelty.deviations > 0).all() and self.novelty.limit >= 0)
        if self.events:
            checks.append(self.events.is_event.shape == (classes,) and 1 <= self.events.in_a_row <= MOST_IN_A_ROW)
        if not all(checks):
            raise InputError(f"its decider does not fit its {classes} classes and {features} features.")
