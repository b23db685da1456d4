"""Running a microcontroller's code, and counting its instructions or cycles."""

import io
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from gafade.device.thumb import timing_of

_STACK, _STACK_BYTES = 0x3000_0000, 0x1_0000
_RETURN = 0x3800_0000
_PAINT = b"\xa5"
_ALLOCATED = 2


class Machine(ABC):
    """An ELF image in memory. `flash_bytes` is the size of its code and constants."""

    def __init__(self, image: bytes) -> None:
        from elftools.elf.elffile import ELFFile

        elf: Any = ELFFile(io.BytesIO(image))
        self.symbols = {
            each.name: (each["st_value"], each["st_size"]) for each in elf.get_section_by_name(".symtab").iter_symbols()
        }
        self._sections = [each for each in elf.iter_sections() if each["sh_flags"] & _ALLOCATED]
        self.flash_bytes = sum(each["sh_size"] for each in self._sections if each["sh_type"] == "SHT_PROGBITS")

    @abstractmethod
    def run(self, function: str) -> int:
        """Call a function without arguments, and return how many instructions or cycles it took."""

    @property
    @abstractmethod
    def stack_bytes(self) -> int:
        """The deepest that the stack has been."""

    @property
    def constants_in_ram(self) -> int:
        """The bytes of constants that the core cannot read from flash."""
        return 0

    @abstractmethod
    def _write(self, address: int, content: bytes) -> None: ...

    @abstractmethod
    def _read(self, address: int, size: int) -> bytes: ...

    def write(self, variable: str, values: Any, dtype: str = "<f4") -> None:
        """Fill a global array from its start."""
        self._write(self.symbols[variable][0], np.asarray(values, dtype).tobytes())

    def read(self, variable: str, dtype: str = "<f4") -> np.ndarray:
        """A global array."""
        return np.frombuffer(self._read(*self.symbols[variable]), dtype)


class Emulator(Machine):
    """A Cortex-M in Unicorn."""

    def __init__(self, image: bytes, target: str) -> None:
        import unicorn
        from unicorn import arm_const

        super().__init__(image)
        self._arm, self._timing = arm_const, timing_of(target)
        self._cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        self._cpu.ctl_set_cpu_model(
            arm_const.UC_CPU_ARM_CORTEX_M4 if target.startswith("cortex-m4") else arm_const.UC_CPU_ARM_CORTEX_M0
        )
        self._cpu.mem_map(0, (max(each["sh_addr"] + each["sh_size"] for each in self._sections) | 0xFFFF) + 1)
        self._cpu.mem_map(_STACK, _STACK_BYTES)
        self._cpu.mem_map(_RETURN, 0x1000)
        self._write(_STACK, _PAINT * _STACK_BYTES)
        for section in self._sections:
            if section["sh_type"] != "SHT_NOBITS":
                self._write(section["sh_addr"], section.data())
        self._count = self._next = 0
        self._block_counts: dict[tuple[int, int], int] = {}
        self._cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._on_block)

    def _on_block(self, _: object, address: int, size: int, __: object) -> None:
        if (key := (address, size)) not in self._block_counts:
            self._block_counts[key] = self._timing.of_block(self._read(*key))
        self._count += self._block_counts[key] + (address != self._next) * self._timing.jump
        self._next = address + size

    def run(self, function: str) -> int:
        self._count = self._next = 0
        self._cpu.reg_write(self._arm.UC_ARM_REG_SP, _STACK + _STACK_BYTES)
        self._cpu.reg_write(self._arm.UC_ARM_REG_LR, _RETURN | 1)
        self._cpu.emu_start(self.symbols[function][0] | 1, _RETURN)
        return self._count

    def _write(self, address: int, content: bytes) -> None:
        self._cpu.mem_write(address, content)

    def _read(self, address: int, size: int) -> bytes:
        return bytes(self._cpu.mem_read(address, size))

    @property
    def stack_bytes(self) -> int:
        return len(self._read(_STACK, _STACK_BYTES).lstrip(_PAINT))
