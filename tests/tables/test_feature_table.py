import datetime

import numpy as np
import pandas as pd
import pytest

from gafade import InputError
from gafade.options.selecting import TableColumns
from gafade.tables.costs import read_costs
from gafade.tables.read import read_feature_table
from gafade.tables.reading import TableOptions, TableReading

ROWS, NAN = 60, np.nan
SUBJECT = np.arange(ROWS) // 15
NOISE = np.random.default_rng(0).normal(size=ROWS).round(3)
SHUFFLED = np.random.default_rng(1).permutation(ROWS)
DATES = pd.Timestamp("2021-08-30 10:00") + pd.to_timedelta(SHUFFLED * 37 + SHUFFLED**2, "h")


def frame_with(name, cells):
    """A table with one sound feature, and a column that repeats these cells."""
    if isinstance(cells, list):
        cells = (cells * ROWS)[:ROWS]
    return pd.DataFrame({"subject": SUBJECT, "peak": NOISE, name: cells, "label": SHUFFLED % 2})


def read(data, **columns):
    """The table, and its guesses as one text."""
    reading = TableReading()
    return read_feature_table(data, TableColumns(**columns), reading), "\n".join(reading.guesses)


@pytest.fixture(params=["frame", "csv", "xlsx", "parquet"])
def saved(request, tmp_path):
    def save(frame):
        if request.param == "frame":
            return frame
        path = tmp_path / f"t.{request.param}"
        getattr(frame, f"to_{request.param.replace('xlsx', 'excel')}")(path, index=False)
        return path

    return save


def test_only_numbers_without_another_role_are_features(tmp_path):
    (tmp_path / "t.csv").write_text(
        "Study 1\n;Subject;Label;Recording;peak;energy;note\n0;b;yes;7;1,5;1.234,5;\n1;a;no;8;2;3;fine\n"
    )
    table = read_feature_table(tmp_path / "t.csv", TableColumns(), TableReading())
    assert (table.features, table.values.tolist()) == (("peak", "energy"), [[1.5, 1234.5], [2, 3]])
    assert (table.label.tolist(), table.subject.tolist()) == ([True, False], [1, 0])


@pytest.mark.parametrize(
    ("row", "message"), [("a,2", "listed twice"), ("b,-1", "negative"), ("b,lots", "not a number")]
)
def test_bad_costs_are_refused(tmp_path, row, message):
    (tmp_path / "c.csv").write_text(f"feature,cost\na,1\n{row}\n")
    with pytest.raises(InputError, match=f"c.csv, line 3.*{message}"):
        read_costs(str(tmp_path / "c.csv"), TableReading())


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([True, False, False], [1, 0, 0]),
        ([True, None, False], [1, NAN, 0]),
        (["YES", "no ", "-", "Yes", "NA"], [1, 0, NAN, 1, NAN]),
        (["TRUE", "false", "1"], [1, 0, 1]),
        (["True", "None", "False"], [1, NAN, 0]),
        (["Y", "N", "n"], [1, 0, 0]),
        (["x", "", ""], [1, 0, 0]),
        ([1.5, None, 7.25], [1.5, NAN, 7.25]),
        (["1.5", "-", "N/A", "?", "", "-2", "7"], [1.5, NAN, NAN, NAN, NAN, -2, 7]),
        (["80-84", "70 - 74", ">95", "<70", "-", "85–89"], [82, 72, 95, 70, NAN, 87]),
        (["18,5-24,9", "25-29,9"], [21.7, 27.45]),
        (["[70, 80)", "[60, 70)"], [75, 65]),
        (["12.5 kg", "7kg", "-", "30 kg"], [12.5, 7, NAN, 30]),
        (["45%", "5%", "100%"], [45, 5, 100]),
        (["4 867,6", "12,5", "1\u202f000"], [4867.6, 12.5, 1000]),
        (["1'867.6", "2'000.25"], [1867.6, 2000.25]),
    ],
)
def test_a_feature_has_the_values_that_its_cells_mean(saved, cells, expected):
    table, _ = read(saved(frame_with("own", cells)))
    assert (table.features, table.categorical, table.warnings) == (("peak", "own"), (), ())
    np.testing.assert_allclose(table.values[:, 1], np.resize(expected, ROWS))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["cane", "None", "Walker", "walker ", "-"], [0, 1, 2, 2, NAN]),
        (["F"] * 19 + ["M"], [0] * 19 + [1]),
        (["yes", "no", "sometimes"], [2, 0, 1]),
        (["0", "1", "2", "3+"], [0, 1, 2, 3]),
        (["<70", "70+"], [1, 0]),
        (["1-5", "3-4"], [0, 1]),
        (["1st", "2nd", "3rd"], [0, 1, 2]),
    ],
)
def test_text_is_one_feature_of_categories(saved, cells, expected):
    table, guesses = read(saved(frame_with("own", cells)))
    assert (table.features, table.categorical, "one-hot" in guesses) == (("peak", "own"), (1,), True)
    np.testing.assert_array_equal(table.values[:, 1], np.resize(expected, ROWS))


