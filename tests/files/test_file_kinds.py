import bz2
import gzip
import io
import lzma
import unicodedata
import zipfile

import numpy as np
import pandas as pd
import pytest
import python_calamine
from recordings.exports import G, as_bytes, assert_only_signal, bare, frame, total, write, zipped
from scipy.io import savemat

import gafade
from gafade.files import packing

XYZ, TIME_S = total(), np.arange(300) / 50
AXES = {"x": 3, "y": 4, "z": 5}
WIDE = np.column_stack([np.arange(300), np.ones(300), XYZ, np.zeros(300)])


def one(folder, name, content, **options):
    return gafade.load(write(folder, {name: content}) / name, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (bare(WIDE), {"columns": AXES, "source_rate_hz": 50}),
        (bare(WIDE, ", "), {"columns": AXES, "source_rate_hz": 50}),
        (bare(WIDE, " "), {"columns": AXES, "source_rate_hz": 50}),
        (bare(WIDE, ";").replace(".", ","), {"columns": AXES, "source_rate_hz": 50}),
        (bare(WIDE, "\t", "\r\n").encode("utf-16"), {"columns": AXES, "source_rate_hz": 50}),
        ("Logger 3\nRate: 50 Hz\n\n" + bare(WIDE[:, 1:]), {"columns": {"x": 2, "y": 3, "z": 4}}),
        ("n,on,p,q,r,s\n" + bare(WIDE), {"columns": AXES, "source_rate_hz": 50}),
        (bare(np.column_stack([WIDE] * 3)[:, :17]), {"columns": AXES, "source_rate_hz": 50}),
        ("".join(f"7,Jog,{20 * at},{x},{y},{z};\n" for at, (x, y, z) in enumerate(XYZ)),
         {"columns": {"time": 3, "x": 4, "y": 5, "z": 6}}),
        (bare(XYZ), {"source_rate_hz": 50}),
        (bare(np.column_stack([TIME_S, XYZ])), {}),
        ("".join(f"2024-03-01 10:00:{t:06.3f},{x},{y},{z}\n" for t, (x, y, z) in zip(TIME_S, XYZ, strict=True)), {}),
        (bare([[1.6e9] * 3, [50] * 3, *64 * XYZ]), {"counts_per_g": 64}),
    ],
    ids=range(13),
)  # fmt: skip
def test_files_without_a_header_lose_no_row(tmp_path, text, options):
    data = one(tmp_path, "t.csv", text, **options)
    assert data.rate_hz == 50
    assert_only_signal(data, XYZ)


def test_numbers_name_several_placements_and_a_label(tmp_path):
    columns = {
        f"{place}_{axis}": 3 * at + n for at, place in enumerate(("waist", "wrist")) for n, axis in enumerate("xyz", 1)
    }
    text = bare(np.column_stack([XYZ, -XYZ, np.ones(300)]))
    (recording,) = one(tmp_path, "t.txt", text, columns=columns | {"label": 7}, source_rate_hz=50).recordings
    np.testing.assert_allclose(recording.samples(["waist", "wrist"]), np.hstack([XYZ, -XYZ]), atol=1e-5)
    assert recording.falls == 1


def test_a_header_of_column_numbers_is_a_header(tmp_path):
    assert_only_signal(
        one(tmp_path, "t.csv", pd.DataFrame(WIDE), columns={"x": 2, "y": 3, "z": 4}, source_rate_hz=50), XYZ
    )


@pytest.mark.parametrize(
    ("options", "message"), [({}, "has no header, and 6 columns"), ({"columns": AXES | {"z": 7}}, "only 1 to 6")]
)
def test_a_file_without_a_header_asks_for_column_numbers(tmp_path, options, message):
    with pytest.raises(gafade.InputError, match=message):
        one(tmp_path, "t.csv", bare(WIDE), source_rate_hz=50, **options)


