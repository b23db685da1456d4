"""Time columns: numbers in some unit, dates, or times of day."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gafade.errors import InputError, listing, require_choice
from gafade.files.table import Table, simplify
from gafade.recordings.guessing import calendar
from gafade.recordings.guessing.columns import time_columns
from gafade.recordings.guessing.preamble import stated_rates_hz
from gafade.recordings.raw import Reading

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
# Units lie a factor of 1000 apart, so at most one of them gives a rate within this range.
_RATES_HZ = (4, 2000)
_EPOCH_S = (9e8, 4.2e9)
_CLOCK = re.compile(r"\d+:\d\d(:\d\d)?([.,]\d+)?")
_DAY_AND_MONTH = re.compile(r"(\d\d?)[./-](\d\d?)[./-]\d{2,4}\b")
_MONTH_NAME = re.compile("jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_DAY_S = 86_400


class TimeReader:
    """Reads a file's time as seconds. What it infers from the first block of rows applies to the later ones."""

    def __init__(self, table: Table, reading: Reading) -> None:
        options = reading.options
        self._reading = reading
        self._last_s: float | None = None
        candidates = [] if options.source_rate_hz else time_columns(table, reading)
        stated_hz = stated_rates_hz(table.preamble)
        filled = [each for each in candidates if table.has_digits(each[0]) or not len(table)]
        candidates = filled if filled or stated_hz else candidates
        self.column: int | None = candidates[0][0] if candidates else None
        self._unit: str | None = candidates[0][1] if candidates else None
        self._parts = {} if options.source_rate_hz else calendar.clock_parts(table)
        if self._parts and self.column in (None, *self._parts.values()):
            self.column, self._unit = self._parts["second"], "s"
        else:
            self._parts = {}
        self._day_first: bool | None = None
        self._first_date: str | None = None
        self._days: set[tuple[str, ...]] = set()
        self._guessed_from: Table | None = None
        if options.time_unit:
            self._unit = options.time_unit.replace("µ", "u").replace("μ", "u")
            require_choice("`time_unit`", self._unit, SECONDS)
        elif self.column is not None and len(stated_hz) == 1 and not self._is_a_clock(table):
            self.column = None
        self.rate_hz = None if self.column is not None else _rate_of_rows(table, stated_hz, reading)
        self._fraction = self._fraction_of_dates(table)
        if self.column is not None:
            names = [table.header[at] for at in self._parts.values() or (self.column, *self._fraction.values())]
            reading.guess(f"time column{'s' * bool(names[1:])}: {listing(names, 9)} (`columns`)")

    @property
    def columns(self) -> list[int]:
        """All that it reads."""
        return [] if self.column is None else [self.column, *self._parts.values(), *self._fraction.values()]

    @property
    def unit_s(self) -> float | None:
        """The seconds in a unit of the time column, once it has been read; None if there is no such column."""
        return None if self.column is None else SECONDS[self._unit or "s"]

    @property
    def guessed_unit(self) -> str | None:
        """The unit of time, if it was inferred from the steps."""
        return self._unit if self._guessed_from is not None else None

    def _fraction_of_dates(self, table: Table) -> dict[str, int]:
        """The column that completes times which are written in whole seconds."""
        first = str(table.cells[self.column][0].as_py()) if self.column is not None and len(table) else ""
        return calendar.fraction_column(table) if re.search(r"\d:\d\d:\d\d(?![.,:]\d)", first) else {}

    def _is_a_clock(self, table: Table) -> bool:
        """Whether a column that was found by its name is of more use than a stated rate. It may only count rows."""
        assert self.column is not None
        if self._unit or "time" in self._reading.options.columns or len(table) < 2:
            return True
        start = table.rows(0, 300)
        if pa.types.is_temporal(start.cells[self.column].type) or _has_dates(
            start.cells[self.column], np.arange(len(start))
        ):
            return len(start.categories(self.column, blank=True)[1]) > 1
        try:
            values = start.numbers(self.column).astype(np.float64)
            _guess_unit(values, table, self.column)
        except InputError:
            return False
        return True

    def seconds(self, table: Table, rows: np.ndarray) -> np.ndarray:
        """Every row's time, NaN where it is empty. `rows` are those of one stream, to judge the unit by."""
        assert self.column is not None
        if self._parts:
            return self._unwrapped(calendar.seconds_of(table, self._parts), calendar.period_s(self._parts))
        seconds = self._of_column(table, self.column, rows)
        return seconds + calendar.seconds_of(table, self._fraction) if self._fraction else seconds

    def _unwrapped(self, seconds: np.ndarray, period_s: int | None) -> np.ndarray:
        """A time of day starts again at midnight, and one without hours at every hour."""
        if period_s and (known := ~np.isnan(seconds)).any():
            seconds = seconds.copy()
            before = seconds[known][0] if self._last_s is None else self._last_s
            seconds[known] += period_s * np.cumsum(np.round(-np.diff(seconds[known], prepend=before) / period_s))
            self._last_s = seconds[known][-1]
        return seconds

    def _of_column(self, table: Table, column: int, rows: np.ndarray) -> np.ndarray:
        cells = table.cells[column]
        if pa.types.is_temporal(cells.type):
            kind = (
                pa.time64
                if pa.types.is_time(cells.type)
                else pa.duration
                if pa.types.is_duration(cells.type)
                else pa.timestamp
            )
            return (
                pc.cast(cells.cast(kind("us"), safe=False).cast(pa.int64()), pa.float64(), safe=False).to_numpy() / 1e6
            )
        if self._first_date or (table.is_text(column) and _has_dates(cells, rows)):
            return self._dates(table, column)
        values = table.numbers(column).astype(np.float64)
        if self._unit is None:
            self._unit = _guess_unit(values[rows], table, column)
            self._guessed_from = Table(table.name, table.header, ())
            self._reading.guess(f"time in {self._unit}, inferred from its steps (`time_unit`)")
        return values / round(1 / SECONDS[self._unit])

    def suits(self, time_s: np.ndarray) -> bool:
        """Whether one stream's stamps, in seconds, would have led to the unit that was guessed."""
        if self._guessed_from is None or self._unit is None or self.column is None:
            return True
        try:
            return _guess_unit(time_s / SECONDS[self._unit], self._guessed_from, self.column) == self._unit
        except InputError:
            return False

    def _dates(self, table: Table, column: int) -> np.ndarray:
        text = table.cells[column].cast(pa.string()).to_pandas().fillna("").str.strip()
        if (text == "").all():
            return np.full(len(text), np.nan)
        first = self._first_date = self._first_date or text[text != ""].iloc[0]
        stated = self._reading.options.date_format
        if not stated:
            text = text.str.replace(r"(:\d\d)[,:](\d{3,})", r"\1.\2", regex=True).str.replace(
                r"(:\d\d),", r"\1.", regex=True
            )
        if not stated and _CLOCK.fullmatch(first):
            stamps = pd.to_timedelta(text if first.count(":") > 1 else "00:" + text, errors="coerce")
        elif stated or not _DAY_AND_MONTH.match(first):
            try:
                stamps = _since_epoch(text, format=stated or ("mixed" if _MONTH_NAME.search(first) else "ISO8601"))
            except ValueError as error:
                raise InputError(f"`date_format={stated!r}` cannot be used: {error}.") from error
        else:
            stamps = self._local_dates(text, table, column)
        if (wrong := (stamps.isna() & (text != "")).to_numpy()).any():
            row = int(wrong.argmax())
            fix = "Correct it" + ", or give `date_format`" * bool(2 * wrong.sum() > len(wrong))
            raise InputError(f"{table.where(row, column)}: {text[row]!r} is not a date or time. {fix}.")
        seconds = stamps.dt.total_seconds().to_numpy(float, na_value=np.nan)
        is_time_of_day = not stated and _CLOCK.fullmatch(first)
        return self._unwrapped(seconds, (_DAY_S if first.count(":") > 1 else 3600) if is_time_of_day else None)

    def _local_dates(self, text: pd.Series, table: Table, column: int) -> pd.Series:
        """Dates such as 01/02/2024. Within one day the order of day and month changes no interval."""
        parts = text.str.extract(
            r"^(\d\d?)[./-](\d\d?)[./-](\d{2,4}),?[ T]+(\d\d?:\d\d)(?::(\d\d)(?:\.(\d+))?)? ?([AaPp][Mm])?$"
        )
        first, second, year = (pd.to_numeric(parts[at]) for at in range(3))
        if self._day_first is None and (first.max() > 12 or second.max() > 12):
            self._day_first = bool(first.max() > 12)
            if not self._day_first and any(int(one) != int(other) for one, other, _ in self._days):
                raise InputError(
                    f"{table.where(int(second.idxmax()), column)}: has the month first, but earlier rows were read "
                    "with the day first. Give `date_format`, as in '%m/%d/%Y %H:%M:%S.%f'."
                )
        self._days.update(parts[[0, 1, 2]].dropna().drop_duplicates().itertuples(index=False, name=None))
        if self._day_first is None and len(self._days) > 1:
            raise InputError(
                f"{table.where(0, column)}: {text[0]!r} may have the day or the month first. "
                "Give `date_format`, as in '%d/%m/%Y %H:%M:%S.%f'."
            )
        day, month = (second, first) if self._day_first is False else (first, second)
        date = pd.to_datetime({"year": year.where(year > 99, year + 2000), "month": month, "day": day}, errors="coerce")
        clock = parts[3] + ":" + parts[4].fillna("00") + "." + parts[5].fillna("0") + parts[6].fillna("")
        clock_format = "%I:%M:%S.%f%p" if parts[6].notna().any() else "%H:%M:%S.%f"
        time = pd.to_datetime(clock, format=clock_format, errors="coerce")
        return date - pd.Timestamp(0) + (time - time.dt.normalize())