@pytest.mark.parametrize("cells", [pd.to_timedelta([65, 12, 30] * 20, "s"), ["1:05", "0:12.0", "00:00:30"]])
def test_a_length_of_time_is_a_feature(saved, cells):
    if not isinstance(cells, list) and str(saved(frame_with("a", [1]))).endswith((".csv", ".xlsx")):
        cells = [datetime.time(0, 1, 5), datetime.time(0, 0, 12), datetime.time(0, 0, 30)]
    assert read(saved(frame_with("TUG duration", cells)))[0].values[:3, 1].tolist() == [65, 12, 30]


RISING = np.abs(NOISE).cumsum() + np.arange(ROWS) / 100
BOOKKEEPING = [
    ("timestamp", NOISE),
    ("windowStartTime", NOISE),
    ("when", 1.7e9 + 1e5 * NOISE),
    ("when", 1_700_000_000_000 + SHUFFLED**3),
    ("when", DATES),
    ("when", DATES.date),
    ("when", DATES.strftime("%d/%m/%Y %H:%M")),
    ("when", DATES.strftime("%B-%y")),
    ("when", DATES.strftime("%d %b %Y")),
    ("when", DATES.strftime("%I:%M %p")),
    ("when", DATES.strftime("%Y%m%d").astype(int)),
    ("visit date", 44_400 + SHUFFLED % 7 * 13),
    ("date collected", 44_400 + SHUFFLED % 7 * 13),
    ("Time (s)", RISING),
    ("time", RISING + 5000 + 900 * SUBJECT),
    ("elapsed_ms", RISING - np.repeat(RISING[::15], 15)),
    ("t", SHUFFLED % 20 * 0.5),
    ("a", np.arange(ROWS) + 101),
    ("a", np.arange(ROWS)[::-1]),
    ("a", np.arange(ROWS) * 2.56 + NOISE / 50),
    ("a", np.arange(ROWS) % 15),
    ("a", np.arange(ROWS) % 3 + 1),
    ("a", np.sort(np.random.default_rng(0).choice(75, ROWS, replace=False))),
    ("a", SHUFFLED),
    ("a", np.tile(np.random.default_rng(0).permutation(15), 4)),
    ("session", np.arange(ROWS) // 7),
    ("Trial no.", SHUFFLED % 7),
    ("window_id", SHUFFLED**2),
    ("Patient", SHUFFLED % 7),
    ("a", [f"V{at:03}" for at in SHUFFLED]),
    ("a", [f"V{at % 5:03}" for at in SHUFFLED]),
    ("a", [f"walked {at} times, and then sat down" for at in SHUFFLED]),
    ("a", np.array(["Ann", "Bo", "Cy", "Di"])[SUBJECT]),
    ("Notes", ["deaf", "tired", ""]),
    ("activity_name", ["walk", "sit"]),
    ("a", ["same"]),
    ("Device Id.", ["185", "45C9", "12", "7"]),
]


@pytest.mark.parametrize(("name", "cells"), BOOKKEEPING)
def test_bookkeeping_is_no_feature_and_the_guesses_say_so(saved, name, cells):
    table, guesses = read(saved(frame_with(name, cells)))
    assert table.features == ("peak",)
    assert [line for line in guesses.splitlines() if line.startswith("not features") and repr(name) in line]


@pytest.mark.parametrize(("name", "cells"), BOOKKEEPING[:-2])
def test_a_name_can_keep_any_such_column(name, cells):
    assert read(frame_with(f"{name} (keep)", cells))[0].features == ("peak", f"{name} (keep)")


@pytest.mark.parametrize("seed", range(25))
def test_measurements_stay_even_if_the_table_is_sorted_by_one(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(20, 300))
    measured = {
        "Time duration TUG test (s)": rng.gamma(9, 1.3, rows).round(1),
        "stride time": rng.normal(1.1, 0.1, rows),
        "age": rng.integers(65, 95, rows),
        "Frailty index": rng.integers(0, 6, rows),
        "n_samples": rng.poisson(200, rows),
        "number of falls": rng.poisson(1, rows),
        "energy": rng.lognormal(21, 0.3, rows),
        "step time (ns)": rng.uniform(1e9, 1.4e9, rows),
        "glcm_Id": rng.uniform(size=rows),
        "sample_1": rng.choice(10**5, rows, replace=False),
        "min": rng.uniform(size=rows),
        "lipid": rng.integers(0, 2, rows),
    }
    frame = pd.DataFrame({**measured, "Time (s)": rng.integers(5, 30, rows), "t": rng.normal(size=rows)})
    features = tuple(frame)
    frame = frame.assign(label=rng.integers(2, size=rows), subject=rng.integers(4, size=rows))
    for order in (*([name] for name in measured), ["subject", "age"]):
        assert read(frame.sort_values(order))[0].features == features


@pytest.mark.parametrize("seed", range(10))
def test_sorted_durations_are_told_from_an_uneven_clock(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"peak": rng.normal(size=300), "label": rng.integers(2, size=300)})
    durations, clock = np.sort(rng.gamma(9, 1.3, 300)), rng.uniform(0, 1000) + rng.exponential(5, 300).cumsum()
    assert [read(frame.assign(time=each))[0].features for each in (durations, clock)] == [("peak", "time"), ("peak",)]


