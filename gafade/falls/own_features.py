"""Adding a user's feature to the catalogue."""

from gafade.errors import InputError
from gafade.falls.features.catalogue import catalogue
from gafade.falls.segmentation import Trigger
from gafade.features import custom
from gafade.recordings.sensors import ACCELEROMETER


def register_feature(function: custom.Function, name: str | None = None) -> custom.Function:
    """Add a feature of your own to the `standard` and `all` sets, on each stage. Use it as a decorator.

    The function takes one stage's samples, shape (n, 3) in g, and the rate in Hz, and returns a number. It is compiled
    if Numba can. It has no C kernel, so price it with `cost="host"`, and register it again wherever its detector loads.
    """
    name = name or function.__name__
    if name not in custom.REGISTERED and f"pre.{name}" in catalogue("all", Trigger().stages(50), ACCELEROMETER):
        raise InputError(f"There is a feature named {name!r} already. Choose another name.")
    custom.register(name, function)
    return function
