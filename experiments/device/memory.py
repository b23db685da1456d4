"""The estimate of flash and RAM against compiled random detectors. With --fit, the estimate is made anew from them.

Fitting writes gafade/device/measured.json. Do it after changing the C, with about 300 detectors of other seeds than a
check has. Compiled sizes are kept in the cache folder, so delete it first.
"""

import json
import math
from collections import Counter
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.optimize import nnls

import gafade
from experiments.common import arguments, print_table
from experiments.device.random_detectors import random_firmware
from gafade.device import memory
from gafade.device.calls import FLOAT_KERNELS, INTEGER_KERNELS, definitions
from gafade.device.firmware import Firmware
from gafade.device.memory import TARGETS, Target
from gafade.falls.firmware.export import FallFirmware
from gafade.falls.firmware.footprint import Board, IntegerBoard
from gafade.falls.segmentation import Trigger
from gafade.hardware.named import hardware_named
from gafade.models.linear import Linear
from gafade.recordings.sensors import ACCELEROMETER
from gafade.task.profile import CYCLES

_FOLDS = 10
# For flash and for RAM, the margin is so many times the one that would just have done in cross-validation.
_CAUTIONS = (1.45, 2.0)
_FRAMES = {
    "plain": ("lis2dw12", bytes(6)),
    "tags": ("adxl362", b"\0\0\0\x40\0\x80"),
    "headers": ("bmi270", b"\x84" + bytes(6)),
}
_SAMPLES = 24


def compiled(firmware: Firmware, core: str) -> tuple[int, int]:
    """Its flash and RAM. Instructions are not counted, which is far quicker."""
    with nullcontext() if core == "avr" else patch("unicorn.Uc.hook_add"):
        footprint = firmware.footprint(core)
    return footprint.flash_bytes, footprint.ram_bytes


def built(target: Target) -> tuple[list[Firmware], np.ndarray]:
    """The detectors, and their compiled flash and RAM."""
    seeds = range(given.seed, given.seed + given.detectors)
    detectors = [random_firmware(seed, target) for seed in seeds]
    given.cache.mkdir(parents=True, exist_ok=True)
    sizes = []
    for seed, firmware in zip(seeds, detectors, strict=True):
        kept = given.cache / f"{target.name}-{seed}.json"
        if not kept.exists():
            kept.write_text(json.dumps(compiled(firmware, target.core)))
        sizes.append(json.loads(kept.read_text()))
    return detectors, np.array(sizes, float)


def with_margin(
    numbers: np.ndarray, sizes: np.ndarray, known: np.ndarray, is_in_all: np.ndarray, caution: float
) -> np.ndarray:
    """The bytes of each piece by least squares, with a margin from cross-validation.

    The margin is a share of each piece, and some bytes on the pieces of which one `is_in_all` detectors.
    """
    rest = sizes - known
    scale = rest + np.median(rest)

    def fitted(rows: np.ndarray) -> np.ndarray:
        return nnls(numbers[rows] / scale[rows, None], (rest / scale)[rows], maxiter=10_000)[0]

    fold, predicted = np.arange(len(sizes)) % _FOLDS, np.zeros(len(sizes))
    for held in range(_FOLDS):
        predicted[fold == held] = numbers[fold == held] @ fitted(fold != held)
        has_new_piece = numbers[:, ~numbers[fold != held].any(axis=0)].any(axis=1)
        predicted[has_new_piece] = np.maximum(predicted, rest)[has_new_piece]  # It says nothing of the margin.
    margins = [(share, max((rest - (1 + share) * predicted).max(), 0)) for share in np.arange(0.03, 0.5, 0.01)]
    share, extra = min(margins, key=lambda margin: np.median((margin[0] * predicted + margin[1]) / sizes))
    return fitted(fold >= 0) * (1 + caution * share) + caution * extra * is_in_all