def _rate_of_rows(table: Table, stated_hz: list[float], reading: Reading) -> float:
    """The rate of a table without a time column."""
    options = reading.options
    if options.source_rate_hz:
        return options.source_rate_hz
    if len(stated_hz) == 1 and not (options.rate_hz and options.assumed_header):
        reading.guess(f"rows at {stated_hz[0]:g} Hz, as the file states (`source_rate_hz`)")
        return stated_hz[0]
    if not options.rate_hz:
        rates = f", and states several rates: {listing(f'{each:g} Hz' for each in stated_hz)}" if stated_hz else ""
        raise InputError(
            f"{table.name}: has no time column{rates}. Give the rate of its rows with `source_rate_hz=HZ`, "
            "or name the column with `columns={'time': 'NAME'}`."
        )
    reading.guess(f"no time column: rows taken to be at {options.rate_hz:g} Hz (`source_rate_hz`)")
    return options.rate_hz


def _has_dates(cells: pa.ChunkedArray, rows: np.ndarray) -> bool:
    """Whether the first of these cells that is not empty holds a time of day."""
    texts = (str(cells[int(row)].as_py() or "").strip() for row in rows[:300])
    return bool(re.search(r"\d:\d\d", next(filter(None, texts), "")))


def _since_epoch(text: pd.Series, format: str) -> pd.Series:
    return pd.to_datetime(text, format=format, utc=True, errors="coerce") - pd.Timestamp(0, tz="UTC")


