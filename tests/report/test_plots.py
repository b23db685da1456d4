import itertools

import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import gafade

pytestmark = pytest.mark.pictures

PLOTS = ["plot_front", "plot_progress", "plot_picks", "plot_subjects", "plot_errors"]


@pytest.fixture(autouse=True)
def closing():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("name", PLOTS)
def test_plots_take_and_return_axes_with_labels_that_do_not_overlap(run, name):
    own = Figure().subplots()
    assert getattr(gafade, name)(run, ax=own) is own
    ax = getattr(gafade, name)(run)
    ax.figure.canvas.draw()
    assert ax.get_xlabel()
    for labels in (ax.get_xticklabels(), ax.get_yticklabels()):
        boxes = [label.get_window_extent() for label in labels]
        assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))


def test_the_front_marks_the_chosen_point_and_all_features_on_a_log_axis(run):
    ax, summary = gafade.plot_front(run), run.summary
    drawn = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert ax.get_xscale() == "log"
    assert drawn["chosen"] == [[summary["chosen"]["cost"], summary["chosen"]["search_f_score"]]]
    assert drawn["all 166 features"][0][0] == summary["all_features"]["cost"]


def test_the_picks_add_up_to_the_folds_features(run):
    run = run.choose(max_features=8)  # The picture has room for the most picked features only.
    assert gafade.plot_picks(run).images[0].get_array().sum() == sum(len(pick.point.mask) for pick in run.picks)


def test_a_recording_shows_its_alarms(run, simulated):
    recording = next(each for each in simulated.recordings if run.detector.detect(each))
    (marks,) = [line for line in gafade.plot_recording(recording, run.detector).lines if line.get_label() == "alarm"]
    assert list(marks.get_xdata()) == [alarm.sample / 25 for alarm in run.detector.detect(recording)]
