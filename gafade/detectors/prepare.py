"""The one way from a call to a search, for every task on recordings."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from gafade.cost.current import CurrentPrice, described_hardware, hardware_of, with_battery_limit
from gafade.cost.named import profile_of_run
from gafade.detectors.cutting import AnyCutter, Cutting, FeatureTable
from gafade.detectors.fitting import as_priced, buffer_of, memory_limit, require_one_that_fits, target_of
from gafade.detectors.sources import DailySource, Sources, read_sources
from gafade.device.contents import Contents
from gafade.device.memory import Target
from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.features.invariance import invariant_columns
from gafade.hardware.buffer import BufferLayout
from gafade.hardware.device import Hardware
from gafade.options.calls import SelectCall
from gafade.options.declare import changed, filled
from gafade.options.values import Data, listed
from gafade.progress import say
from gafade.recordings.merge import set_names, subject_names, up_directions
from gafade.recordings.model import Dataset
from gafade.recordings.postures import ClassOf, axis_warnings, postures_of
from gafade.recordings.rates import rates_to_try
from gafade.recordings.raw import ReadOptions
from gafade.selection import tuning
from gafade.selection.problem.memory import MemoryLimit
from gafade.selection.problem.price import Price, VariedPrice
from gafade.selection.problem.rows import Problem
from gafade.selection.scorers.classifiers import AUTO
from gafade.task.base import Task
from gafade.task.prepared import Prepared, kept_columns, nested_search, stored_notes
from gafade.task.profile import Profile
from gafade.task.requirements import few_people
from gafade.task.settings import Settings

_IF_TURNED: dict[str | None, str] = {
    "any": "So only features that no rotation changes are used, as with `mounting='any'`.",
    "fixed": "A feature of one axis can then tell the sets apart instead of the labels, and the score misleads. "
    "Give `mounting='any'`.",
}


class PreparingTask(Task[AnyCutter]):
    """`prepare` has the steps and the checks of data. A task fills in how it reads, cuts and prices."""

    @abstractmethod
    def checked_settings(self, call: SelectCall, settings: Settings) -> Settings:
        """Refuse the options that do not suit the task, before the long reading, and fill in its own defaults."""

    @abstractmethod
    def read(self, data: Data, options: ReadOptions, progress: bool = False) -> Dataset:
        """Read or narrow a data set, with the task's labels and with the warnings that its recordings call for."""

    @abstractmethod
    def require_labels(self, dataset: Dataset, is_only_set: bool) -> None:
        """Refuse a set that lacks the labels or the subjects that the task needs."""

    def daily_source(self, data: Data, options: ReadOptions, sets: Sequence[Dataset]) -> DailySource:
        """Open some recordings of daily life."""
        raise InputError("`daily` does not apply to this task. Leave it out.")

    def class_of(self, settings: Settings) -> ClassOf | None:
        """What gives a label's class, if the labels name activities."""
        return None

    @abstractmethod
    def host_profile(self, settings: Settings) -> Profile:
        """Time the task's features on this machine."""

    @abstractmethod
    def cut(
        self,
        sources: Sources,
        rates_hz: Sequence[float],
        hardware: Hardware | None,
        settings: Settings,
        call: SelectCall,
    ) -> Cutting[AnyCutter]:
        """Cut the recordings at each rate, and compute all candidate features."""

    @abstractmethod
    def price(
        self, variant: AnyCutter, extractor: Extractor, classes: int, profile: Profile, settings: Settings
    ) -> Price:
        """The price of masks of an extractor's features, with the cutter, the model and the decider."""

    @abstractmethod
    def contents(
        self,
        extractor: Extractor,
        target: Target,
        buffer: BufferLayout | None,
        classes: Sequence[str],
        settings: Settings,
    ) -> Contents:
        """What the C of a detector with some settings consists of, for masks of an extractor's features."""

    def prepare(self, call: SelectCall, settings: Settings, earlier: Profile | None) -> Prepared:
        settings = self.checked_settings(call, settings)
        hardware_of(settings)  # A mistake in the parts is told before the long reading.
        reading = _reading(call, settings)
        say("Reading the recordings", call.progress)
        sources = read_sources(self, listed(call.data), call.daily, reading, settings, call.progress)
        return self.prepare_sources(sources, call, settings, earlier)

    def prepare_sources(
        self, sources: Sources, call: SelectCall, settings: Settings, earlier: Profile | None = None
    ) -> Prepared:
        """The steps after the reading."""
        dataset = sources.dataset
        settings = settings.with_placements(tuple(dataset.recordings[0].signals))
        hardware = hardware_of(settings)  # The candidates may have turned out to include a gyroscope.
        profile = profile_of_run(settings, hardware, partial(self.host_profile, settings), earlier)
        hardware = hardware and as_priced(hardware, target_of(profile, hardware))
        rates_hz = [dataset.rate_hz]
        if settings.rates_hz:
            rates_hz = rates_to_try(settings.rates_hz, dataset, hardware)
        cutting = self.cut(sources, rates_hz, hardware, settings, call)

        tables = cutting.tables
        turned = self._turned_sensors(sources, cutting, settings)
        if turned and settings.mounting is None:
            settings = replace(settings, mounting="any")
            columns = invariant_columns(tables[0].extractor)
            tables = [table.only(columns) for table in tables]

        problem = Problem.of_variants([table.problem for table in tables])
        price = self._price_of_all(tables, profile, hardware, settings)
        settings = with_battery_limit(settings, hardware, problem, price)
        memory = self._memory_limit(tables, profile, hardware, settings, kept_columns(problem, settings))
        of_trees = None
        if settings.classifier == AUTO:
            pricing = tables, profile, hardware, settings.with_trees
            of_trees = self._price_of_all(*pricing), self._memory_limit(*pricing)
        nested = nested_search(problem, price, settings, memory, of_trees)
        nested = replace(nested, tiers=cutting.tiers, rows_are_alike=cutting.rows_are_alike, tuner=cutting.tuner)
        nested = replace(nested, reference=_nearest_to_priced_rate([table.variant.rate_hz for table in tables]))

        warnings = [*few_people(len(dataset.subjects), cutting.folds_by), *dataset.warnings, *cutting.warnings]
        warnings += [f"{sentence} {_IF_TURNED[settings.mounting]}" for sentence in turned]
        described = self._described(sources, cutting, settings) | described_hardware(hardware, dataset.rate_hz)
        described["reading"] = changed(_reading(call, settings))
        described |= stored_notes([*dataset.faults, *cutting.faults], [*dataset.guesses, *cutting.guesses], warnings)
        prepared = Prepared(nested, settings, profile, described, tuple(table.variant for table in tables))
        if cutting.stress_tests:
            return replace(prepared, stress_tests=partial(cutting.stress_tests, nested))
        return prepared

    def _price_of_all(
        self, tables: Sequence[FeatureTable[AnyCutter]], profile: Profile, hardware: Hardware | None, settings: Settings
    ) -> Price:
        prices = []
        for table in tables:
            price = self.price(table.variant, table.extractor, len(table.problem.units.class_names), profile, settings)
            if hardware:
                price = CurrentPrice.of(price, hardware, table.variant.rate_hz, table.extractor.features)
            prices.append(price)
        if len(prices) == 1:
            return prices[0]
        return VariedPrice((), (), tuple(prices))

    def _memory_limit(
        self,
        tables: Sequence[FeatureTable[AnyCutter]],
        profile: Profile,
        hardware: Hardware | None,
        settings: Settings,
        kept: Sequence[int] | None = None,
    ) -> MemoryLimit | None:
        """Given the columns that must be `kept`, limits that no detector meets are refused."""
        policy = settings.policy_on(hardware)
        if not policy.limits_memory:
            return None
        target, buffer = target_of(profile, hardware), buffer_of(hardware)
        classes = tables[0].problem.units.class_names
        contents = [self.contents(table.extractor, target, buffer, classes, settings) for table in tables]
        if kept is not None:
            require_one_that_fits(contents, kept, policy)
        return memory_limit(contents, policy)

    def _turned_sensors(self, sources: Sources, cutting: Cutting[AnyCutter], settings: Settings) -> list[str]:
        """A sentence for each sensor whose axes point different ways in the sources, if that matters."""
        if settings.mounting == "any" or len(sources.sets) + len(cutting.postures) < 2:
            return []
        names = set_names([dataset.source for dataset in sources.sets])
        postures = [postures_of(dataset, self.class_of(settings)) for dataset in sources.sets]
        return axis_warnings([*zip(names, postures, strict=True), *cutting.postures])

    def _described(self, sources: Sources, cutting: Cutting[AnyCutter], settings: Settings) -> dict[str, Any]:
        dataset = sources.dataset
        described = {
            "source": dataset.source,
            "format": dataset.format,
            "recordings": len(dataset.recordings),
            "subjects": len(dataset.subjects),
            "subject_names": subject_names(sources.sets),
            "folds_by": cutting.folds_by,
            "hours": dataset.hours,
            "rate_hz": cutting.tables[0].variant.rate_hz,
            "placements": list(settings.placements),
            "up": {sensor: up.round(3).tolist() for sensor, up in up_directions(dataset).items()},
            "postures": postures_of(dataset, self.class_of(settings)),
            **cutting.described,
            "variants": [table.variant.described() for table in cutting.tables],
        }
        paths = [labelled.source for labelled in sources.sets]
        if len(paths) > 1:
            described["datasets"] = dict(zip(set_names(paths), paths, strict=True))
        return described


def _nearest_to_priced_rate(rates_hz: Sequence[float]) -> int:
    """The first variant at that rate. The data's own rate would let a faster logger make every mask look cheaper."""
    octaves = [abs(math.log2(rate_hz / tuning.PRICED_RATE_HZ)) for rate_hz in rates_hz]
    return octaves.index(min(octaves))


def _reading(call: SelectCall, settings: Settings) -> ReadOptions:
    """Several rates are searched from the data's own, and placements are chosen for all the data together."""
    options = vars(call) | {"placements": (), "columns": call.named_columns}
    if settings.rates_hz:
        options["rate_hz"] = None
    return filled(ReadOptions, options)
