"""Time and memory of reading and extraction at one and ten times a usual size, and of `detect` on a long stream.

The data is simulated. Each measurement runs in a process of its own, and the imports' share is taken off.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import gafade
from experiments.common import arguments, print_table
from gafade.text.numbers import amount

_MEASURE = """
import json, re, sys, time
from gafade.falls.detector import Detector
from gafade.jobs.detect import Detection
from gafade.falls.task import TASK
from gafade.options.calls import SelectCall
from gafade.task.settings import Settings

def work(path):
    if len(sys.argv) > 3:
        return sum(1 for _ in Detection(Detector.load(sys.argv[3]), path, {}))
    TASK.prepare(SelectCall(path), Settings(), None)

def peak_mb():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024

work(sys.argv[1])
before, start = peak_mb(), time.perf_counter()
work(sys.argv[2])
print(json.dumps([time.perf_counter() - start, peak_mb() - before, peak_mb()]))
"""


def measured(*paths: Path) -> list[float]:
    return json.loads(subprocess.run([sys.executable, "-c", _MEASURE, *paths], check=True, capture_output=True).stdout)


def long_table(subjects: int, repeats: int) -> pd.DataFrame:
    data = gafade.simulate(subjects, repeats=repeats)
    return pd.concat(
        pd.DataFrame(xyz, columns=list("xyz")).assign(
            subject=each.subject,
            recording=each.name,
            label=each.falls,
            placement=name,
            time_ms=20 * np.arange(len(xyz)),
        )
        for each in data.recordings
        for name, xyz in each.signals.items()
    )


def compared(name: str, small: list[float], large: list[float]) -> list[str]:
    return [
        name,
        *(
            f"{amount(one)} → {amount(ten)} (× {ten / max(one, 1e-9):.1f})"
            for one, ten in zip(small, large, strict=True)
        ),
    ]


if __name__ == "__main__":
    arguments(__doc__)
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), []
        for size, (subjects, repeats) in {"tiny": (3, 1), "one": (12, 2), "ten": (120, 2)}.items():
            table = long_table(subjects, repeats)
            table.to_csv(folder / f"{size}.csv", index=False, float_format="%.4f")
            table.to_parquet(folder / f"{size}.parquet", index=False)
        for kind in ("csv", "parquet"):
            sizes = (measured(folder / f"tiny.{kind}", folder / f"{size}.{kind}") for size in ("one", "ten"))
            rows.append(
                compared(
                    f"read and extract {kind}, {len(table) / 1e7:.1f} → {len(table) / 1e6:.0f} million rows", *sizes
                )
            )
        waist = gafade.simulate(4, ["waist"])
        gafade.select(waist, outer="none", progress=False).detector.save(folder / "detector.json")
        xyz = np.concatenate([each.signals["waist"] for each in waist.recordings])
        for hours in (0.1, 2.4, 24):
            stream = pd.DataFrame(np.resize(xyz, (round(hours * 180_000), 3)), columns=list("xyz"))
            stream.assign(time_ms=20 * stream.index).to_csv(folder / f"{hours}h.csv", index=False, float_format="%.4f")
        sizes = (
            measured(folder / "0.1h.csv", folder / f"{hours}h.csv", folder / "detector.json") for hours in (2.4, 24)
        )
        rows.append(compared("detect, 2.4 → 24 hours at 50 Hz", *sizes))
    print_table(["work", "seconds", "MB above a tiny file", "peak MB"], rows)
