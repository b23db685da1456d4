"""DEAP's operators, drawing from a run's own random generator."""

import sys
from collections.abc import Callable
from random import Random
from types import FunctionType
from typing import Any


def drawing_from(rng: Random, operator: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of one of DEAP's operators in which the name `random` means `rng`.

    DEAP draws from Python's global generator, so a run would depend on whatever else draws from it. The other
    functions of the operator's module are copied too, since they call each other.
    """
    names: dict[str, Any] = vars(sys.modules[operator.__module__]) | {"random": rng}
    for name, each in list(names.items()):
        if isinstance(each, FunctionType) and each.__module__ == operator.__module__:
            names[name] = FunctionType(each.__code__, names, name, each.__defaults__, each.__closure__)
    return names[operator.__name__]
