"""What Thumb instructions count as: one each, or their cycles on a core.

The timings are those of Arm's technical reference manuals, for memory without wait states. The M0+ has the fast
multiplier. On the M4 a store overlaps the next instruction, and a division takes the middle of its 2 to 12 cycles.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from gafade.task.profile import CYCLES

_MULTIPLY_AND_ADD = (0xEE00, 0xEE10, 0xEE90, 0xEEA0)


class Timing(NamedTuple):
    """`of` takes an instruction's halfwords, of which the second is 0 in a short one. A taken branch adds `jump`.

    A floating-point result that the very next instruction uses adds `wait`.
    """

    of: Callable[[int, int], int]
    jump: int
    wait: int = 0

    def of_block(self, code: bytes) -> int:
        """The count of instructions that run one after another."""
        block = list(instructions(code))
        waits = sum(_result_of(*earlier) in _operands_of(*later) for earlier, later in pairwise(block))
        return sum(self.of(*instruction) for instruction in block) + self.wait * waits


def instructions(code: bytes) -> Iterator[tuple[int, int]]:
    """An instruction takes four bytes if its first halfword starts 11101, 11110 or 11111."""
    halves = iter(memoryview(code).cast("H"))
    return ((first, next(halves) if first >= 0xE800 else 0) for first in halves)


def _short(first: int, store: int) -> int:
    if first & 0xF600 == 0xB400:  # PUSH and POP.
        return 1 + (first & 0x1FF).bit_count()
    if first & 0xF000 == 0xC000:  # STM and LDM.
        return 1 + (first & 0xFF).bit_count()
    if 0x4800 <= first < 0xA000:
        return 2 if first & 0x800 or first & 0xFE00 == 0x5600 else store
    return 1


def _on_m0(first: int, _: int) -> int:
    return _short(first, store=2) if first < 0xE800 else 2  # The only usual long one is BL.


def _on_m4(first: int, second: int) -> int:
    if first < 0xE800:
        return _short(first, store=1)
    if first & 0xFE00 == 0xE800:  # LDRD, STRD and TBB, or else several registers.
        return 3 if first & 0x40 else 1 + second.bit_count()
    if first & 0xFE00 == 0xF800:
        return 2 if first & 0x10 else 1
    if first & 0xFFD0 == 0xFB90:  # SDIV and UDIV.
        return 7
    return _of_fpu(first, second) if first & 0xFC00 == 0xEC00 else 1


def _of_fpu(first: int, second: int) -> int:
    if first < 0xEE00:  # A move of two registers, VLDR and VSTR, or else several registers.
        return 2 if first & 0xFFE0 == 0xEC40 or first & 0xFF20 == 0xED00 else 1 + (second & 0xFF)
    if second & 0x10:  # A move to or from the core.
        return 1
    if first & 0xFFB0 == 0xEE80 or (first & 0xFFBF == 0xEEB1 and second & 0xC0 == 0xC0):  # VDIV and VSQRT.
        return 14
    return 3 if first & 0xFFB0 in _MULTIPLY_AND_ADD else 1


def _registers(first: int, second: int) -> tuple[int, int, int]:
    """The registers d, n and m of an instruction in single precision."""
    d = (second >> 12) << 1 | first >> 6 & 1
    return d, (first & 0xF) << 1 | second >> 7 & 1, (second & 0xF) << 1 | second >> 5 & 1


def _is_fpu_operation(first: int, second: int) -> bool:
    return first & 0xFF00 == 0xEE00 and second & 0x0F10 == 0x0A00


def _result_of(first: int, second: int) -> int | None:
    """The register that gets the result of arithmetic or of a conversion. Moves, signs and comparisons have none."""
    if not _is_fpu_operation(first, second):
        return None
    has_two_operands = first & 0xB0 != 0xB0
    is_root = first & 0xF == 1 and second & 0xC0 == 0xC0
    is_conversion = first & 0x8 and second & 0x40
    return _registers(first, second)[0] if has_two_operands or is_root or is_conversion else None


def _operands_of(first: int, second: int) -> tuple[int, ...]:
    """The floating-point registers that an instruction reads."""
    d, n, m = _registers(first, second)
    if first & 0xFF30 == 0xED00:  # VSTR.
        return (d,)
    if first & 0xFFF0 == 0xEE10 and second & 0x0F10 == 0x0A10:  # A move to the core.
        return (n,)
    if not _is_fpu_operation(first, second):
        return ()
    if first & 0xB0 != 0xB0:
        return (d, n, m) if first & 0xFFB0 in _MULTIPLY_AND_ADD else (n, m)
    if not second & 0x40:  # A move of a constant.
        return ()
    return {4: (d, m), 5: (d,)}.get(first & 0xF, (m,))  # VCMP with a register and with zero.


def timing_of(target: str) -> Timing:
    """How a target counts."""
    by_cycles = {f"cortex-m4{CYCLES}": Timing(_on_m4, 2, 1), f"cortex-m0{CYCLES}": Timing(_on_m0, 1)}
    return by_cycles.get(target, Timing(lambda *_: 1, 0))
