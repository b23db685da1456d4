"""Choose the sensors and features of a wearable fall detector by F-score, compute cost and sensor count.

The names here are the whole public interface. Each is imported on first use, so that the command line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gafade.api.jobs import select as select

_HOMES = {
    "Alarm": "detection.detector",
    "Dataset": "data.model",
    "Detector": "detection.detector",
    "GAFadeSelector": "selection.selector",
    "InputError": "errors",
    "Run": "api.run",
    "compare": "api.jobs",
    "evaluate": "api.jobs",
    "load": "data.load",
    "load_run": "api.run",
    "plot_front": "report.front",
    "register_feature": "features.catalogue",
    "select": "api.jobs",
    "simulate": "data.simulate",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("gafade")
    if name not in _HOMES:
        raise AttributeError(f"module 'gafade' has no attribute {name!r}")
    return getattr(import_module(f"gafade.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