def pieces_of(target: Target, detectors: list[Firmware], sizes: np.ndarray) -> dict[str, list[float]]:
    """The flash and the RAM of each piece. A kernel that no detector had is taken to be like the largest."""
    counted, known = [], []
    for firmware in detectors:
        parts = firmware.contents_on(target.core).parts(range(len(firmware.detector.features)))
        counted.append(Counter())
        for part in parts:
            counted[-1].update(part.pieces)
        known.append([sum(part.table_bytes for part in parts), sum(part.state_bytes for part in parts)])
    names = sorted(set().union(*counted))
    numbers = np.array([[pieces[name] for name in names] for pieces in counted], float)
    is_task, known_sizes = np.isin(names, ["falls", "activities"]), np.array(known)
    # With one feature, a compiler may drop the table that says which one a split tests.
    rows = np.array([1 not in (pieces["input of trees"], pieces["input of a tree"]) for pieces in counted])
    flash = with_margin(numbers[rows], sizes[rows, 0], known_sizes[rows, 0], is_task, _CAUTIONS[0])
    by_kind = flash, with_margin(numbers, sizes[:, 1], known_sizes[:, 1], is_task, _CAUTIONS[1])
    pieces = {name: [math.ceil(100 * size) / 100 for size in pair] for name, *pair in zip(names, *by_kind, strict=True)}
    for word in ("kernel", "call"):
        largest = np.max([pair for name, pair in pieces.items() if name.startswith(word)], axis=0).tolist()
        for kernel in definitions(INTEGER_KERNELS if target.is_integer else FLOAT_KERNELS):
            pieces.setdefault(f"{word} {kernel}", largest)
    return pieces


def unpacking_cycles(target: Target, sensor: str, frame: bytes) -> float:
    """What a value of the buffer costs beyond pushing it, in a fall detector at rest."""
    model = Linear(np.zeros(1), np.ones(1), {"weights": np.ones(1), "intercept": 0.0})
    detector = gafade.Detector(["a"], 25, Trigger(), ["a.impact.max"], model)
    hardware = hardware_named(f"{sensor},nrf52840,1Ah")
    scales = {ACCELEROMETER: 2048.0} if target.is_integer else None
    sources = FallFirmware(detector.on(replace(hardware, is_integer=target.is_integer)), scales).sources()
    board = (IntegerBoard if target.is_integer else Board)(sources, target.core + CYCLES)
    board.emulator.write("raw", list(frame * _SAMPLES), "u1")
    board.emulator.write("raw_sizes", [len(frame) * _SAMPLES], "<u2")
    with_bytes = [board.emulator.run("unpack") for _ in range(12)]
    if isinstance(board, IntegerBoard):
        without = [board.push(np.zeros((_SAMPLES, 3)))[0] for _ in range(8)]
    else:
        without = [_SAMPLES * board.push(np.zeros(3))[0]]
    return round(float(np.mean(with_bytes[4:]) - np.mean(without)) / (3 * _SAMPLES), 1)


def fit(targets: list[Target]) -> None:
    path = Path(memory.__file__).with_name("measured.json")
    for target in targets:
        cycles = {kind: unpacking_cycles(target, *part) for kind, part in _FRAMES.items()}
        of_target = {"unpacking_cycles": cycles, "pieces": pieces_of(target, *built(target))}
        content = json.loads(path.read_text(encoding="utf-8")) | {target.name: of_target}
        path.write_text(json.dumps(content, sort_keys=True) + "\n", encoding="utf-8")


def row(target: Target) -> list[str]:
    detectors, sizes = built(target)
    over = np.array([firmware.estimated_memory(target.core) for firmware in detectors]) / sizes - 1
    return [target.name, *(f"{shares.min():.1%}, {np.median(shares):.1%}, {shares.max():.1%}" for shares in over.T)]


if __name__ == "__main__":
    names = ",".join(target.name for target in TARGETS)
    given = arguments(__doc__, targets=names, detectors=40, seed=0, fit=0, cache=Path("results/memory"))
    chosen = [target for target in TARGETS if target.name in given.targets.split(",")]
    if given.fit:
        fit(chosen)
    else:
        print_table(["target", "flash over: least, median, most", "RAM over"], map(row, chosen))
