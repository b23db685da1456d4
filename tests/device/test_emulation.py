import itertools

import numpy as np
import pytest
from firmware import c_sources, footprint
from support import DEFAULT_TRIGGER, untrained

from gafade.cost.cases import steps_to_measure
from gafade.cost.named import shipped_profile
from gafade.cost.pricing import price_of, step_cost
from gafade.device import toolchain
from gafade.device.emulator import Emulator
from gafade.device.profile import count_steps
from gafade.falls.costs import cases_of, typical_events
from gafade.falls.firmware.footprint import Board
from gafade.falls.problem import candidates
from gafade.features.steps import compute
from gafade.numerics.probabilities import squash

pytestmark = [
    pytest.mark.skipif(not toolchain.is_installed(), reason="needs the device extra"),
    pytest.mark.xdist_group("umafall"),
]


def test_instructions_are_counted_as_by_hand():
    loop = r"movs r0, #10\n1: nop.w\nsubs r0, #1\nbne 1b\nbx lr"
    image = toolchain.build(
        {"main.c": f'__attribute__((naked)) void entry(void) {{ __asm__("{loop}"); }}\n'}, "cortex-m4"
    )
    assert Emulator(image, "cortex-m4").run("entry") == 1 + 10 * 3 + 1


@pytest.mark.parametrize("target", toolchain.TARGETS)
def test_the_emulated_detector_scores_as_python_does(target):
    detector = untrained(["p.event.severity", "p.impact.iqr", "p.post.j1", "p.pre.c4_y"], 20)
    board, windows = Board(c_sources(detector), target), typical_events(detector.stages)[:4]
    expected = detector.model.probabilities(detector.extractor({"p": windows}))
    assert squash(np.array([board.judge(window)[1] for window in windows])) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("target", toolchain.TARGETS)
def test_the_shipped_profile_is_that_of_todays_kernels(target):
    profile = shipped_profile(target)
    if profile.how_measured["compiler"] != toolchain.compiler():
        pytest.skip(f"the profile was measured with {profile.how_measured['compiler']}")
    for windows, steps, new in itertools.islice(steps_to_measure(cases_of("all")), 3):
        counts = count_steps(new, compute(steps, windows), target)
        assert counts == pytest.approx([step_cost(profile, step) for step in new], rel=0.01, abs=1)


@pytest.mark.parametrize("seed", range(20))
def test_the_price_of_a_random_mask_is_near_its_emulated_count(seed):
    rng = np.random.default_rng(seed)
    rate, target = rng.choice([20, 50, 100]).item(), "cortex-m0" if seed % 5 == 4 else "cortex-m4"
    names = candidates(["a", "b"], "all" if seed % 2 else "standard", DEFAULT_TRIGGER, rate).features
    detector = untrained(sorted(rng.choice(names, rng.integers(1, 12), replace=False).tolist()), rate)
    price = price_of(shipped_profile(target), detector.extractor).of_all
    assert price == pytest.approx(footprint(detector, target).instructions_per_event, rel=0.15)


def test_the_default_umafall_detector_fits_a_small_part(umafall_run):
    measured = footprint(umafall_run.detector, "cortex-m4")
    assert measured.flash_bytes <= 8192
    assert measured.ram_bytes <= 2048
