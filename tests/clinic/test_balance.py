"""The centre of pressure, on a path with known answers and on real trials."""

import numpy as np
import pandas as pd
import pytest

import gafade

TIME_S = np.arange(1001) / 50
X_CM, Y_CM = 5 + 2 * np.cos(np.pi * TIME_S), -1 + 2 * np.sin(np.pi * TIME_S)  # Ten circles with a radius of 2 cm.
CIRCLE = pd.DataFrame({"Time[s]": TIME_S, "Fz[N]": 700.0, "COPx[cm]": X_CM, "COPy[cm]": Y_CM})
pytestmark = pytest.mark.filterwarnings("ignore:Some recordings name no subject")


def measured(data, **options):
    return gafade.mobility(data, "balance", progress=False, **options)


def test_the_measures_of_a_circle():
    expected = {
        "duration_s": 20, "path_cm": 40 * np.pi, "velocity_cm_s": 2 * np.pi, "area_cm2": np.pi * 5.991 * 2,
        "sway_max_cm": 2, "sway_min_cm": 2, "sway_std_cm": 0, "x_mean_cm": 5, "x_std_cm": 2**0.5, "x_rms_cm": 27**0.5,
        "x_max_cm": 7, "x_min_cm": 3, "x_velocity_cm_s": 4, "y_mean_cm": -1, "y_std_cm": 2**0.5, "y_rms_cm": 3**0.5,
        "y_max_cm": 1, "y_min_cm": -3, "y_velocity_cm_s": 4,
    }  # fmt: skip
    found = measured(CIRCLE).iloc[0, 2:].rename(lambda name: name.removeprefix("balance.")).to_dict()
    assert found == pytest.approx(expected, rel=2e-3, abs=3e-3)


@pytest.mark.parametrize(
    ("columns", "options", "saved"),
    [
        (
            {"time_ms": TIME_S * 1000, "CoP X (mm)": X_CM * 10, "CoP Y (mm)": Y_CM * 10},
            {},
            {"sep": ";", "decimal": ","},
        ),
        ({"time (s)": TIME_S, "COP_AP [m]": X_CM / 100, "COP_ML [m]": Y_CM / 100}, {}, {"encoding": "utf-16"}),
        ({"t (s)": TIME_S, "Fz (N)": 700, "Mx (Nm)": 7 * Y_CM, "My (Nm)": -7 * X_CM}, {}, {"sep": "\t"}),
        ({"a": X_CM, "b": Y_CM}, {"columns": {"x": "a", "y": "b"}, "units": "cm", "source_rate_hz": 50}, {}),
    ],
    ids=["millimetres", "metres", "moments", "stated"],
)
def test_other_exports_give_the_same_measures(tmp_path, columns, options, saved):
    pd.DataFrame(columns).to_csv(tmp_path / "plate.csv", index=False, **saved)
    found = measured(tmp_path / "plate.csv", **options)
    pd.testing.assert_frame_equal(found.iloc[:, 2:], measured(CIRCLE).iloc[:, 2:], atol=1e-4)


def test_a_length_without_a_unit_is_never_guessed():
    with pytest.raises(gafade.InputError, match="'COPx' has no unit of length"):
        measured(CIRCLE.rename(columns={"COPx[cm]": "COPx", "COPy[cm]": "COPy"}))


def test_stepping_on_the_plate_is_not_measured():
    frame = CIRCLE.copy()
    frame.loc[TIME_S < 3, ["Fz[N]", "COPx[cm]"]] = 4, 900
    row = measured(frame).iloc[0]
    assert (row["balance.duration_s"], row["balance.velocity_cm_s"]) == pytest.approx((16, 2 * np.pi), rel=2e-3)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (CIRCLE.assign(**{"Fz[N]": 3}), "nobody stands"),
        (CIRCLE.assign(**{"COPy[cm]": np.nan}), "is empty"),
        (CIRCLE[:100], "under 5 s"),
        (CIRCLE.drop(range(300, 400)), "gap of 2.02 s"),
        (CIRCLE.assign(**{"COPx[cm]": 0}), "does not move"),
        (CIRCLE.assign(**{"COPx[cm]": X_CM * 100}), "Check the unit"),
        (CIRCLE.astype(object).replace(7.0, "7.0.1"), "line 2.*7.0.1"),
        (pd.DataFrame({"name": ["a"], "age": [70]}), "no centre of pressure"),
    ],
)
def test_a_file_without_a_stance_is_named_and_left_out(tmp_path, frame, cause):
    CIRCLE.to_csv(tmp_path / "good.csv", index=False)
    frame.to_csv(tmp_path / "bad.csv", index=False)
    with pytest.warns(UserWarning, match=f"1 of 2 recordings are left out: .*bad.*{cause}"):
        assert measured(tmp_path).recording.tolist() == ["good"]


def test_real_trials_give_their_authors_values(real):
    table = measured(real("mobility/balance.zip"), join=real("mobility/balance-reference.csv"))
    assert (len(table), table.subject.nunique()) == (24, 10)
    np.testing.assert_allclose(table["balance.velocity_cm_s"], table.COPvelo, rtol=0.005)
    np.testing.assert_allclose(table["balance.area_cm2"], table.COParea, rtol=0.005)