@pytest.mark.parametrize(
    "preamble",
    [
        "--- Data File Created By ActiGraph GT3X+ ActiLife v6 date format M/d/yyyy at 50 Hz  Filter Normal ---",
        "// Update Rate: 50.0Hz\n// Filter cut-off: 20 Hz",
        "Measurement Frequency,50 Hz",
        "Sample rate (Hz);50",
        "# fs=50",
        "Gyroscope rate: 200 Hz\nAccelerometer rate: 50 Hz",
        "Sampling interval: 20 ms",
        "Low-pass 10 Hz, sampled at 0,05 kHz",
    ],
)
def test_a_rate_above_the_header_is_used(tmp_path, preamble):
    text = f"{preamble}\nAccelerometer X,Accelerometer Y,Accelerometer Z\n{bare(XYZ)}"
    assert one(tmp_path, "t.csv", text).rate_hz == 50
    assert gafade.load(tmp_path / "t.csv", source_rate_hz=25).rate_hz == 25
    assert len(gafade.load(tmp_path / "t.csv", rate_hz=25).recordings[0]) == 150


@pytest.mark.parametrize("preamble", ["Filter: 20 Hz", "Rate 50 Hz\nRate 100 Hz", "Heart rate: 60", "Baud rate 9600"])
def test_a_number_that_may_not_be_the_rate_is_not_used(tmp_path, preamble):
    with pytest.raises(gafade.InputError, match="has no time column"):
        one(tmp_path, "t.csv", f"{preamble}\nx,y,z\n{bare(XYZ)}")


@pytest.mark.parametrize(("time", "rate_hz"), [(TIME_S, 50), (np.arange(300), 100), (None, 100)])
def test_a_stated_rate_gives_way_only_to_a_true_clock(tmp_path, time, rate_hz):
    text = "Sample rate: 100 Hz\n" + frame(XYZ).assign(time=time).to_csv(index=False)
    assert one(tmp_path, "t.csv", text).rate_hz == rate_hz


def test_titles_above_repeated_axis_names(tmp_path):
    head = "TimeStamps,AnkleAccelerometer,,,AnkleAngularVelocity,,,BeltAccelerometer,,,Subject,Activity,Trial\n"
    head += "," + ",".join(f"{axis}-axis ({unit})" for unit in ("g", "deg/s", "g") for axis in "xyz") + "\n"
    text = head + bare(np.column_stack([TIME_S, XYZ, 90 * XYZ, -XYZ, np.tile([4, 2, 1], (300, 1))]))
    (recording,) = one(tmp_path, "t.csv", text, fall_labels=[1, 2]).recordings
    np.testing.assert_allclose(recording.samples(["ankle", "belt"]), np.hstack([XYZ, -XYZ]), atol=1e-5)
    assert (recording.subject, recording.falls, len(recording.signals)) == ("4", 1, 2)


def matlab(variables, **options):
    savemat(whole := io.BytesIO(), variables, **options)
    return whole.getvalue()


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"time": TIME_S[:, None], "ax": XYZ[:, :1], "ay": XYZ[:, 1:2], "az": XYZ[:, 2:]}, {}),
        ({"t": TIME_S, "acc": G * XYZ.T, "gyro": np.zeros((600, 3)), "note": "first"}, {}),
        ({"Fs": 50, "accel": XYZ, "mag": -XYZ}, {}),
        ({"rec": {"sampling_rate": 50.0, "waist": {"acc": XYZ, "gyr": XYZ}}}, {}),
        ({"data": WIDE}, {"columns": AXES, "source_rate_hz": 50}),
        ({"data": XYZ, "fs": 50}, {}),
    ],
)
@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_files(tmp_path, variables, options, compressed):
    data = one(tmp_path, "t.mat", matlab(variables, do_compression=compressed), **options)
    assert data.rate_hz == 50
    assert_only_signal(data, XYZ)


