"""LOLE, LOLH and EUE for areas and zones, with all ties in. Workers tally their years, and tallies add up."""

from dataclasses import dataclass, fields
from functools import reduce

import numpy as np

from tiebenefits.engine.draws import Draws, split_years
from tiebenefits.engine.evaluate import new_use, shortfalls
from tiebenefits.engine.kernels.arrays import SHORT_MW, Floats, Integers
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import Sample, draw_batches
from tiebenefits.engine.sample_size import check_size
from tiebenefits.engine.system.model import System

MEASURES = ("lole_any_hour", "lole_daily_peak", "lolh", "eue_mwh")
DETAILED_YEARS = 20_000  # Single events and years are listed for no more than this, to bound memory.


def standard_error(sums: Floats, squares: Floats, years: int) -> Floats:
    """Of the mean of independent years. One year alone gives NaN."""
    if years < 2:
        return np.full(sums.shape, np.nan)
    mean = sums / years
    variance = squares / years - mean**2
    return np.sqrt(np.where(variance > 1e-12 * mean**2, variance, 0.0) / (years - 1))


@dataclass(frozen=True)
class Tally:
    """A *place* is an area or, after the areas, a zone."""

    years: int
    sums: Floats  # (measure, place), over years
    squares: Floats
    by_hour: Floats  # (LOLH or EUE, area, month and hour of day)
    events: Floats  # a row for each run of short hours: area, probability, hours, deepest MW, MWh
    annual: Floats  # a row for each area's year with any loss, at one level and weather: area, probability, MWh
    store_sums: Floats  # (measure of use, store), over years
    store_squares: Floats
    energy_limits: Floats  # as `Use.by_area`

    @staticmethod
    def total(parts: list["Tally"]) -> "Tally":
        def combine(name: str) -> object:
            values = [getattr(part, name) for part in parts]
            return np.concatenate(values) if name in ("events", "annual") else reduce(np.add, values)

        return Tally(**{field.name: combine(field.name) for field in fields(Tally)})  # type: ignore[arg-type]

    @property
    def mean(self) -> Floats:
        return self.sums / self.years

    @property
    def standard_error(self) -> Floats:
        return standard_error(self.sums, self.squares, self.years)


def _run_starts(*keys: Integers) -> Integers:
    """Where any of the keys changes."""
    changed = reduce(np.logical_or, (key[1:] != key[:-1] for key in keys))
    return np.flatnonzero(np.r_[True, changed][: len(keys[0])])


def tally(system: System, sample: Sample, adjustment: Floats) -> Tally:
    rows, areas, use = sample.rows, len(system.areas), new_use(system, sample)
    short_areas, by_zone = shortfalls(system, sample, adjustment, use)
    short_rows = np.flatnonzero(short_areas)
    occasion, hour = sample.row_occasion[short_rows], rows.hour[rows.record[short_rows]]
    by_zone = np.where(by_zone > SHORT_MW, by_zone.round(7), 0.0)
    shortfall = np.asfortranarray(np.c_[system.by_area(by_zone), by_zone])
    weight, year, weather = sample.weight(system)[occasion], rows.year[occasion], sample.weather(system)[occasion]
    month_hour = system.calendar.day_month[rows.day[occasion]] * 24 + system.hour_of_day[hour]
    yearly = np.zeros((len(MEASURES), shortfall.shape[1], len(sample.years)))
    by_hour, events, annual = np.zeros((2, areas, 12 * 24)), [np.zeros((0, 5))], [np.zeros((0, 3))]
    for place, area in enumerate([*range(areas), *system.zone_area]):
        lost = np.flatnonzero(shortfall[:, place])
        mw, at_peak = shortfall[lost, place], lost[system.supply.peak_areas[hour[lost]] >> area & 1 == 1]
        counted = (lost[_run_starts(occasion[lost])], 1.0), (at_peak, 1.0), (lost, 1.0), (lost, mw)
        for measure, (which, amount) in enumerate(counted):
            yearly[measure, place] = np.bincount(
                year[which] - sample.years.start, weight[which] * amount, yearly.shape[2]
            )
        if place >= areas:
            continue
        by_hour[:, place] = [np.bincount(month_hour[lost], weight[lost] * amount, 12 * 24) for amount in (1.0, mw)]
        mw, lost = mw[year[lost] < DETAILED_YEARS], lost[year[lost] < DETAILED_YEARS]
        if len(lost):
            scenario = year[lost], weather[lost], rows.level[occasion[lost]]
            first = _run_starts(*scenario, hour[lost] - np.arange(len(lost)))
            sizes = np.diff(np.r_[first, len(lost)]), np.maximum.reduceat(mw, first), np.add.reduceat(mw, first)
            events.append(np.column_stack([np.full(len(first), area), weight[lost[first]], *sizes]))
            first = _run_starts(*scenario)
            annual.append(np.column_stack([np.full(len(first), area), weight[lost[first]], np.add.reduceat(mw, first)]))
    sums, squares = yearly.sum(axis=2), np.square(yearly).sum(axis=2)
    stores = use.by_store.sum(axis=0), np.square(use.by_store).sum(axis=0), use.by_area
    return Tally(len(sample.years), sums, squares, by_hour, np.concatenate(events), np.concatenate(annual), *stores)


def _draw_and_tally(system: System, adjustment: Floats, seed: int, years: range) -> Tally:
    batches = draw_batches(system, adjustment, seed, years, ties_in=True)
    return Tally.total([tally(system, batch, adjustment) for batch in batches])


def tally_afresh(pool: Pool, system: System, adjustment: Floats, seed: int, years: int) -> Tally:
    """Keeps no sample, so memory does not grow with the years."""
    check_size(pool, system, adjustment, seed, years, one_pass=True)
    shared = pool.put(system)
    jobs = [pool.submit(_draw_and_tally, shared, adjustment, seed, span) for span in split_years(0, years)]
    return Tally.total(pool.gather(jobs))


def tally_draws(draws: Draws, adjustment: Floats) -> Tally:
    return Tally.total(draws.ask(tally, adjustment))


def zone_lole(draws: Draws, adjustment: Floats) -> Floats:
    system = draws.system
    return tally_draws(draws, adjustment).mean[int(system.peak_only), len(system.areas) :]
