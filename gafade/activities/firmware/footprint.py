"""What an exported activity detector takes on a microcontroller."""

from collections.abc import Mapping

import numpy as np

from gafade.activities.features import Window
from gafade.device.board import DetectorBoard
from gafade.device.firmware import Footprint

_HARNESS = """
activity_detector state;
activity_prediction found;
{type} block[ACTIVITY_DETECTOR_WINDOW * ACTIVITY_DETECTOR_CHANNELS];
int32_t size;
const char *volatile name;
void init(void) {{ activity_detector_init(&state); }}
void push(void) {{ activity_detector_push_block(&state, block, (size_t)size, &found, 1); }}
void one(void) {{ name = activity_detector_class_name(activity_detector_push(&state, block, &found)); }}
"""
WINDOWS_MEASURED = 4


class Board(DetectorBoard):
    """An activity detector, in either arithmetic."""

    def __init__(self, sources: Mapping[str, str], is_integer: bool, target: str) -> None:
        self._dtype = "<i2" if is_integer else "<f4"
        harness = _HARNESS.format(type="int16_t" if is_integer else "float")
        super().__init__(sources, "activity_detector", harness, "init, push, one", target)

    def push(self, samples: np.ndarray) -> tuple[int, int]:
        """The instructions that up to a window of samples took, and the number of the latest class."""
        self.emulator.write("block", samples, self._dtype)
        self.emulator.write("size", [len(samples)], "<i4")
        return self.emulator.run("push"), int(self.emulator.read("found", "<i2")[2])

    def footprint(self, window: Window, samples: np.ndarray) -> Footprint:
        """Run it on the samples of a first window and of `WINDOWS_MEASURED` more. Those come a step at a time."""
        self.push(samples[: window.samples])
        in_all = sum(self.push(block)[0] for block in np.split(samples[window.samples :], WINDOWS_MEASURED))
        storing = self.push(samples[: window.step - 1])[0] / max(window.step - 1, 1)
        return self.footprint_with(storing, in_all / WINDOWS_MEASURED - storing * window.step)
