"""The memory and instructions that an exported detector needs on a microcontroller."""

from collections.abc import Mapping
from statistics import fmean

import numpy as np

from gafade.device.board import DetectorBoard
from gafade.device.firmware import Footprint
from gafade.device.profile import BLOCK
from gafade.falls.costs import typical_events
from gafade.falls.detector import Detector
from gafade.falls.firmware.integer import IntegerDetector
from gafade.recordings.sensors import instrument_of

_UPRIGHT_G = np.array([0.0, 1.0, 0.0])
_PEAK_G = 15.0
_HARNESS = """
fall_detector state;
fall_alarm found;
float sample[FALL_DETECTOR_CHANNELS], out[2];
size_t size;
void init(void) { fall_detector_init(&state); }
void push(void) { out[0] = (float)fall_detector_push(&state, sample, &found); }
void several(void) { out[0] = (float)(int)fall_detector_push_block(&state, sample, size, &found, 1); }
void invalid(void) { size = (size_t)fall_detector_invalid_samples(&state); }
void judge(void) { out[1] = gf_judge(&state); }
"""


_BLOCKS_MEASURED = 70
_INTEGER_HARNESS = f"""
fall_detector state;
fall_alarm found;
int16_t block[{BLOCK} * FALL_DETECTOR_CHANNELS];
int32_t size, out;
void init(void) {{ fall_detector_init(&state); }}
void push(void) {{ out = (int32_t)fall_detector_push_block(&state, block, (size_t)size, &found, 1); }}
void one(void) {{ out = fall_detector_push(&state, block, &found); }}
void judge(void) {{ out = gf_judge(&state); }}
"""


class Board(DetectorBoard):
    """A fall detector in floating point."""

    def __init__(self, sources: Mapping[str, str], target: str) -> None:
        super().__init__(sources, "fall_detector", _HARNESS, "init, push, several, invalid, judge", target)

    def push(self, sample: np.ndarray) -> tuple[int, bool]:
        """The instructions that a sample took, and whether it raised an alarm."""
        self.emulator.write("sample", sample)
        return self.emulator.run("push"), bool(self.emulator.read("out")[0])

    def judge(self, window: np.ndarray) -> tuple[int, float]:
        """The instructions and the score of one event of shape (channels, length)."""
        self.emulator.run("init")
        for sample in window.T:
            self.push(sample)
        return self.emulator.run("judge"), float(self.emulator.read("out")[1])


class IntegerBoard(DetectorBoard):
    """The same for the integer code, which takes counts in blocks."""

    def __init__(self, sources: Mapping[str, str], target: str) -> None:
        super().__init__(sources, "fall_detector", _INTEGER_HARNESS, "init, push, one, judge", target)

    def push(self, counts: np.ndarray) -> tuple[int, int]:
        """The instructions that some samples took in blocks, and how many alarms they raised."""
        instructions = alarms = 0
        for start in range(0, len(counts), BLOCK):
            self.emulator.write("block", block := counts[start : start + BLOCK], "<i2")
            self.emulator.write("size", [len(block)], "<i4")
            instructions += self.emulator.run("push")
            alarms += int(self.emulator.read("out", "<i4")[0])
        return instructions, alarms

    def judge(self, window: np.ndarray) -> tuple[int, int]:
        """The instructions and the result of one event of shape (channels, length)."""
        self.emulator.run("init")
        self.push(window.T)
        return self.emulator.run("judge"), int(self.emulator.read("out", "<i4")[0])


def footprint(
    sources: Mapping[str, str], detector: Detector, integer: IntegerDetector | None, target: str
) -> Footprint:
    """Compile a detector and run it on simulated events, and on a sensor at rest."""
    instruments, stages = list(map(instrument_of, detector.placements)), detector.stages
    events = np.concatenate([typical_events(stages, each) for each in instruments], axis=1)
    still = np.concatenate([_UPRIGHT_G if each.is_accelerometer else np.zeros(each.width) for each in instruments])
    rest = still + np.random.default_rng(0).normal(0, 0.03, (stages.length, len(still)))
    if integer:
        return _measured_in_blocks(IntegerBoard(sources, target), integer, events, rest)
    board = Board(sources, target)
    for sample in rest:  # Until the buffer is full, a sample takes fewer instructions.
        board.push(sample)
    quiet = fmean(board.push(sample)[0] for sample in rest)
    judging = fmean(board.judge(window)[0] for window in events[::3])
    board.emulator.write("size", [1], "<u2")
    for sample in [*_with_peak(rest, stages.pre), *rest]:  # An event that ends inside a block has the deepest stack.
        board.emulator.write("sample", sample)
        board.emulator.run("several")
    return board.footprint_with(quiet, judging)


def _with_peak(samples: np.ndarray, at: int) -> np.ndarray:
    """The samples with one that passes any threshold."""
    peaked = samples.copy()
    peaked[at] = _PEAK_G
    return peaked


def _measured_in_blocks(
    board: IntegerBoard, detector: IntegerDetector, events: np.ndarray, rest: np.ndarray
) -> Footprint:
    counts = detector.counts(rest)
    board.push(counts)
    quiet = board.push(np.resize(counts, (_BLOCKS_MEASURED * BLOCK, counts.shape[1])))[0] / (_BLOCKS_MEASURED * BLOCK)
    judging = []
    for window in events[::3]:
        judging.append(board.judge(detector.counts(window.T).T)[0])
    # An event that ends inside a block has the deepest stack.
    board.push(detector.counts(np.concatenate([_with_peak(rest, detector.detector.stages.pre), rest])))
    return board.footprint_with(quiet, fmean(judging))
