"""The estimate of flash and RAM, and the limits on them. All samples are simulated."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from firmware import firmware_of, in_counts
from support import FIXTURES, QUICK
from uno import built_for_uno, needs_uno, serial_lines

import gafade
from experiments.device.memory import compiled
from experiments.device.random_detectors import KINDS, random_firmware
from gafade import InputError
from gafade.activities.detector import Memory
from gafade.device import toolchain
from gafade.device.calls import FLOAT_KERNELS, INTEGER_KERNELS, definitions
from gafade.device.memory import TARGETS, measured

UNO = "lis2dw12,atmega328p,cr2032"
SMALL = QUICK | {"outer": 2, "evaluations": 60}


@pytest.fixture(scope="module")
def activities():
    return gafade.simulate_activities(4, ["waist"], repeats=1)


@pytest.mark.parametrize("target", TARGETS, ids=lambda target: target.name)
def test_the_estimate_is_a_little_over_the_compiled_code(target):
    if not (shutil.which("avr-gcc") if target.core == "avr" else toolchain.is_installed()):
        pytest.skip(f"there is no compiler for {target.core}")
    detectors = [random_firmware(seed, target) for seed in range(len(KINDS))]
    ratios = np.array(
        [np.divide(code.estimated_memory(target.core), compiled(code, target.core)) for code in detectors]
    )
    assert ratios.min() >= 1
    assert np.median(ratios, axis=0).max() < 1.2


@pytest.mark.parametrize("target", TARGETS, ids=lambda target: target.name)
def test_every_kernel_has_a_size(target):
    kernels = definitions(INTEGER_KERNELS if target.is_integer else FLOAT_KERNELS)
    assert {f"kernel {name}" for name in kernels} <= set(measured()[target.name]["pieces"])


@pytest.mark.parametrize("seed", range(len(KINDS)))
@pytest.mark.parametrize("target", TARGETS[:2], ids=lambda target: target.name)
def test_the_state_has_the_arrays_of_the_header(seed, target):
    firmware = random_firmware(seed, target)
    header = next(text for name, text in firmware.sources().items() if name.endswith(".h"))
    arrays = re.findall(r"(float|u?int\d+_t) (?:ring|scratch|squares|roots)((?:\[\d+\])+);", header)
    sizes = [(2 if "16" in kind else 4) * np.prod(list(map(int, re.findall(r"\d+", shape)))) for kind, shape in arrays]
    samples, signals, *_ = firmware.contents_on(target.core).parts(range(len(firmware.detector.features)))
    assert samples.state_bytes + signals.state_bytes == sum(sizes)


@pytest.mark.parametrize("options", [{}, {"window_s": 2}, {"window_s": 2, "classifier": "cart", "max_features": 3}])
def test_a_row_has_the_memory_of_its_detector(options, simulated, activities, tmp_path):
    data = activities if options else simulated
    gafade.select(data, cost="cortex-m0-integer", out=tmp_path, **options, **SMALL)
    run = gafade.load_run(tmp_path)
    front = pd.read_csv(tmp_path / "front.csv")
    for row in (0, len(run.front) - 1):
        chosen = run.choose(row)
        expected = firmware_of(in_counts(chosen.detector, 2048, None)).estimated_memory("cortex-m0")
        assert (chosen.summary["chosen"]["flash_bytes"], chosen.summary["chosen"]["ram_bytes"]) == expected
        assert tuple(front.loc[row, ["flash_bytes", "ram_bytes"]]) == expected
    assert "in integers on a Cortex-M0+" in repr(run)

    most = int(front.flash_bytes.median())
    smaller = run.choose(max_flash_bytes=most)
    assert smaller.summary["chosen"]["flash_bytes"] <= most
    assert smaller.front.ram_bytes.tolist() == front.ram_bytes.tolist()
    for fold, pick in zip(smaller.folds(), smaller.picks, strict=True):
        assert pick.meets_limits == (smaller.memory_of(fold, pick.point).flash_bytes <= most)


def test_limits_bound_the_mask_the_rate_and_the_window_in_every_fold(activities):
    options = SMALL | {"window_s": [2, 8], "rate_hz": [12.5, 25], "cost": "cortex-m0-integer"}
    free = gafade.select(activities, **options)
    run = gafade.select(activities, max_flash_bytes=3500, max_ram_bytes=700, **options | {"jobs": 2})
    assert (np.max(free.memory, axis=0) > [3500, 700]).all()
    sizes = [run.memory_of(search, point) for search in (run.main, *run.folds()) for point in search.front]
    assert (np.max(sizes, axis=0) <= [3500, 700]).all()
    assert "Limits: 3,500 bytes of flash and 700 bytes of RAM" in repr(run)


def test_where_nothing_fits_the_message_names_what_takes_the_memory(activities, simulated_file, cli, tmp_path):
    with pytest.raises(InputError, match=r"300 bytes of RAM .* 500 for the latest 10 s .* shorter `window_s`"):
        gafade.select(activities, window_s=10, rate_hz=25, hardware=UNO, max_ram_bytes=300, **SMALL)
    common = ("select", simulated_file, "--out", tmp_path, "--evaluations", 30, "--outer", "none", "--jobs", 1)
    code, _, error = cli(*common, "--classifier", "trees", "--max-flash", 6000)
    assert code == 2
    assert re.search(
        r"\(--max-flash\).* for the model.*--classifier lr.*--cost cortex-m4-integer", " ".join(error.split())
    )
    assert cli(*common)[0] == 0
    code, _, error = cli("choose", tmp_path, "--max-ram", 100)
    assert code == 2
    assert re.search(r"can be had is --max-ram \d+\. Row \d+ takes .* --rate", " ".join(error.split()))


def test_auto_stays_linear_where_trees_do_not_fit(simulated):
    run = gafade.select(simulated, classifier="auto", max_flash_bytes=5000, **SMALL)
    assert (run.summary["chosen"]["classifier"], run.summary["chosen"]["trial"]) == ("lr", None)


def test_a_model_without_code_is_named_at_once_and_has_no_memory(simulated):
    with pytest.warns(UserWarning, match="knn cannot be exported"), pytest.raises(InputError, match="absent"):
        gafade.select("absent.csv", classifier="knn")
    with pytest.warns(UserWarning, match="cannot be exported"):
        run = gafade.select(simulated, classifier="knn", hardware=UNO, rate_hz=25, **SMALL)
    assert ("flash_bytes" in run.summary["chosen"], "flash_bytes" in run.front) == (False, False)
    with pytest.raises(InputError, match="no flash or RAM to limit"):
        run.choose(max_ram_bytes=1000)


@pytest.mark.parametrize("name", ["row-v2", "activities-v3", "battery-v3"])
def test_a_run_of_an_earlier_release_takes_the_limits(name):
    run = gafade.load_run(FIXTURES / name)
    smallest = run.choose(max_features=len(run.front.features[0])).summary["chosen"]["flash_bytes"]
    assert run.choose(max_flash_bytes=smallest).summary["chosen"]["flash_bytes"] <= smallest
    with pytest.raises(InputError, match="ready table"):
        gafade.load_run(FIXTURES / "table-v3").choose(max_ram_bytes=1000)


@needs_uno
def test_an_activity_detector_for_the_uno_fits_and_gives_pythons_labels(activities, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(toolchain, "is_installed", lambda: False)
    run = gafade.select(activities, hardware=UNO, window_s=10, rate_hz=25, out=tmp_path / "run", **SMALL)
    run.choose(int(run.front.ram_bytes.idxmax())).save(tmp_path / "run", overwrite=True)
    assert 1400 < run.front.ram_bytes.max() <= 2048 - 320
    library = tmp_path / "libraries" / "walks"
    assert cli("export", tmp_path / "run", "--out", library, "--arduino")[0] == 0
    assert re.search(r"^url=https://\S+$", (library / "library.properties").read_text(), re.MULTILINE)

    rows = re.findall(r"\{ (.*) \}", (library / "examples" / "SimulatedWalk" / "samples.h").read_text())
    samples = np.array([row.split(",") for row in rows], float) / run.hardware.counts_per_g
    detector = gafade.load_run(tmp_path / "run").detector
    expected = in_counts(detector, run.hardware.counts_per_g, None).judged(samples, 0, Memory())[0]
    printed = [re.findall(r"sample (\d+): (.*),", line)[0] for line in serial_lines(built_for_uno(library, tmp_path))]
    assert printed == [(str(prediction.start), prediction.label) for prediction in expected] != []
    assert [label for _, label in printed] == [prediction.label for prediction in detector.push(samples)]