@pytest.mark.parametrize("form", ["({})", "{}-", "{} ± 1"])
def test_numbers_in_an_unknown_form_are_not_dropped_as_text(form):
    with pytest.raises(InputError, match="position 0, column 'own'"):
        read(frame_with("own", [form.format(abs(value)) for value in NOISE]))


def test_the_label_has_no_say_in_what_a_feature_is():
    frame = frame_with("a", np.arange(ROWS)).assign(b=np.sort(NOISE), c=["p"] * 30 + ["q"] * 30)
    tables = [read(frame.assign(label=label))[0] for label in (SHUFFLED % 2, np.arange(ROWS) >= 30)]
    assert [table.features for table in tables] == [("peak", "b", "c")] * 2
    assert ["'c' has only one label" in "".join(table.warnings) for table in tables] == [False, True]


def with_cells(tmp_path, changes, usual=None):
    """A file with decimal commas, whose column `own` has other text on some lines."""
    cells = usual or [f"{abs(value):.2f}".replace(".", ",") for value in NOISE]
    lines = ["own;label", *(f"{changes.get(at + 2, cell)};{at % 2}" for at, cell in enumerate(cells))]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    return tmp_path / "t.csv"


@pytest.mark.parametrize("usual", [None, ["yes", "no", "no"] * 20, ["70-74", "75-79"] * 30])
def test_a_stray_word_is_missing_and_is_reported_by_place(tmp_path, usual):
    table, _ = read(with_cells(tmp_path, {2: "Incapable", 9: "#DIV/0!", 11: "-"}, usual))
    assert np.flatnonzero(np.isnan(table.values)).tolist() == [0, 7, 9]
    (warning,) = table.warnings
    assert "t.csv, line 2, column 'own': 'Incapable'" in warning
    assert "line 9. Other text there: '#DIV/0!'" in warning


