"""The hours at risk in a run of simulated years, and how they are drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tiebenefits.engine.kernels.arrays import Flags, Floats, Integers, Rows, padded_length
from tiebenefits.engine.kernels.outages import DRAWS_AT_ONCE, Trace, draw_year
from tiebenefits.engine.kernels.reading import ALL_TIES
from tiebenefits.engine.kernels.screen import Records, Screen, sample_years
from tiebenefits.engine.kernels.shared_screen import sample_shared_years
from tiebenefits.engine.system.focus import simulated_parts
from tiebenefits.engine.system.model import WEIGHT_GRID, System
from tiebenefits.engine.system.reservoirs import borders, water_bounds
from tiebenefits.engine.workspace import new_charge, new_hour, new_shared_hour, new_solver, no_stores, padded

LEVEL_BITS = ("levels", "starts", "ample")  # A sample holds these in the fewest bytes that serve.
_BATCH_RECORDS = 2**16


@dataclass(frozen=True)
class Sample:
    years: range
    records: Records
    rows: Rows

    @classmethod
    def of(cls, system: System, years: range, records: Records) -> "Sample":
        bits = np.min_scalar_type(-(2 ** system.weight.shape[1]))
        records = records._replace(**{name: getattr(records, name).astype(bits, copy=False) for name in LEVEL_BITS})
        by_level = [np.flatnonzero(records.levels >> level & 1) for level in range(system.weight.shape[1])]
        record = np.concatenate(by_level)
        level = np.repeat(np.arange(len(by_level)), [len(part) for part in by_level])
        by_year = np.argsort(records.year[record], kind="stable")
        record, level = record[by_year], level[by_year]
        year, day = records.year[record], system.calendar.hour_day[records.hour[record]]
        changed = (level[1:] != level[:-1]) | (year[1:] != year[:-1]) | (day[1:] != day[:-1])
        first = np.flatnonzero(np.r_[True, changed][: len(record)])
        spells = np.flatnonzero(records.starts[record[first]] >> level[first] & 1)
        rows = Rows(
            hour=records.hour,
            outage=records.outage,
            record=record.astype(np.int32),
            first_row=np.r_[first, len(record)],
            year=year[first],
            level=level[first],
            day=day[first],
            ample=records.ample[record[first]] >> level[first] & 1 == 1,
            first_occasion=np.r_[spells, len(first)],
        )
        return cls(years, records, rows)

    @classmethod
    def joined(cls, system: System, parts: Sequence["Sample"]) -> "Sample":
        records = _joined([part.records for part in parts])
        return cls.of(system, range(parts[0].years.start, parts[-1].years.stop), records)

    def until(self, system: System, stop: int) -> "Sample":
        """Only the years before `stop`."""
        if stop >= self.years.stop:
            return self
        count = np.searchsorted(self.records.year, stop)
        return self.of(system, range(self.years.start, stop), Records(*(values[:count] for values in self.records)))

    def in_spells_with(self, occasions: Flags) -> Flags:
        """The occasions that share a spell with one of these."""
        spell = np.repeat(np.arange(len(self.rows.first_occasion) - 1), np.diff(self.rows.first_occasion))
        return np.bincount(spell, occasions, 1)[spell] > 0

    def spells_with(self, system: System, occasions: Flags) -> "Sample":
        """Only the spells that hold one of these occasions."""
        rows, occasion = self.rows, self.row_occasion
        wanted = self.in_spells_with(occasions)[occasion]
        levels = np.zeros(len(rows.hour), np.int64)
        np.add.at(levels, rows.record[wanted], 1 << rows.level[occasion[wanted]])
        return self.at_levels(system, levels, self.records.starts)

    def at_levels(self, system: System, levels: Integers, starts: Integers) -> "Sample":
        """With these bits for each record. One that is left with no level is dropped."""
        records, kept = self.records._replace(levels=levels, starts=starts), np.flatnonzero(levels)
        return self.of(system, self.years, Records(*(values.take(kept, axis=0) for values in records)))

    @property
    def bytes(self) -> int:
        return sum(values.nbytes for values in (*self.records, *self.rows[2:]))

    @property
    def row_occasion(self) -> Integers:
        return np.repeat(np.arange(len(self.rows.day)), np.diff(self.rows.first_row))

    def weather(self, system: System) -> Integers:
        return system.calendar.day_weather[self.rows.day]

    def weight(self, system: System) -> Floats:
        """Each occasion's probability, given its year, times the years for which it stands."""
        weight = system.weight[self.weather(system), self.rows.level]
        if system.focus is None:
            return weight
        return np.rint(weight * system.focus.repeats(self.rows.day, self.rows.level) * WEIGHT_GRID) / WEIGHT_GRID


def _joined(parts: Sequence[Records]) -> Records:
    return parts[0] if len(parts) == 1 else Records(*map(np.concatenate, zip(*parts, strict=True)))


