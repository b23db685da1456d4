"""The costs that a run stores. Those of kernels go by signal length, so that they serve any rate and segment."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from gafade.errors import InputError
from gafade.storage.formats import reading_json, to_json

INTEGER, CYCLES = "-integer", "-cycles"
IN_INSTRUCTIONS = ("cortex-m4", "cortex-m0", f"cortex-m4{INTEGER}", f"cortex-m0{INTEGER}")
SHIPPED = (*IN_INSTRUCTIONS, *(name + CYCLES for name in (*IN_INSTRUCTIONS, "avr", f"avr{INTEGER}")))
BUILT_IN = (*SHIPPED, "host")
# The keys of a stored profile, where they differ from the fields.
_STORED_KEYS = {"event_finding": "trigger", "how_measured": "method"}


@dataclass(frozen=True)
class Profile:
    """What work costs on one processor, in `unit`.

    `kernels` holds (length, cost) points for each kernel. `weighing` is the classifier's work for one feature,
    and `judging` is the fixed work per event. `event_finding` is the state machine's work per sample, and `buffering`
    is the work of storing one accelerometer's sample. `how_measured` names the compiler and the other tools.
    A profile made from a user's table has `features` instead, a cost for each name, and in `sensors` a cost that all
    of a sensor's features share. `windows` has the work of an activity detector besides its kernels: for each sample,
    each sensor's sample, window, class, feature and weight, and for smoothing a feature. Its decider
    works for each class of the filter, each pair of classes in their order, each distance of a feature from a class,
    and for events. `models` has the work of boosted trees: for each tree, each split that is passed, and each output
    of a leaf.
    """

    name: str
    unit: str
    kernels: Mapping[str, Sequence[Sequence[float]]] = field(default_factory=dict)
    weighing: float = 0.0
    judging: float = 0.0
    event_finding: float = 0.0
    buffering: float = 0.0
    features: Mapping[str, float] = field(default_factory=dict)
    how_measured: Mapping[str, str] = field(default_factory=dict)
    sensors: Mapping[str, float] = field(default_factory=dict)
    windows: Mapping[str, float] = field(default_factory=dict)
    models: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        numbers = [self.weighing, self.judging, self.event_finding, self.buffering, *self.features.values()]
        numbers += [*self.sensors.values(), *self.windows.values(), *self.models.values()]
        measured = [cost for points in self.kernels.values() for _, cost in points]
        if not all(0 <= number < math.inf for number in numbers) or not all(0 < cost < math.inf for cost in measured):
            raise InputError("a cost is negative or not a finite number.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of gafade 0.3.0 has no `models`."""
        vars(self).update({"models": {}} | state)

    @classmethod
    def load(cls, path: Path) -> "Profile":
        """Read a stored profile."""
        with reading_json(path, "cost profile") as content:
            fields = {key: name for name, key in _STORED_KEYS.items()}
            return cls(**{fields.get(key, key): value for key, value in content.items()})

    @property
    def is_integer(self) -> bool:
        """Whether it has the costs of the integer code."""
        return self.how_measured.get("arithmetic") == "integer"

    def to_json(self) -> str:
        """The text of a stored profile."""
        return to_json({_STORED_KEYS.get(name, name): value for name, value in asdict(self).items()}, indent=None)