def test_a_limit_among_numbers_is_read_as_that_limit_and_reported(tmp_path):
    table, _ = read(with_cells(tmp_path, {5: "<0,05"}))
    assert (table.values[3, 0], "line 5, column 'own': '<0,05'" in table.warnings[0]) == (0.05, True)


@pytest.mark.parametrize("cell", ["1.2.3", "1,2,3", "1.52", "1.234", "1O,5", "l,5", "12 kg", "3-4", "1,5 2", "inf"])
def test_a_mistyped_number_is_refused_by_place(tmp_path, cell):
    with pytest.raises(InputError, match=r"t\.csv, line 7, column 'own'"):
        read(with_cells(tmp_path, {7: cell, 9: "Incapable"}))


def test_a_stated_decimal_mark_confirms_a_large_number(tmp_path):
    table = read_feature_table(
        with_cells(tmp_path, {2: "1.234"}), TableColumns(), TableReading(TableOptions(decimal=","))
    )
    assert table.values[0, 0] == 1234


def test_mixed_units_are_refused():
    with pytest.raises(InputError, match="position 3, column 'own': '150 lb'"):
        read(frame_with("own", ["150 lb" if at == 3 else f"{40 + at * at % 47} kg" for at in range(ROWS)]))


def test_a_missing_label_is_no_class():
    with pytest.raises(InputError, match="position 2, column 'label': 'NA' marks a missing label"):
        read(frame_with("label", NOISE).assign(label=["yes", "no", "NA"] * 20))


NAMES = ["Code", "Fell last year (yes, no)", "Place (home, ward)", "Speed (m/s)", "Speed STD", "Grip"]
TITLES = ["Study", "", "", "Gait", "", "Strength"]
DESCRIPTIONS = ["Volunteer", "yes: fell; no: did not", "", "4 (m) / time", "", "0-50"]
BODY = [[f"V{at:03}", ["yes", "no"][at % 2], "ab"[at % 3 > 0], NOISE[at], NOISE[-at], at * at % 31] for at in range(30)]


@pytest.mark.parametrize("kind", ["comma", "semicolon", "xlsx", "frame"])
@pytest.mark.parametrize("label", [NAMES[1], "fell last year", "Fell"])
@pytest.mark.parametrize(
    "top",
    [
        [NAMES, DESCRIPTIONS],
        [TITLES, NAMES],
        [TITLES, NAMES, DESCRIPTIONS],
        [["Study", "Fell", "Study", "Gait", "Gait", "Strength"], NAMES, DESCRIPTIONS],
        [[*NAMES[:3], "Gait", "", ""], ["", "", "place (home, ward)", *NAMES[3:]]],
    ],
)
def test_titles_and_descriptions_around_the_names_are_skipped(tmp_path, kind, label, top):
    cells, data = pd.DataFrame([*top, *BODY]), tmp_path / f"t.{'xlsx' if kind == 'xlsx' else 'csv'}"
    if kind == "xlsx":
        cells.to_excel(data, index=False, header=False)
    else:
        cells.to_csv(data, index=False, header=False, sep=";" if kind == "semicolon" else ",")
    table, _ = read(pd.read_csv(data) if kind == "frame" else data, label=label)
    assert (table.features[1:], table.warnings, table.label.sum()) == (tuple(NAMES[3:]), (), 15)
    assert table.values[:, 1:].tolist() == [row[3:] for row in BODY]


@pytest.mark.parametrize("top", [[TITLES, NAMES], [TITLES, NAMES, DESCRIPTIONS]])
def test_a_frame_with_several_header_rows_takes_that_of_the_names(top):
    table, _ = read(pd.DataFrame(BODY, columns=pd.MultiIndex.from_arrays(top)), label="Fell")
    assert table.features == tuple(NAMES[2:])


def test_a_group_title_may_be_the_name_of_the_label(tmp_path):
    (tmp_path / "t.csv").write_text("Who,Gait,,Label\nsubject,speed,stride,label\n1,0.5,7,1\n2,1.5,9,0\n")
    table, _ = read(tmp_path / "t.csv")
    assert (table.features, table.subjects, table.values.tolist()) == (
        ("speed", "stride"),
        ("1", "2"),
        [[0.5, 7], [1.5, 9]],
    )


