"""An exported detector running on an emulated processor."""

from collections.abc import Mapping

from gafade.device.calls import c_file
from gafade.device.firmware import Footprint
from gafade.device.targets import running


class DetectorBoard:
    """`harness` defines the detector `state`, a result `found`, and the `jobs`, of which one is init.

    They must call each of the detector's functions, so that all are linked. `name` is the prefix of those.
    """

    def __init__(self, sources: Mapping[str, str], name: str, harness: str, jobs: str, target: str) -> None:
        unpack = c_file("buffer_job.c").replace("DETECTOR_", f"{name.upper()}_").replace("detector_", f"{name}_")
        entry = f"void (*const volatile jobs[])(void) = {{{jobs}, unpack}};\nvoid entry(void) {{ jobs[0](); }}\n"
        self.emulator = running({**sources, "main.c": f'#include "{name}.c"\n{harness}{unpack}{entry}'}, target)
        self.emulator.run("init")
        self._unpacking_stack_bytes = 0
        if "raw_sizes" in self.emulator.symbols:
            self.emulator.run("unpack")
            self._unpacking_stack_bytes = self.emulator.stack_bytes

    def footprint_with(self, per_sample: float, per_event: float) -> Footprint:
        """The footprint after it has run. The stack of unpacking bytes lies on top of that of the samples."""
        emulator = self.emulator
        stack_bytes = emulator.stack_bytes + self._unpacking_stack_bytes
        ram_bytes = emulator.symbols["state"][1] + emulator.constants_in_ram + stack_bytes
        return Footprint(emulator.flash_bytes, ram_bytes, per_sample, per_event)
