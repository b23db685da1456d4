"""Building for a simulated Arduino Uno, and running on it."""

import re
import shutil
import subprocess
import threading
from pathlib import Path

import pytest

HARDWARE = Path("/usr/share/arduino/hardware")
LACKING = [name for name in ("avr-gcc", "simavr", "arduino-builder") if not shutil.which(name)]
LACKING += ["arduino-core-avr"] * (not (HARDWARE / "arduino" / "avr").is_dir())
needs_uno = pytest.mark.skipif(bool(LACKING), reason=f"needs {', '.join(LACKING)}")


def serial_lines(image):
    """What a program prints up to a line that starts with End. simavr colours lines, and shows line ends as dots."""
    command = ["simavr", "-m", "atmega328p", "-f", "16000000", image]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        (watchdog := threading.Timer(120, process.kill)).start()
        lines = []
        for line in process.stderr:
            lines.append(re.sub(r"\x1b\[\d+m", "", line).rstrip(".\n"))
            if lines[-1].startswith("End"):
                break
        watchdog.cancel()
        process.kill()
    assert lines[-1].startswith("End"), lines[-3:]
    return lines[:-1]


def built_for_uno(library, folder):
    (build := folder / "build").mkdir(exist_ok=True)
    places = ["-hardware", HARDWARE, "-hardware", "/usr/share/arduino-builder", "-tools", "/usr/bin"]
    # Debian's core needs this constant, which its compiler defines only for C.
    settings = ["-fqbn", "arduino:avr:uno", "-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"]
    (sketch,) = library.glob("examples/*/*.ino")
    command = ["arduino-builder", *places, *settings, "-libraries", library.parent, "-build-path", build, sketch]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return build / f"{sketch.name}.elf"
