"""Time and memory of `select` with 20 and with 200 simulated hours of daily life, as one file and as a file per hour.

Each measurement runs in a process of its own.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet

import gafade
from experiments.common import arguments, print_table

_MEASURE = """
import json, re, sys, time, gafade
start = time.perf_counter()
run = gafade.select(gafade.simulate(6, ["waist"]), daily=sys.argv[1], outer=3, evaluations=300, jobs=1, progress=False)
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
print(json.dumps([run.data["daily"]["events"]["waist"], time.perf_counter() - start, peak]))
"""
SAMPLES_PER_HOUR = 180_000


def write_hours(folder: Path, hours: int) -> None:
    """Each hour has five minutes of simulated activities, and is otherwise still."""
    active = [each.signals["waist"] for each in gafade.simulate(10, ["waist"], seed=1).recordings if not each.falls]
    rng, writer = np.random.default_rng(0), None
    (folder / "hourly").mkdir(parents=True)
    for hour in range(hours):
        xyz = rng.normal([0, 1, 0], 0.02, (SAMPLES_PER_HOUR, 3)).astype(np.float32)
        xyz[:15_000] = np.concatenate([active[at] for at in rng.integers(len(active), size=30)])
        time_ms = 20 * (hour * SAMPLES_PER_HOUR + np.arange(SAMPLES_PER_HOUR))
        columns = {"subject": [f"home{hour * 10 // hours}"] * len(xyz), "time_ms": time_ms}
        table = pa.table(columns | dict(zip("xyz", xyz.T, strict=True)))
        pyarrow.parquet.write_table(table, folder / "hourly" / f"{hour}.parquet")
        writer = writer or pyarrow.parquet.ParquetWriter(folder / "whole.parquet", table.schema)
        writer.write_table(table)
    writer.close()


if __name__ == "__main__":
    arguments(__doc__)
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for hours in (20, 200):
            write_hours(folder := Path(name) / str(hours), hours)
            for form in ("whole.parquet", "hourly"):
                done = subprocess.run([sys.executable, "-c", _MEASURE, folder / form], check=True, capture_output=True)
                events, seconds, peak_mb = json.loads(done.stdout)
                samples_mb = hours * SAMPLES_PER_HOUR * 12 / 2**20
                rows.append([form, hours, f"{events:,}", f"{seconds:.0f}", f"{peak_mb:.0f}", f"{samples_mb:.0f}"])
    print_table(["files", "hours", "events", "seconds", "peak MB", "MB of all samples"], sorted(rows))
