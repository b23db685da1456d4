"""The time to load a folder of 480 simulated workbooks of 1,920 rows by 64 columns, against python-calamine alone."""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

import gafade
from experiments.common import arguments, print_table

PLACEMENTS = ("r.ankle", "l.ankle", "r.thigh", "l.thigh", "head", "sternum", "waist")
INSTRUMENTS = {"Acceleration": ("m/s^2", 9.81), "Angular Velocity": ("rad/s", 0), "Magnetic Field": ("uT", 40)}
ROWS, RATE_HZ = 1920, 128


def write_workbooks(folder: Path) -> list[Path]:
    rng, columns = np.random.default_rng(0), {"Time": 1.3e15 + np.round(1e6 * np.arange(ROWS) / RATE_HZ)}
    for placement in PLACEMENTS:
        for instrument, (unit, level) in INSTRUMENTS.items():
            for axis in "XYZ":
                columns[f"{placement} {instrument} {axis} ({unit})"] = rng.normal(level * (axis == "X"), 0.3, ROWS)
    paths = [
        folder / f"sub{subject}" / label / f"trial{trial}.xlsx"
        for subject in range(1, 9)
        for label in ("ADLs", "Falls")
        for trial in range(30)
    ]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(columns).to_excel(paths[0], index=False)
    return [paths[0], *(shutil.copy(paths[0], path) for path in paths[1:])]


if __name__ == "__main__":
    arguments(__doc__)
    with tempfile.TemporaryDirectory() as name:
        paths, start = write_workbooks(Path(name)), time.perf_counter()
        for path in paths:
            CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
        alone, start = time.perf_counter() - start, time.perf_counter()
        data = gafade.load(name)
        loading = time.perf_counter() - start
    print(data)
    print_table(
        ["python-calamine (s)", "gafade.load (s)", "ratio"],
        [[f"{alone:.0f}", f"{loading:.0f}", f"{loading / alone:.2f}"]],
    )
