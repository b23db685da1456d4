"""Cross-compiling for Cortex-M with the Zig toolchain from PyPI."""

import subprocess
import sys
import tempfile
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from gafade.errors import InputError

TARGETS = {
    "cortex-m4": ("-target", "thumb-freestanding-eabihf", "-mcpu=cortex_m4+vfp4d16sp"),
    "cortex-m0": ("-target", "thumb-freestanding-eabi", "-mcpu=cortex_m0plus"),
}
FLAGS = ("-std=c99", "-Os", "-fno-math-errno", "-ffunction-sections", "-fdata-sections", "-fno-unwind-tables")
_WARNINGS = ("-Wall", "-Wextra", "-Werror", "-pedantic")
# A bare target has no C library. These become instructions, or calls into the compiler's own runtime.
_MATH_H = "".join(f"#define {name} __builtin_{name}\n" for name in ("sqrtf", "fabsf", "logf", "expf"))
INSTALL = 'install the device extra: pip install ".[device]" in a checkout of gafade'


def is_installed() -> bool:
    """Whether the `device` extra is there."""
    return all(find_spec(name) for name in ("ziglang", "unicorn", "elftools"))


def _zig(*arguments: str, folder: str | None = None) -> str:
    if not is_installed():
        raise InputError(f"To compile and emulate, {INSTALL}.")
    done = subprocess.run([sys.executable, "-m", "ziglang", *arguments], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"The cross-compiler failed:\n{done.stderr}")
    return done.stdout


def compiler() -> str:
    """The compiler's name and version."""
    return f"zig {_zig('version').strip()}, {' '.join(_zig('cc', '--version').split()[:3])}"


def build(sources: Mapping[str, str], target: str) -> bytes:
    """Link main.c, which may include the other files, into an ELF image of whatever its `entry` reaches."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in {**sources, "math.h": _MATH_H}.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        linking = ("-Wl,--gc-sections", "-Wl,-e,entry", "-g")
        _zig("cc", *TARGETS[target], *FLAGS, *_WARNINGS, *linking, "-I.", "main.c", "-o", "image.elf", folder=folder)
        return Path(folder, "image.elf").read_bytes()
