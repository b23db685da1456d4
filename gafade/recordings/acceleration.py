"""One accelerometer of a table: its x, y and z with gravity, from whichever columns can give that."""

from collections.abc import Sequence

import numpy as np

from gafade.errors import InputError, listing
from gafade.files.name_words import words_of
from gafade.files.table import Table
from gafade.recordings import signals
from gafade.recordings.guessing.attitude import Attitude
from gafade.recordings.guessing.axes import Accelerometer, Triple
from gafade.recordings.guessing.gravity import PER_G, Gravity, lacks_gravity
from gafade.recordings.guessing.restoring import restorer_for
from gafade.recordings.raw import Reading, Stream

Axes = tuple[list[np.ndarray], str, str | None]  # Three columns, their signal, and their unit.
SUMMED = "gravity and the acceleration without it are added"
_ROWS_JUDGED, _USUAL_RATE_HZ = 300, 50


class AccelerationReader:
    """What it infers from the first block of rows applies to later ones. `stem` is the name of the file."""

    def __init__(
        self, table: Table, found: Accelerometer, attitude: Attitude | None, reading: Reading, stem: str
    ) -> None:
        self._reading, self._stem, self._triple, self._gravity = reading, stem, found.triple, found.gravity
        if found.spares and not found.gravity and len(table):
            self._triple, self._gravity = _with_gravity(table, (found.triple, *found.spares), reading)
        self.restorer = restorer_for(table, self._triple, attitude, reading) if attitude and not self._gravity else None
        self._adds = None if self._gravity and self._triple.signal != signals.TOTAL else False

    @property
    def columns(self) -> list[int]:
        """Those that its samples are made of."""
        gravity = self._gravity.columns if self._gravity and self._adds is not False else ()
        return [*self._triple.columns, *gravity, *(self.restorer.attitude.columns if self.restorer else ())]

    def axes(self, table: Table) -> Axes:
        """A block's acceleration, with gravity added if it lacks that."""
        triple, gravity = self._triple, self._gravity
        axes = [table.numbers(column) for column in triple.columns]
        if zeros := self._reading.options.zero_counts:
            axes = [axis - zero for axis, zero in zip(axes, np.broadcast_to(zeros, 3), strict=True)]
        if self.restorer:
            return self.restorer(table, axes), signals.TOTAL, self.restorer.unit
        if not gravity or self._adds is False:
            is_apples = triple.signal == signals.LINEAR and "user" in words_of(table.header[triple.columns[0]])
            return axes, triple.signal, triple.unit or ("g" if is_apples else None)
        scale = PER_G[triple.unit] / PER_G[gravity.unit] if triple.unit and gravity.unit else 1
        steady = [scale * table.numbers(column) for column in gravity.columns]
        if self._adds is None:
            self._adds = triple.signal == signals.LINEAR or lacks_gravity(*map(np.column_stack, (axes, steady)))
            if not self._adds:
                return axes, signals.TOTAL, triple.unit
            if "headphone" in words_of(self._stem) and not triple.unit:
                raise InputError(
                    f"{table.name}: Sensor Logger writes a headphone's gravity in m/s², and its acceleration in g or "
                    "in m/s². Add the units to the header, as in 'accelerationX (g)' and 'gravityX (m/s2)'."
                )
            self._reading.guess(f"{SUMMED}: {listing(table.header[at] for at in (*gravity.columns, *triple.columns))}")
        return (
            [own + added for own, added in zip(axes, steady, strict=True)],
            signals.TOTAL,
            triple.unit or gravity.unit,
        )


def attitude_of(device: str, attitudes: Sequence[Attitude], is_alone: bool) -> Attitude | None:
    """The orientation that has a device's name; for a table's only device, its only orientation."""
    is_only = is_alone and len({each.device for each in attitudes}) == 1
    return next((each for each in attitudes if is_only or each.device == device), None)


def _with_gravity(table: Table, triples: Sequence[Triple], reading: Reading) -> tuple[Triple, Triple | None]:
    """The first of a device's sets of columns that has gravity; or its best set, and one that is gravity alone."""
    for triple in triples:
        xyz = np.column_stack([table.rows(0, _ROWS_JUDGED).numbers(column) for column in triple.columns])
        xyz = xyz[np.isfinite(xyz).all(axis=1)]
        if len(xyz) < 2 or (gravity := Gravity.of(Stream.uniform(xyz, _USUAL_RATE_HZ))).is_absent():
            continue
        if triple is not triples[0] and gravity.is_rigid:
            return triples[0], triple
        if triple is not triples[0]:
            names = listing(table.header[column] for column in triple.columns)
            reading.guess(f"{names} are used instead, because they include gravity (`columns`)")
        return triple, None
    return triples[0], None