def _weather_hours(system: System) -> Integers:
    return np.diff(system.calendar.day_start[system.calendar.weather_start])


def _new_trace(system: System) -> Trace:
    hours, days, columns = _weather_hours(system).max(), len(system.calendar.day_month), system.outage_columns
    opening, rise = np.zeros((2, days + 1, padded_length(columns + 1)))
    return Trace(np.zeros((columns, hours), np.int32), opening, rise, np.zeros(DRAWS_AT_ONCE))


def _new_screen(system: System, lowest_mw: Floats, ties_in: bool) -> Screen:
    hours, days, levels = len(system.hour_of_day), len(system.calendar.day_month), system.weight.shape[1]
    limits = system.limits
    day_margin, day_relieved = np.zeros((2, levels, days, len(padded(system, 0.0))))
    return Screen(
        zones=len(system.zones),
        quantum_mw=padded(system, system.supply.quantum_mw),
        limits_change=bool((limits.outage_flag >= 0).any() or len(limits.profiled) or len(limits.condition_limit)),
        lowest_mw=padded(system, lowest_mw),
        ties_in=ALL_TIES if ties_in else 0,
        kept_alone=0 if ties_in or system.study < 0 else 1 << system.study,
        day_margin=day_margin,
        day_relieved=day_relieved,
        milder=np.zeros(levels, bool),
        day_areas=np.zeros(days, np.int64),
        hour_areas=np.zeros(hours, np.int64),
        expanded=np.zeros(days, bool),
        outage=np.zeros((hours, system.outage_columns), np.int32),
        worst_outage=np.zeros(system.outage_columns, np.int32),
        levels=np.zeros(hours, np.int64),
        starts=np.zeros(hours, np.int64),
    )


def _screened(
    system: System, lowest_mw: Floats, seed: int, years: range, ties_in: bool
) -> Iterator[tuple[range, Records]]:
    work = (
        new_solver(system.network),
        new_hour(system),
        new_charge(system.stores),
        _new_screen(system, lowest_mw, ties_in),
    )
    sampler = sample_years
    sharing: tuple[object, ...] = ()
    if system.has_shared_stores:
        sampler = sample_shared_years
        sharing = new_shared_hour(system, system.stores), borders(system), water_bounds(system), no_stores(system)
    model = system.calendar, system.chains, system.supply, system.limits, system.stores
    trace, room = _new_trace(system), _BATCH_RECORDS + len(system.hour_of_day)
    buffer = Records(
        year=np.empty(room, np.int32),
        hour=np.empty(room, np.int32),
        levels=np.empty(room, np.int64),
        starts=np.empty(room, np.int64),
        ample=np.zeros(room, np.int64),
        outage=np.empty((room, system.outage_columns), np.int32),
    )
    year = years.start
    while year < years.stop:
        reached, count = sampler(*work, *sharing, trace, *model, buffer, seed, year, years.stop)
        yield range(year, reached), Records(*(values[:count].copy() for values in buffer))
        year = reached


def _among_all_levels(records: Records, levels: Integers) -> Records:
    """From records whose bits number only these levels."""
    if levels[-1] == len(levels) - 1:
        return records
    places = np.arange(len(levels))
    bits = (records.levels, records.starts, records.ample)
    kept, starts, ample = ((some[:, None] >> places & 1) @ (1 << levels) for some in bits)
    return records._replace(levels=kept, starts=starts, ample=ample)


def _record_batches(
    system: System, lowest_mw: Floats, seed: int, years: range, ties_in: bool
) -> Iterator[tuple[range, Records]]:
    for part, levels, run in simulated_parts(system, years):
        for span, records in _screened(part, lowest_mw, seed, run, ties_in):
            yield span, _among_all_levels(records, levels)


def draw_batches(
    system: System, lowest_mw: Floats, seed: int, years: range, *, ties_in: bool = False
) -> Iterator[Sample]:
    """The hours that can be short when no zone's adjustment is below `lowest_mw`, a bounded number at a time.

    They serve for any state of the ties, and for any limits on them unless the case `has_reservoirs_and_others`. With
    `ties_in` they are fewer, and serve for the ties as given.
    """
    for span, records in _record_batches(system, lowest_mw, seed, years, ties_in):
        yield Sample.of(system, span, records)


def draw(system: System, lowest_mw: Floats, seed: int, years: range, ties_in: bool = False) -> Sample:
    records = _joined([batch for _, batch in _record_batches(system, lowest_mw, seed, years, ties_in)])
    return Sample.of(system, years, records)


def outage_rows(system: System, seed: int, year: int) -> Integers:
    """For every hour of one year."""
    trace, parts = _new_trace(system), []
    for weather, hours in enumerate(_weather_hours(system)):
        draw_year(trace, system.calendar, system.chains, seed, year, weather)
        parts.append(trace.hourly_change[:, :hours].cumsum(axis=1, dtype=np.int32).T)
    return np.concatenate(parts)
