"""The stress tests in a run folder."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from gafade.falls.stress.trials import Tried
from gafade.storage.arrays import npz, opened

_STRESS_ARRAYS = ("condition", "unit", "logits")


def packed(stress: Mapping[int, Sequence[Tried]]) -> bytes:
    """The content of stress.npz."""
    listed = [(fold, tried) for fold, own in stress.items() for tried in own]
    arrays = {f"{name}_{at}": getattr(tried, name) for at, (_, tried) in enumerate(listed) for name in _STRESS_ARRAYS}
    return npz(arrays | {"masks": np.array(json.dumps([(fold, tried.masks) for fold, tried in listed]))})


def unpacked(path: Path) -> dict[int, list[Tried]]:
    """Each fold's tests."""
    stress: dict[int, list[Tried]] = {}
    with opened(path) as arrays:
        for at, (fold, masks) in enumerate(json.loads(str(arrays["masks"]))):
            tried = Tried(tuple(map(tuple, masks)), *(arrays[f"{name}_{at}"] for name in _STRESS_ARRAYS))
            stress.setdefault(fold, []).append(tried)
    return stress