def _guess_unit(values: np.ndarray, table: Table, column: int) -> str:
    values = np.sort(values[np.isfinite(values)])
    steps = np.diff(values)
    if not (steps > 0).any():
        raise InputError(
            f"{table.name}: time in column {table.header[column]!r} never advances. Give `source_rate_hz=HZ`."
        )
    usual = np.median(steps[steps > 0])
    step = steps[steps <= 100 * usual].mean()  # A mean, because stamps may repeat.
    rates = {unit: 1 / (step * seconds) for unit, seconds in SECONDS.items()}
    fitting = [unit for unit, rate in rates.items() if _RATES_HZ[0] <= rate <= _RATES_HZ[1]]
    from_epoch = [unit for unit, seconds in SECONDS.items() if _EPOCH_S[0] < values[0] * seconds < _EPOCH_S[1]]
    if from_epoch and 0.5 <= rates[from_epoch[0]] <= _RATES_HZ[1]:
        return from_epoch[0]
    possible = [unit for unit, rate in rates.items() if 0.1 <= rate <= 1e4]
    if fitting and (rates[fitting[0]] < 900 or len(possible) == 1):
        # Some Xsens sensors count this column in microseconds, and others in ticks of 0.1 ms.
        if fitting[0] == "us" or simplify(table.header[column]) != "sampletimefine":
            return fitting[0]
        possible = []
    readings = ", or ".join(f"{unit} at {rates[unit]:.4g} Hz" for unit in possible)
    raise InputError(
        f"{table.name}: column {table.header[column]!r} rises by {step:.4g} per row, which may be "
        f"{readings or 'ticks of a clock'}. Give `time_unit`, or `source_rate_hz=HZ` for the rate of the rows."
    )
