"""Running Cortex-M code in Unicorn, and counting its instructions."""

import io
from typing import Any

import numpy as np

_STACK, _STACK_BYTES = 0x3000_0000, 0x1_0000
_RETURN = 0x3800_0000
_PAINT = b"\xa5"
_ALLOCATED = 2


class Emulator:
    """An ELF image in memory. `flash_bytes` is the size of its code and constants."""

    def __init__(self, image: bytes, target: str) -> None:
        import unicorn
        from elftools.elf.elffile import ELFFile
        from unicorn import arm_const

        elf: Any = ELFFile(io.BytesIO(image))
        self.symbols = {
            each.name: (each["st_value"], each["st_size"]) for each in elf.get_section_by_name(".symtab").iter_symbols()
        }
        sections = [each for each in elf.iter_sections() if each["sh_flags"] & _ALLOCATED]
        self.flash_bytes = sum(each["sh_size"] for each in sections if each["sh_type"] == "SHT_PROGBITS")
        self._arm = arm_const
        self._cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        self._cpu.ctl_set_cpu_model(
            arm_const.UC_CPU_ARM_CORTEX_M4 if target == "cortex-m4" else arm_const.UC_CPU_ARM_CORTEX_M0
        )
        self._cpu.mem_map(0, (max(each["sh_addr"] + each["sh_size"] for each in sections) | 0xFFFF) + 1)
        self._cpu.mem_map(_STACK, _STACK_BYTES)
        self._cpu.mem_map(_RETURN, 0x1000)
        self._cpu.mem_write(_STACK, _PAINT * _STACK_BYTES)
        for section in sections:
            if section["sh_type"] != "SHT_NOBITS":
                self._cpu.mem_write(section["sh_addr"], section.data())
        self._count = 0
        self._block_counts: dict[tuple[int, int], int] = {}
        self._cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._on_block)

    def _on_block(self, cpu: Any, address: int, size: int, _: object) -> None:
        if (address, size) not in self._block_counts:
            code, at, count = cpu.mem_read(address, size), 0, 0
            while at < size:  # A Thumb instruction takes four bytes if its first halfword starts 11101, 11110 or 11111.
                at, count = at + (4 if code[at + 1] >= 0xE8 else 2), count + 1
            self._block_counts[address, size] = count
        self._count += self._block_counts[address, size]

    def run(self, function: str) -> int:
        """Call a function without arguments, and return how many instructions it took."""
        self._count = 0
        self._cpu.reg_write(self._arm.UC_ARM_REG_SP, _STACK + _STACK_BYTES)
        self._cpu.reg_write(self._arm.UC_ARM_REG_LR, _RETURN | 1)
        self._cpu.emu_start(self.symbols[function][0] | 1, _RETURN)
        return self._count

    def write(self, variable: str, values: Any, dtype: str = "<f4") -> None:
        """Fill a global array from its start."""
        self._cpu.mem_write(self.symbols[variable][0], np.asarray(values, dtype).tobytes())

    def read(self, variable: str, dtype: str = "<f4") -> np.ndarray:
        """A global array."""
        return np.frombuffer(self._cpu.mem_read(*self.symbols[variable]), dtype)

    @property
    def stack_bytes(self) -> int:
        """The deepest that the stack has been."""
        return len(bytes(self._cpu.mem_read(_STACK, _STACK_BYTES)).lstrip(_PAINT))
