import pytest

from gafade.cost.named import shipped_profile
from gafade.cost.pricing import cost_per_hour, price_of
from gafade.falls.costs import measure_host, profile_for
from gafade.falls.problem import candidates
from gafade.falls.segmentation import Stages, Trigger
from gafade.features.extract import Extractor
from gafade.task.profile import Profile

LINEAR = {
    "squares": [[10, 30], [40, 120]],
    "roots": [[10, 100], [40, 400]],
    "total": [[10, 10], [40, 40]],
    "scale": [[0, 1]],
}


def test_shared_steps_are_charged_once_for_each_placement():
    names = ["a.pre.energy", "a.pre.mean", "a.pre.velocity", "b.pre.mean"]
    price = price_of(
        Profile("made up", "x", LINEAR, weighing=2, judging=5), Extractor(names, Stages(10, 20, 20, 20)), {"b": 3}
    )
    assert price([0]) == 5 + 60 + 20 + 2
    assert price([1]) == 5 + 60 + 200 + 20 + 1 + 2
    assert price([0, 1, 2]) == price([1]) + (20 + 2) + (1 + 2)
    assert price([1, 3]) == price([1]) + 3 * (price([1]) - 5)


def test_an_hour_includes_the_trigger():
    assert (
        cost_per_hour(Profile("made up", "x", event_finding=10, buffering=2), 100, 30, 20, ["a", "b"])
        == 72_000 * 14 + 3000
    )


def test_a_measured_profile_prices_every_feature_and_survives_storing(tmp_path):
    profile, extractor = measure_host("standard"), candidates(["a"], "standard", Trigger(), 50)
    (tmp_path / "p.json").write_text(profile.to_json())
    price = price_of(profile_for(str(tmp_path / "p.json"), "standard"), extractor)
    assert price == price_of(profile, extractor)
    assert all(0 < price([column]) < price.of_all for column in range(len(extractor.features)))


def test_a_cost_table_may_leave_out_the_placement(tmp_path):
    (tmp_path / "c.csv").write_text("feature,cost\npre.mean,2\nb.pre.mean,7\n")
    price = price_of(
        profile_for(str(tmp_path / "c.csv"), "standard"), Extractor(["a.pre.mean", "b.pre.mean"], Stages(1, 1, 1, 1))
    )
    assert (price([0]), price([1])) == (2, 7)


@pytest.mark.parametrize("name", ["cortex-m4", "cortex-m0"])
def test_shipped_profiles_cover_the_catalogue_and_say_how_they_were_made(name):
    profile = shipped_profile(name)
    assert price_of(profile, candidates(["a"], "all", Trigger(), 238)).of_all > 0
    assert "-Os" in profile.how_measured["flags"]
    assert "clang" in profile.how_measured["compiler"]