def test_a_matlab_struct_array_is_many_recordings(tmp_path):
    trials = np.array(
        [(XYZ, "ann", "fall"), (-XYZ[:200], "bob", "adl")], [(name, object) for name in ("acc", "subject", "label")]
    )
    data = one(tmp_path, "t.mat", matlab({"trials": trials, "fs": 50}))
    assert [(each.subject, each.falls, len(each)) for each in data.recordings] == [("ann", 1, 300), ("bob", 0, 200)]


def test_matlab_7_3(tmp_path):
    h5py = pytest.importorskip("h5py")

    with h5py.File(tmp_path / "t.mat", "w", userblock_size=512) as file:
        file["acc"], file["fs"] = XYZ.T, [[50.0]]
    with (tmp_path / "t.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert_only_signal(gafade.load(tmp_path / "t.mat"), XYZ)


@pytest.mark.parametrize("compressed", [False, True])
def test_a_cut_matlab_file_is_named_as_such(tmp_path, compressed):
    with pytest.raises(gafade.InputError, match=r"t\.mat: not a readable MATLAB file"):
        one(tmp_path, "t.mat", matlab({"acc": XYZ}, do_compression=compressed)[:900])


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.cwa", b"MD\xfc\x03" + bytes(99), "Axivity.*OmGui"),
        ("a.gt3x", zipped({"log.bin": bytes(99)}), "ActiGraph.*ActiLife"),
        ("a.bin", b"Device Identity\r\nDevice Type:GENEActiv\r\n", "GENEActiv"),
        ("a.h5", b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5"),
        ("a.tar.gz", gzip.compress(bytes(999)), "no zip. Unpack it"),
    ],
    ids=range(5),
)
def test_a_logger_s_own_format_is_named_with_a_way_to_convert_it(tmp_path, name, content, kind):
    for path in (write(tmp_path, {name: content}), tmp_path / name):
        with pytest.raises(gafade.InputError, match=f"{name}: is .*{kind}"):
            gafade.load(path)


def test_a_logger_s_file_among_tables_is_reported_unless_it_was_converted(tmp_path):
    data = gafade.load(write(tmp_path, {"a.csv": frame(XYZ), "a.cwa": b"MD", "b.cwa": b"MD"}))
    assert [(fault.kind, fault.recording) for fault in data.faults] == [("not read", "b.cwa")]


TABLE = as_bytes(frame(XYZ))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.csv.gz", gzip.compress(TABLE)),
        ("t.csv.bz2", bz2.compress(TABLE)),
        ("t.csv.xz", lzma.compress(TABLE)),
        ("t.parquet.gz", gzip.compress(frame(XYZ).to_parquet())),
        ("t.zip", zipped({"a/inner.zip": zipped({"b.zip": zipped({"t.csv.gz": gzip.compress(TABLE)})})})),
    ],
    ids=range(5),
)
def test_compressed_and_nested_files(tmp_path, name, content):
    assert_only_signal(one(tmp_path, name, content), XYZ)
    assert_only_signal(gafade.load(tmp_path), XYZ)


def test_many_inner_zips_keep_their_own_files(tmp_path):
    files = {f"S{n}.zip": zipped({"fall.csv": frame(total(seed=n)), "adl.csv": TABLE}) for n in range(10, 40)}
    data = one(tmp_path, "all.zip", zipped(files | {"S9.zip": b"PK broken"}))
    np.testing.assert_allclose(
        [each.signals["sensor"] for each in data.recordings if each.falls],
        [total(seed=n) for n in range(10, 40)],
        atol=1e-5,
    )
    assert [(fault.kind, fault.recording) for fault in data.faults] == [("damaged", "S9.zip")]


def test_a_download_beside_its_unpacked_copy_is_read_once(tmp_path):
    files = {
        "d/t.csv": TABLE,
        "d/t.xlsx": frame(XYZ),
        "d/t.csv.gz": gzip.compress(TABLE),
        "d.zip": zipped({"t.csv": TABLE}),
    }
    assert_only_signal(gafade.load(write(tmp_path, files)), XYZ)


