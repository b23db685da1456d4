"""One way to cut recordings, of which a run may try several."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeVar


@dataclass(frozen=True)
class Variant(ABC):
    """A rate, and whatever else a task's cutter is set to.

    `filtered` names the sensors that were low-pass filtered on the way to that rate. `is_searched` says that the search
    chose among such settings, and that the user did not fix them.
    """

    rate_hz: float
    filtered: tuple[str, ...]
    is_searched: bool

    @property
    @abstractmethod
    def cutter_settings(self) -> dict[str, float]:
        """What a search may vary beside the rate. Each name ends in its unit."""

    @abstractmethod
    def described(self) -> dict[str, Any]:
        """Its entry under `data.variants` in a run's files."""

    @property
    def traits(self) -> dict[str, float]:
        """What was searched beside the mask. These become columns of the front."""
        if not self.is_searched:
            return {}
        return {"rate_hz": self.rate_hz, **self.cutter_settings}


AnyVariant = TypeVar("AnyVariant", bound=Variant)
