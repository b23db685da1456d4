"""Pickles of public classes name the modules of their parts. This keeps those names valid where a part has moved."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# By the module that no longer exists and the name there: today's module and name.
_MOVED = {
    "gafade.networks": {"Branches": ("gafade.numerics.networks", "Branches")},
    "gafade.task.scores": {"Activities": ("gafade.task.units", "CountedUnits")},
    "gafade.wording": {"Setting": ("gafade.text.options", "Setting")},
}


class _MovedModules:
    """A finder and loader for Python's import system."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for old_name, (home, name) in _MOVED[module.__name__].items():
            setattr(module, old_name, getattr(import_module(home), name))


def keep_moved_modules_importable() -> None:
    """Python asks this finder last, so it is used only for modules that do not exist."""
    sys.meta_path.append(_MovedModules())  # type: ignore[arg-type]
