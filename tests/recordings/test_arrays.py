"""NumPy's files, and windows that are stored as rows. All values are simulated."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from recordings.exports import assert_only_signal, bare, frame, total, write, zipped
from support import QUICK

import gafade

LABELS, SUBJECTS = np.tile([1, 1, 2, 2], 3), np.repeat([1, 2, 3], 4)
WINDOWS = np.array([total(False, seed, 25, 1.28) for seed in range(len(LABELS))]).round(5)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def npz(**arrays):
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()


def claiming(shape, descr="<f8"):
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), {"descr": descr, "fortran_order": False, "shape": shape})
    return file.getvalue() + bytes(64)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.npy", npy(total())),
        ("a.npy", npy(total().T)),
        ("a.npy", npy(np.asfortranarray(total(), ">f4")[None])),
        ("a.npy", npy(np.column_stack([np.arange(300) * 20, total()]))),
        ("a.npy", npy(frame(total()).to_records(index=False))),
        ("a.npz", npz(arr_0=total())),
        ("a.npz", npz(acc=total(), gyro=total(seed=1), fs=50, offsets=np.zeros(3))),
        ("a.npz", npz(**dict(zip("xyz", total().T, strict=True)))),
        ("a.zip", zipped({"a.npz": npz(acc=total())})),
    ],
    ids=range(9),
)
def test_arrays_give_their_samples(tmp_path, name, content):
    assert_only_signal(gafade.load(write(tmp_path, {name: content}) / name, source_rate_hz=50), total())


def test_a_folder_of_counts_has_its_classes_in_the_names(tmp_path):
    signals = {
        f"2031-01-0{day}T1010_{label}.npy": total(seed=day + len(label))
        for day in (1, 2)
        for label in ("shake", "rest")
    }
    files = {name: npy((4096 * xyz).round().astype(np.int16)) for name, xyz in signals.items()}
    data = gafade.load(write(tmp_path, files), window_s=2, source_rate_hz=50, counts_per_g=4096)
    assert [recording.activities[0].label for recording in data.recordings] == ["rest", "shake"] * 2
    for recording in data.recordings:
        np.testing.assert_allclose(recording.signals["sensor"], signals[f"{recording.name}.npy"], atol=2e-4)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("A pickle was loaded.",)


def packed_zeros():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("acc.npy", claiming((5_000_000, 3)) + bytes(120_000_000))
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.npy", lambda: npy(np.array([Trap()])), "pickle"),
        ("a.npz", lambda: npz(acc=total(), label=np.array([Trap()])), "array 'label'.*pickle"),
        ("a.npy", lambda: claiming((10**15, 3)), "claims the shape"),
        ("a.npy", lambda: claiming((10**15,), "<U0"), "claims the shape"),
        ("a.npy", lambda: claiming((-1, 3)), "claims the shape"),
        ("a.npy", lambda: claiming((10**15, 0)), "no vector or matrix"),
        ("a.npz", lambda: zipped({"acc.npy": claiming((10**15, 3))}), "claims the shape"),
        ("a.npz", packed_zeros, "times its size"),
        ("a.npz", lambda: npz(acc=total())[:-30], "not a readable NumPy file"),
        ("a.npy", lambda: npy(total())[:-8], "Is the copy complete"),
        ("a.npy", lambda: npy(total()).replace(b"'shape'", b"((((((("), "not a readable NumPy file"),
        ("a.npy", lambda: b"\x80\x04N.", "not a readable NumPy file"),
        ("a.npy", lambda: npy(np.zeros((2, 2, 2, 2))), "no vector or matrix"),
    ],
    ids=range(13),
)
def test_a_hostile_or_damaged_array_is_refused(tmp_path, name, content, cause):
    with pytest.raises(gafade.InputError, match=rf"a\.np.*{cause}"):
        gafade.load(write(tmp_path, {name: content()}) / name, source_rate_hz=50)


def as_uci_har(split="train", rows=slice(None)):
    signals = {"total_acc": WINDOWS, "body_acc": WINDOWS - [0, 1, 0], "body_gyro": WINDOWS[::-1] / 4}
    files = {
        f"{split}/Inertial Signals/{name}_{axis}_{split}.txt": "".join(
            "  " + bare([row], "  ") for row in own[rows, :, at]
        )
        for name, own in signals.items()
        for at, axis in enumerate("xyz")
    }
    lists = {"X": WINDOWS[rows, :20, 0], "y": LABELS[rows, None], "subject": SUBJECTS[rows, None]}
    return files | {f"{split}/{name}_{split}.txt": bare(values, " ") for name, values in lists.items()}


def numbered(pattern, by_axis=False, first=0):
    columns = {
        pattern.format(axis=axis, number=first + sample): WINDOWS[:, sample, at]
        for sample in range(32)
        for at, axis in enumerate("xyz")
    }
    table = pd.DataFrame(dict(sorted(columns.items())) if by_axis else columns)
    return {"windows.csv": table.assign(time=np.arange(12) * 5, subject=SUBJECTS, label=LABELS)}


@pytest.mark.parametrize(
    "files",
    [
        as_uci_har("train", slice(8)) | as_uci_har("test", slice(8, None)) | {"features.txt": "1 mean\n2 std\n"},
        {f"{axis}.csv": pd.DataFrame(WINDOWS[:, :, at]).to_csv() for at, axis in enumerate("xyz")}
        | {"labels.csv": pd.DataFrame({"label": LABELS}), "subjects.csv": pd.DataFrame({"who": SUBJECTS})},
        numbered("a{axis}{number}"),
        numbered("acc_{axis}_{number}", by_axis=True, first=1),
        numbered("t{number}_{axis}"),
        numbered("{axis}[{number}]"),
        {"a.npz": npz(X=WINDOWS, y=LABELS, subject=SUBJECTS)},
        {"X.npy": npy(WINDOWS.swapaxes(1, 2)), "y.npy": npy(LABELS), "subjects.npy": npy(SUBJECTS)},
    ],
    ids=range(8),
)
def test_each_row_is_a_recording(tmp_path, files):
    data = gafade.load(write(tmp_path, files), window_s=1.28, source_rate_hz=25)
    assert [(each.subject, each.activities[0].label) for each in data.recordings] == [
        (str(subject), str(label)) for subject, label in zip(SUBJECTS, LABELS, strict=True)
    ]
    np.testing.assert_allclose([each.signals["sensor"] for each in data.recordings], WINDOWS, atol=1e-6)
    assert not data.faults


def test_uci_har_has_names_of_classes_and_a_gyroscope(tmp_path):
    write(tmp_path, as_uci_har() | {"activity_labels.txt": "1 WALKING\n2 LAYING\n"})
    options = {"window_s": 1.28, "source_rate_hz": 25}
    data = gafade.load(tmp_path, gyroscope=True, gyroscope_units="rad/s", **options)
    assert data.labels == ("LAYING", "WALKING")
    np.testing.assert_allclose(data.recordings[0].signals["sensor_gyroscope"], WINDOWS[-1] / 4, atol=1e-6)
    run = gafade.select(tmp_path, **options, **QUICK)
    assert run.summary["data"]["classes"] == {"LAYING": 6, "WALKING": 6}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("y_train.txt", "has 11 rows .* each of the 12 windows"),
        ("Inertial Signals/total_acc_z_train.txt", "has 11 rows"),
    ],
)
def test_a_list_or_an_axis_of_another_length_is_refused(tmp_path, name, cause):
    files = as_uci_har()
    files[f"train/{name}"] = files[f"train/{name}"].split("\n", 1)[1]
    with pytest.raises(gafade.InputError, match=f"{name}: {cause}"):
        gafade.load(write(tmp_path, files), window_s=1.28, source_rate_hz=25)


def test_gestures_may_be_named_like_axes(tmp_path):
    files = {f"draw_{axis}.csv": bare(total(seed=seed)) for seed, axis in enumerate("xyz")}
    data = gafade.load(write(tmp_path, files), window_s=2, source_rate_hz=50)
    assert [(len(each), each.activities[0].label) for each in data.recordings] == [
        (300, f"draw {axis}") for axis in "xyz"
    ]


def test_a_few_numbered_sensors_are_no_window():
    table = pd.concat(
        [frame(total(seed=n), [f"acc_{axis}_{n}" for axis in "xyz"]).set_index("time") for n in range(8)], axis=1
    )
    assert len(gafade.load(table).placements) == 8


@pytest.mark.parametrize("is_shuffled", [False, True])
def test_overlapping_windows_of_one_bout_are_in_one_fold(is_shuffled):
    rng, labels = np.random.default_rng(0), np.repeat(np.arange(40) % 2, 6)
    bouts = rng.normal([0, 1, 0], 0.1, (40, 1, 3)) + rng.normal(size=(40, 224, 3)) * rng.uniform(0.02, 0.2, (40, 1, 3))
    windows = np.array([bout[start : start + 64].ravel() for bout in bouts for start in range(0, 161, 32)])
    table = pd.DataFrame(windows, columns=[f"a{axis}{sample}" for sample in range(64) for axis in "xyz"])
    table = table.assign(label=labels).sample(frac=1, random_state=0) if is_shuffled else table.assign(label=labels)
    run = gafade.select(table, window_s=1.28, source_rate_hz=50, units="g", smooth_s=0, **QUICK)
    assert pd.Series(run.problem.units.group).groupby(table.index // 6).nunique().max() == 1
    assert run.summary["held_out"]["f_score"] < 0.7  # The labels are those of the bouts alone.


@pytest.mark.parametrize(("matrix", "labels"), [("X", "y"), ("data", "labels")])
def test_a_matrix_may_have_a_label_for_each_row(tmp_path, matrix, labels):
    content = npz(**{labels: np.repeat(["sit", "walk"], 150), matrix: total(), "t": np.arange(300) / 50})
    data = gafade.load(write(tmp_path, {"a.npz": content}), window_s=2)
    assert_only_signal(data, total())
    assert [(each.start, each.label) for each in data.recordings[0].activities] == [(0, "sit"), (150, "walk")]