def test_numbers_without_a_name_get_a_warning(tmp_path):
    (tmp_path / "t.csv").write_text("a,,label\n1,5,fall\n2,6,adl\n")
    table, _ = read(tmp_path / "t.csv")
    assert (table.values.tolist(), "column 2 has numbers but no name" in table.warnings[0]) == ([[1], [2]], True)


def test_columns_with_the_same_stray_word_share_a_warning():
    frame = frame_with("a", NOISE).assign(b=NOISE).astype(object)
    frame.loc[3, "a"] = frame.loc[[5, 8], "b"] = "Incapable"
    (warning,) = read(frame)[0].warnings
    assert warning.startswith("the DataFrame, position 3, column 'a': 'Incapable'")
    assert warning.endswith("It is also in 'b' (position 5 and 1 more).")


def test_a_first_row_without_numbers_is_kept_if_it_has_a_label(tmp_path):
    (tmp_path / "t.csv").write_text("label,a,b\nfall,Incapable,-\nadl,1,2\nfall,3,5\n")
    np.testing.assert_array_equal(read(tmp_path / "t.csv")[0].values, [[NAN, NAN], [1, 2], [3, 5]])


@pytest.mark.parametrize(
    "ignore",
    [
        "Place (home, ward),Grip",
        "grip, Place (home,ward)",
        '"Place (home, ward)", "Grip"',
        "'Place (home, ward)',Grip,",
        "place,gr",
        "Place (home, w,Grip",
        ["Place (home, ward)", "Grip"],
        ["Place (home", "Grip"],
        ["Place,Grip"],
    ],
)
def test_ignored_names_may_hold_commas_and_be_cut_short(ignore):
    table, _ = read(pd.DataFrame(BODY, columns=NAMES), label="Fell", ignore=ignore)
    assert (table.features, set(table.ignored)) == (("Speed (m/s)", "Speed STD"), {NAMES[2], "Grip"})


@pytest.mark.parametrize(
    ("ignore", "left"), [("a,b", ("a,b", "ab")), ('"a,b"', ("a", "b", "ab")), (["a,b"], ("a", "b", "ab"))]
)
def test_a_list_of_whole_names_stays_a_list(ignore, left):
    frame = pd.DataFrame(dict.fromkeys(["a", "b", "a,b", "ab"], NOISE) | {"label": SHUFFLED % 2})
    assert read(frame, ignore=ignore)[0].features == left


@pytest.mark.parametrize(
    ("ignore", "message"),
    [("Spe", r"fits 'Speed \(m/s\)', 'Speed STD'"), ("STD", "Did you mean 'Speed STD'"), ("Grip,x", "no column 'x'")],
)
def test_a_name_that_fits_no_column_or_several_is_refused(ignore, message):
    with pytest.raises(InputError, match=message):
        read(pd.DataFrame(BODY, columns=NAMES), label="Fell", ignore=ignore)


def test_gstride_loads_as_it_is_published(real):
    path = real("mobility/gstride.csv")
    table, _ = read(
        path, label="Falls", ignore="Type of device,Location (Consultation, Nursing home, Familiar),Test surf"
    )
    theirs = pd.read_csv(
        path, sep=";", decimal=",", encoding="cp1252", header=1, skiprows=[2], na_values=["-", "Incapable"]
    ).iloc[:, 9:]
    theirs.columns = [" ".join(name.split()) for name in theirs]
    assert (len(table.label), table.label.sum(), table.features) == (163, 86, tuple(theirs))
    ours, numbers = pd.DataFrame(table.values, columns=table.features), theirs.select_dtypes("number")
    np.testing.assert_allclose(ours[numbers.columns], numbers)
    for name in theirs.filter(like="YES/NO"):
        np.testing.assert_array_equal(ours[name], theirs[name].str.strip().map({"YES": 1, "NO": 0}))