class Unflagged(zipfile.ZipInfo):
    def _encodeFilenameFlags(self):
        return self.filename.encode(), self.flag_bits


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize("info", [zipfile.ZipInfo, Unflagged])
def test_accented_names_in_a_zip(tmp_path, form, info):
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr(info(unicodedata.normalize(form, "José/caída.csv")), TABLE)
        archive.writestr("manifest.csv", "file,subject\nJosé/caída.csv,ann\n")
    assert gafade.load(tmp_path / "t.zip").subjects == ("ann",)
    assert gafade.load(tmp_path / "t.zip", layout="{subject}/*").subjects == ("José",)


BLANK = b"x,y,z\n" + b"0,1,0\n" * 400_000


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.csv.gz", gzip.compress(BLANK)),
        ("t.csv.gz", gzip.compress(gzip.compress(BLANK))),
        ("t.zip", zipped({"a.zip": zipped({"t.csv": BLANK})})),
        ("t.zip", zipped({"t.csv.gz": gzip.compress(BLANK), "u.csv": b"time,x,y,z\n0,0,1,0\n0.02,0,1,0\n"})),
        ("t.zip", zipped({f"{n}.zip": zipped({"t.csv": BLANK[:600_000]}) for n in range(4)})),
        ("t.mat", matlab({"acc": np.zeros((100_000, 3))}, do_compression=True)),
        ("t.xlsx", zipped({"xl/worksheets/sheet1.xml": BLANK})),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "_PACKING_FROM_BYTES"])
def test_the_size_limits_hold_through_every_layer(tmp_path, monkeypatch, name, content, limit):
    monkeypatch.setattr(packing, limit, 2**20)
    with pytest.raises(gafade.InputError, match=r"unpacks to .* the limit"):
        one(tmp_path, name, content, source_rate_hz=50)


def test_zips_may_not_be_nested_without_end(tmp_path):
    content = zipped({"t.csv": TABLE})
    for _ in range(packing.MAX_NESTING):
        content = zipped({"a.zip": content})
    with pytest.raises(gafade.InputError, match="which is the limit"):
        one(tmp_path, "t.zip", content)


def test_each_workbook_is_opened_once(tmp_path, monkeypatch):
    write(tmp_path, {f"S{n}_fall.xlsx": frame(XYZ) for n in range(3)})
    opened, real = [], python_calamine.CalamineWorkbook

    class Counting:
        @staticmethod
        def from_filelike(file):
            opened.append(file)
            return real.from_filelike(file)

    monkeypatch.setattr(python_calamine, "CalamineWorkbook", Counting)
    assert (len(gafade.load(tmp_path).recordings), len(opened)) == (3, 3)


def test_a_workbook_keeps_its_rows_numbers_and_a_stamp_at_midnight(tmp_path):
    table = frame(XYZ).assign(time=pd.Timestamp("2024-03-05 23:59:58") + pd.to_timedelta(20 * np.arange(300), "ms"))
    table.to_excel(tmp_path / "t.xlsx", index=False, startrow=3, startcol=1)
    assert_only_signal(gafade.load(tmp_path / "t.xlsx"), XYZ)
    table.assign(ay=[*XYZ[:9, 1], "oops", *XYZ[10:, 1]]).to_excel(tmp_path / "t.xlsx", index=False, startrow=3)
    with pytest.raises(gafade.InputError, match="row 14, column 'ay': 'oops' is not a number"):
        gafade.load(tmp_path / "t.xlsx")


def test_no_test_is_named_after_packed_bytes(request):
    """They hold the time of packing, so two workers would collect different tests."""
    marks = ("x1f\\x8b", "PK\\x03")
    assert [
        item.nodeid
        for item in request.session.items
        if any(mark in item.nodeid.replace("\\\\", "\\") for mark in marks)
    ] == []
