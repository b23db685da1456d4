"""The rates and window lengths that a run on activities tries."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from gafade.activities.features import Window
from gafade.detectors.cutting import Cutter


@dataclass(frozen=True)
class WindowVariant(Cutter):
    """One window at one rate."""

    window: Window

    @property
    def layout(self) -> Window:
        return self.window

    @property
    def cutter_settings(self) -> dict[str, float]:
        return {"window_s": self.window.seconds}

    def described(self) -> dict[str, Any]:
        return {**asdict(self.window), "filtered": list(self.filtered)}


def stored_variants(data: Mapping[str, Any]) -> tuple[WindowVariant, ...]:
    """Those that a run's description of its data has."""
    variants = []
    for entry in data["variants"]:
        window = Window(entry["rate_hz"], entry["samples"], entry["step"])
        variants.append(WindowVariant(window.rate_hz, tuple(entry["filtered"]), len(data["variants"]) > 1, window))
    return tuple(variants)
