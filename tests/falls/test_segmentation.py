import numpy as np
import pytest
from support import resting

from gafade.falls.segmentation import EventFinder, Trigger, find_events


@pytest.mark.parametrize(
    ("peaks", "expected"),
    [
        ({}, []),
        ({30: 1.8}, []),  # Not over the threshold.
        ({9: 3}, []),  # Still buffering.
        ({10: 3}, [10]),
        ({30: 2, 39: 3}, [39]),  # A higher peak restarts the timer.
        ({30: 3, 39: 2}, [30]),
        ({30: 3, 40: 2, 45: 2.5}, [30, 45]),  # The highest of the post-impact stage is the next peak.
        ({30: 3, 45: 2, 52: 2.5}, [30, 52]),  # It is tracked, with the time since it counted.
        ({30: 3, 45: 2, 55: 2.5}, [30, 45, 55]),
        ({80: 3}, [80]),
        ({81: 3}, []),  # Cut short by the end.
    ],
)
def test_hand_worked_cases(peaks, expected):
    assert find_events(resting(100, peaks), Trigger(), 10).tolist() == expected


def test_stages_lie_around_the_peak():
    window = Trigger(pre_s=0.2, impact_s=0.3, post_s=0.1).stages(10).windows(np.arange(30.0)[:, None], np.array([7]))
    assert window[0, 0].tolist() == [5, 6, 7, 8, 9, 10]


@pytest.mark.parametrize("seed", range(20))
def test_chunks_give_the_events_of_the_whole(seed):
    rng = np.random.default_rng(seed)
    xyz, trigger = rng.normal(0, 0.8, (600, 3)).astype(np.float32), Trigger(1.8, *rng.uniform(0.1, 3, 3))
    finder = EventFinder(trigger, 10)
    found = [peak for chunk in np.split(xyz, np.sort(rng.integers(600, size=80))) for peak in finder.push(chunk)]
    assert found == find_events(xyz, trigger, 10).tolist() != []
