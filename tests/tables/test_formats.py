"""Tables without a header, as ARFF, as LIBSVM text, and in two files. All values are simulated."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import dump_svmlight_file
from support import QUICK

import gafade
from gafade.options.selecting import TableColumns
from gafade.report.page import repeat_command
from gafade.tables.read import read_feature_table
from gafade.tables.reading import TableReading


def read(*data, **columns):
    return read_feature_table(list(data), TableColumns(**columns), TableReading())


def written(path, text):
    path.write_text(text)
    return path


def test_a_table_without_a_header_keeps_its_first_row(tmp_path):
    classes, values = np.repeat([0, 1, 2], 40), np.random.default_rng(0).normal(size=(120, 5))
    values[:, [1, 3]] += 6 * np.column_stack([classes == 0, classes == 1])
    rows = pd.DataFrame(values.round(2)).assign(kind=np.array(["fall", "sitting", "walking"])[classes])
    rows.to_csv(path := tmp_path / "postures.data", header=False, index=False)
    run = gafade.select(path, table=True, outer="none", **QUICK)
    assert run.summary["data"]["classes"] == {"fall": 40, "sitting": 40, "walking": 40}
    assert run.summary["chosen"]["features"] == ["column_2", "column_4"]
    assert read(path, label="6", ignore="1,3").features == ("column_2", "column_4", "column_5")
    with pytest.raises(gafade.InputError, match="has no column 'fall'"):
        read(path, label="fall")


def test_two_possible_label_columns_are_named(tmp_path):
    path = written(tmp_path / "a.csv", "".join(f"{at % 2},{at * at % 17 / 7},{at % 3}\n" for at in range(30)))
    with pytest.raises(gafade.InputError, match="either column 1 or column 3"):
        read(path)
    assert read(path, label="3").classes == ("0", "1", "2")


@pytest.mark.parametrize("names", [[0, 1, 2, 3], [400, 402.5, 410, "class"], [2019, 2020, 2022, "kind"]])
def test_numbers_can_be_names(tmp_path, names):
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 4)), columns=names)
    rows[names[-1]] = np.arange(30) % 2
    rows.to_csv(tmp_path / "a.csv", index=False)
    assert read(tmp_path / "a.csv", label=str(names[-1])).values.shape == (30, 3)


ARFF = """% Simulated.
@RELATION falls
@ATTRIBUTE peak NUMERIC
@attribute 'tilt angle'\treal
@ATTRIBUTE age INTEGER
@ATTRIBUTE aid {none,cane,'walking frame'}
@ATTRIBUTE ward {1, 2, 3}
@ATTRIBUTE seen DATE "yyyy-MM-dd HH:mm"
@ATTRIBUTE outcome {no,yes}

