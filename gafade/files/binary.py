"""Files that gafade does not read: what each is, and how to convert it."""

from pathlib import PurePosixPath

from gafade.files.packing import plain_name

JSON = "a JSON file. Export the recording as CSV, or convert it with pandas"
_UNPACK = "Unpack it, and give the folder"
# What a file is and what to do, by its first bytes and by its suffixes.
_KINDS: tuple[tuple[tuple[bytes, ...], tuple[str, ...], str], ...] = (
    ((b"MD\xfc\x03",), (".cwa",), "an Axivity recording. Export it to CSV with OmGui or cwa-convert"),
    ((), (".omx",), "an Axivity recording. Export it to CSV with OmGui"),
    ((), (".gt3x",), "an ActiGraph recording. Export its raw data to CSV with ActiLife, or read it with pygt3x"),
    (
        (),
        (".agd",),
        "an ActiGraph file of counts, not of samples. Export the gt3x file to CSV with ActiLife",
    ),
    ((b"Device Identity",), (), "a GENEActiv recording. Convert it to CSV with the GENEActiv software"),
    ((), (".datx",), "an activPAL recording. Export its uncompressed acceleration to CSV with PALanalysis"),
    ((), (".mtb",), "an Xsens recording. Export it as text with MT Manager"),
    ((), (".fit",), "a Garmin FIT file. Convert it to CSV with the FIT SDK's FitCSVTool"),
    ((b"\xffBIOSEMI",), (".edf", ".bdf"), "an EDF recording. Read it with pyedflib, and save it as CSV"),
    ((), (".cbor",), "an Edge Impulse recording. Export the data as JSON or CSV"),
    ((), (".c3d",), "a C3D recording. Read its analog channels with ezc3d, and save them as CSV"),
    ((b"\x89HDF",), (".h5", ".hdf5"), "an HDF5 file. Read it with h5py or pandas, and save it as CSV or Parquet"),
    ((), (".pkl", ".pickle"), "a pickle, which can run code. If you trust it, load it and save it as CSV or Parquet"),
    ((b"SQLite format 3",), (".sqlite", ".db"), "an SQLite database. Export its table of samples to CSV"),
    ((b"7z\xbc\xaf", b"Rar!\x1a"), (".7z", ".rar", ".tar", ".tgz"), f"an archive, but no zip. {_UNPACK}"),
    ((b"\x28\xb5\x2f\xfd",), (".zst",), f"compressed with Zstandard. {_UNPACK}"),
)
_BY_SUFFIX_ONLY = {
    ".bin": "a logger's binary file. Convert it to CSV with the logger's own software",
    ".json": JSON,
}


def foreign_kind(name: str, start: bytes = b"") -> str | None:
    """What a file is and how to convert it, if its first bytes or its name show that it is no table."""
    suffix = PurePosixPath(plain_name(name)).suffix.lower()
    by_start = (what for marks, _, what in _KINDS if start.startswith(marks))
    by_name = (what for _, suffixes, what in _KINDS if suffix in suffixes)
    is_table = start and (
        (suffix == ".bin" and b"\0" not in start) or (suffix == ".json" and start.lstrip()[:1] not in b"[{")
    )
    return next(by_start, None) or next(by_name, None) or (None if is_table else _BY_SUFFIX_ONLY.get(suffix))


def is_recording(name: str) -> bool:
    """Whether a file's suffix is that of a logger's own recordings."""
    return (foreign_kind(name) or "").partition(".")[0].endswith(" recording")
