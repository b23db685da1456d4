"""Running AVR code in simavr, which counts its cycles. Only measurements on the AVR need this.

The chip is an ATmega1284P. It has the timings of the Uno's ATmega328P, and room for long signals.
"""

import ctypes
import subprocess
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from gafade.device.calls import c_file
from gafade.device.emulator import Machine
from gafade.errors import InputError

FLAGS = ("-std=gnu11", "-Os", "-ffunction-sections", "-fdata-sections")  # As Arduino builds.
_RAM_END, _DATA = 0xFEFF, 0x80_0000  # The linker numbers data from there.
_LINKING = f"-Wl,--gc-sections,--defsym=__stack={_RAM_END},--defsym=__DATA_REGION_LENGTH__={_RAM_END - 0xFF}"
_INSTALL = "Counting an AVR's cycles needs Debian's gcc, gcc-avr, avr-libc and libsimavr-dev, or the like."


def _run(*command: str, folder: str | None = None) -> str:
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    except FileNotFoundError:
        raise InputError(f"{command[0]} is missing. {_INSTALL}") from None
    if done.returncode:
        raise InputError(f"{command[0]} failed. {_INSTALL}\n{done.stderr}")
    return done.stdout


def how_measured() -> dict[str, str]:
    """The tools, for a profile."""
    compiler = f"avr-gcc {_run('avr-gcc', '-dumpversion').strip()}"
    return {"measure": "cycles in a simulator", "compiler": compiler, "flags": " ".join(FLAGS), "emulator": "simavr"}


@cache
def _simavr() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "calls.c").write_text(c_file("simavr.c"), encoding="utf-8")
        _run("cc", "-O2", "-shared", "-fPIC", "calls.c", "-lsimavr", "-o", "calls.so", folder=folder)
        library = ctypes.CDLL(f"{folder}/calls.so")
    library.start.restype = library.memory.restype = ctypes.c_void_p
    library.call.restype = ctypes.c_longlong
    return library


class Avr(Machine):
    """The program of main.c, which may include the other files, with whatever its `entry` reaches."""

    def __init__(self, sources: Mapping[str, str]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            for name, text in {**sources, "start.c": '#include "main.c"\nint main(void) { entry(); }\n'}.items():
                Path(folder, name).write_text(text, encoding="utf-8")
            _run("avr-gcc", "-mmcu=atmega1284p", *FLAGS, _LINKING, "start.c", "-lm", "-o", "image.elf", folder=folder)
            super().__init__((image := Path(folder, "image.elf")).read_bytes())
            self._chip = ctypes.c_void_p(_simavr().start(bytes(image), self.symbols["main"][0], _RAM_END))
        if not self._chip:
            raise RuntimeError("simavr could not start the program.")
        self._data = _simavr().memory(self._chip) - _DATA

    def run(self, function: str) -> int:
        if (cycles := _simavr().call(self._chip, self.symbols[function][0])) < 0:
            raise RuntimeError(f"{function} crashed in simavr.")
        return cycles

    def _write(self, address: int, content: bytes) -> None:
        ctypes.memmove(self._data + address, content, len(content))

    def _read(self, address: int, size: int) -> bytes:
        return ctypes.string_at(self._data + address, size)

    @property
    def constants_in_ram(self) -> int:
        return sum(section["sh_size"] for section in self._sections if section.name == ".data")

    @property
    def stack_bytes(self) -> int:
        """The RAM starts as zeros."""
        end = self.symbols["_end"][0]
        return len(self._read(end, _DATA + _RAM_END - end).lstrip(b"\0"))