@DATA
3.5,50,76.5,none,1,"2024-01-02 10:00",yes
% more
1.5, ?, 67, 'walking frame', 3, "2024-01-03 10:00", no
{0 2.5, 3 cane, 5 "2024-01-04 10:00", 6 yes}
1.25,9,80,?,2,?,no
"""


def test_arff_has_categories_missing_values_and_sparse_rows(tmp_path):
    table = read(written(tmp_path / "falls.arff", ARFF))
    assert (table.features, table.categorical) == (("peak", "tilt angle", "age", "aid", "ward"), (3, 4))
    expected = [[3.5, 50, 76.5, 1, 0], [1.5, np.nan, 67, 2, 2], [2.5, 0, 0, 0, 0], [1.25, 9, 80, np.nan, 1]]
    np.testing.assert_array_equal(table.values, expected)
    assert table.label.tolist() == [True, False, True, False]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1.25,9,", "1.25,", "line 16: does not have one value"),
        ("76.5,none", "76.5,stick", "line 12: has a value that its attribute does not list"),
        ("1.25,9,", "1.2.5,9,", "line 16, column 'peak'"),
        ("'walking frame', 3", "'walking frame, 3", "line 14: cannot be read"),
        ("age INTEGER", "age relational", "line 5: 'age' is not numeric"),
        ("{0 2.5", "{99999999999 2.5", "line 15"),
        ("@DATA", "", "has no line @data"),
    ],
)
def test_a_fault_in_arff_has_its_line(tmp_path, old, new, cause):
    with pytest.raises(gafade.InputError, match=cause):
        read(written(tmp_path / "falls.arff", ARFF.replace(old, new)))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1 2000000000:1", "the limit is 100,000 columns"),
        (f"1 {'9' * 5000}:1", "the limit is 100,000 columns"),
        ("1 3:1 2:1", "sorted"),
        ("1 3:x", "is not one label and pairs"),
        ("1,2 3:1", "is not one label and pairs"),
    ],
    ids=range(5),
)
def test_a_fault_in_libsvm_text_has_its_line(tmp_path, row, cause):
    with pytest.raises(gafade.InputError, match=f"line 3: .*{cause}"):
        read(written(tmp_path / "a.txt", f"# simulated\n-1 1:0.5 4:2\n{row}\n"))


def as_arff(values, labels):
    head = "".join(f"@attribute f{at} numeric\n" for at in range(values.shape[1])) + "@attribute y {0,1,2}\n"
    return f"@relation r\n{head}@data\n" + pd.DataFrame(values).assign(y=labels).to_csv(header=False, index=False)


@pytest.mark.parametrize("seed", range(40))
def test_random_tables_are_read_back_from_every_format(tmp_path, seed):
    rng, path, second = np.random.default_rng(seed), tmp_path / "a.txt", tmp_path / "b.txt"
    values = rng.normal(size=(rng.integers(20, 60), rng.integers(3, 30))).round(3)
    values[1:] *= rng.random(values[1:].shape) < rng.uniform(0.6, 1)
    labels, names = np.arange(len(values)) % 3, [f"s{at:02}" for at in range(len(values))]
    rows, mark = pd.DataFrame(values, index=names).add_prefix("f"), rng.choice([",", ";", "\t", " "])
    named = pd.DataFrame({"sample": names, "class": labels}).sample(frac=1, random_state=seed)
    form, paths = seed % 8, [path]
    if form == 0:
        dump_svmlight_file(values, labels, str(path), zero_based=bool(seed % 16))
    elif form == 1:
        path.write_bytes(gzip.compress(as_arff(values, labels).encode()))
    elif form == 2:
        rows.insert(rng.choice([0, rows.shape[1]]), "y", labels)
        rows.to_csv(path, sep=mark, header=False, index=False, decimal=",."[int(mark != ";")])
    elif form == 3:
        rows.assign(label=labels).T.to_csv(path, sep=mark, index_label="feature")
    elif form == 4:
        rows.assign(y=labels).to_excel(paths.pop().with_suffix(".xlsx"), header=False, index=False)
        paths = [path.with_suffix(".xlsx")]
    elif form == 5:
        rows.to_csv(path, sep=mark, header=False, index=False)
        paths.append(written(second, "".join(f"{each}\n" for each in labels)))
    else:  # R leaves out the first name.
        (rows.T if form == 6 else rows).to_csv(path, sep=mark, index_label=False if seed % 16 < 8 else "name")
        named.to_csv(second, index=False, header=bool(seed % 3))
        paths.insert(seed % 3, second)
    table = read(*paths)
    np.testing.assert_allclose(table.values, values)
    np.testing.assert_array_equal(table.label, labels)


@pytest.fixture
def genes(tmp_path):
    rng, names = np.random.default_rng(0), [f"sample_{at:02}" for at in range(40)]
    values = pd.DataFrame(rng.normal(size=(50, 40)), [f"gene_{at:03}" for at in range(50)], names)
    values.iloc[42, :18] += 6
    values.to_csv(tmp_path / "expression.csv", index_label="gene")
    labels = pd.DataFrame({"sample": names, "class": ["case"] * 18 + ["control"] * 22}).sample(frac=1, random_state=0)
    labels.to_csv(tmp_path / "labels.csv", index=False)
    return tmp_path / "expression.csv", tmp_path / "labels.csv", labels


def test_features_as_rows_are_joined_to_their_labels_by_name(genes):
    run = gafade.select(list(genes[:2]), table=True, outer="none", **QUICK)
    assert run.summary["data"]["classes"] == {"case": 18, "control": 22}
    assert run.summary["chosen"]["features"] == ["gene_042"]
    assert f"{genes[0]} {genes[1]}" in repeat_command(run, "run")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda labels: labels[labels["sample"] != "sample_03"], "column 5: .* has no label for 'sample_03'"),
        (lambda labels: pd.concat([labels, labels[:1]]), "is listed twice"),
        (lambda labels: labels.assign(sample=labels["sample"] + "x"), "none of 'sample' names the rows"),
        (lambda labels: labels[["class"]], "has 40 labels, but .* has 50 rows"),
    ],
)
def test_labels_that_do_not_fit_are_refused(genes, change, cause):
    with pytest.raises(gafade.InputError, match=cause):
        read(genes[0], change(genes[2]))


@pytest.mark.parametrize(
    ("low", "high", "code", "warns"),
    [(-5, 5, -999, True), (20, 90, 999, True), (20, 900, -1, True), (0, 4, 99, True), (0, 100, 99, False),
     (-2000, 0, -999, False), (0, 2, -1, False), (0, 30, -1, False), (100, 120, 0, False)],
)  # fmt: skip
def test_a_likely_code_for_a_missing_value_is_named(low, high, code, warns):
    values = np.random.default_rng(0).integers(low, high, 200)
    values[[3, 50]] = code
    warnings = read(pd.DataFrame({"dose": values, "label": np.arange(200) % 2})).warnings
    assert [f"{code} stands far" in each and "'dose' (position 3 and 1 more)" in each for each in warnings] == [
        True
    ] * warns


def test_inspect_shows_each_column_s_role(tmp_path, cli):
    path = written(tmp_path / "falls.arff", ARFF)
    found = json.loads(cli("inspect", path, "--table", "--ignore", "age", "--json")[1])
    assert (found["label"], found["rows"], found["classes"], found["subject"]) == (
        "outcome",
        4,
        {"no": 2, "yes": 2},
        None,
    )
    assert [(each["role"], each.get("kind") or each["why"]) for each in found["columns"]] == [
        ("feature", "numbers"), ("feature", "numbers"), ("left out", "named in --ignore"), ("feature", "categories"),
        ("feature", "categories"), ("left out", "holds dates or clock times"), ("label", ""),
    ]  # fmt: skip
    assert "seen        left out  holds dates" in cli("inspect", path, "--table")[1]


@pytest.mark.parametrize(
    "change",
    [
        lambda line: line.replace(", ", "\t").replace(",", "\t") if line[0] != "{" else line.replace(" 2.5", "\t2.5"),
        lambda line: f"{line} % it's 5% {{off}}, 'or so",
        lambda line: f"{line}, {{0.5}}  % weighted" if line[0] not in "@%" else line,
    ],
    ids=["tabs", "comments", "weights"],
)
def test_arff_may_have_tabs_comments_and_weights(tmp_path, change):
    text = "".join(f"{change(line)}\n" for line in ARFF.splitlines() if line).replace("walking frame", "50 % frame")
    reading = TableReading()
    table = read_feature_table([written(tmp_path / "a.arff", text)], TableColumns(), reading)
    plain = read(written(tmp_path / "b.arff", ARFF.replace("walking frame", "50 % frame")))
    np.testing.assert_array_equal(table.values, plain.values)
    assert (table.features, table.label.tolist()) == (plain.features, plain.label.tolist())
    assert any("weights of 4 rows" in guess for guess in reading.guesses) == ("weighted" in text)


@pytest.mark.parametrize("first", ["1e-3", "+.5", "-2.5E+1"])
def test_libsvm_text_may_start_with_any_number(tmp_path, first):
    table = read(written(tmp_path / "a.txt", f"{first} 1:2 3:1e-2\n0.25 2:1\n7 1:4\n"), predict="quantity")
    assert table.label.tolist() == [float(first), 0.25, 7]
    assert table.values.tolist() == [[2, 0, 0.01], [0, 1, 0], [4, 0, 0]]
