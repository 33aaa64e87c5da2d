"""Questions that a worker answers about its part of the sample. Adjustments are firm MW by zone."""

from dataclasses import replace

import numpy as np

from tiebenefits.engine.kernels.arrays import SHARED, SHORT_MW, Flags, Floats, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.avoided_days import remove_avoided_days
from tiebenefits.engine.kernels.critical import STEPS_PER_MW, Search, find_need_mw, search_critical_mw
from tiebenefits.engine.kernels.losses import find_loss_days, find_shortfalls
from tiebenefits.engine.kernels.reading import ALL_TIES
from tiebenefits.engine.kernels.rescreen import rescreen
from tiebenefits.engine.kernels.shared_losses import SharedDays, find_shared_losses
from tiebenefits.engine.kernels.shared_shortfalls import find_shared_shortfalls
from tiebenefits.engine.kernels.states import find_state_losses
from tiebenefits.engine.kernels.store_use import Use
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.flags import are_out
from tiebenefits.engine.system.model import System
from tiebenefits.engine.workspace import (
    new_charge,
    new_hour,
    new_kept,
    new_loss_days,
    new_shared_hour,
    new_solver,
    new_walks,
    padded,
    some_stores,
)

BLOCKS = 500  # Year y belongs to block y modulo this. Standard errors come from resampling the blocks.
_MOST_AREAS_IN_TURN = 2  # With stores in more, it is quicker to dispatch each hour once for all of them.


def _start(
    system: System, programs: Solver, sample: Sample, adjustment: Floats, firm_mw: float = 0.0
) -> tuple[Solver, Hour, Given]:
    """The first arguments of every pass."""
    by_zone = padded(system, adjustment)
    by_zone[len(system.zones)] = firm_mw
    given = Given(system.calendar, system.supply, system.limits, sample.rows, by_zone, system.peak_only)
    return new_solver(programs), new_hour(system), given


def narrowed(system: System, sample: Sample, lowest_mw: Floats, *, study_only: bool = False) -> Sample:
    """Only what matters from `lowest_mw` up: to all areas with all ties in, or to the study area in any state.

    Its spells are shorter, so that many passes over unshared stores cost less. Without such stores it is not worth it.
    """
    stores = some_stores(system.stores, (system.stores.area == system.study) | (not study_only))
    if system.has_shared_stores or not len(stores.zone):
        return sample
    start, bits = _start(system, system.network, sample, lowest_mw), np.zeros((2, len(sample.rows.hour)), np.int64)
    rescreen(*start, stores, new_charge(stores), 1 << system.study if study_only else 0, *bits)
    return sample.at_levels(system, *bits)


def _followed(stores: Stores, sample: Sample) -> Flags:
    """(occasion): whether shared stores have to be followed. Where they need not, they are units in the margins."""
    if not (stores.area == SHARED).any():
        return np.zeros(len(sample.rows.day), bool)
    return ~(sample.rows.ample & stores.reservoir.all())


def new_use(system: System, sample: Sample, *, wanted: bool = True) -> Use:
    years, stores, areas = len(sample.years), len(system.stores.zone), len(system.areas)
    return Use(
        first_year=sample.years.start,
        study=system.study,
        weight=sample.weight(system),
        exported_share=np.zeros(areas),
        by_store=np.zeros((years * (wanted and stores > 0), 3, stores)),
        by_area=np.zeros((areas, 2, len(system.weather_years), 12, 3)),
        kept=new_kept(system),
    )


def shortfalls(system: System, sample: Sample, adjustment: Floats, use: Use | None = None) -> tuple[Integers, Floats]:
    """With all ties in: the areas short in each row, as bits, and each zone's MW in the rows where any is."""
    areas, stores = np.zeros(len(sample.rows.record), np.int64), system.stores
    shortfall, start = np.empty((len(areas), len(system.zones))), _start(system, system.network, sample, adjustment)
    use = use or new_use(system, sample, wanted=False)
    if system.has_shared_stores:
        find_shared_shortfalls(
            *start, stores, new_charge(stores), new_shared_hour(system, stores), use, areas, shortfall
        )
    else:
        find_shortfalls(*start, stores, new_charge(stores), use, areas, shortfall)
    return areas, shortfall[: np.count_nonzero(areas)]


def _with_shared_stores(
    system: System, start: tuple[Solver, Hour, Given], stores: Stores, states: Integers, asked: Integers
) -> Integers:
    """(occasion, state): of the areas that are asked about, those that lose load."""
    rows = start[2].rows
    longest = int(np.diff(rows.first_row[rows.first_occasion]).max(initial=0))
    short_alone, surplus = np.zeros((2, longest), np.int64)
    no_draw, no_loss = np.zeros((2, longest, len(states)), bool)
    days = SharedDays(
        states=states,
        common_ties=int(np.bitwise_and.reduce(states)),
        areas=int(np.bitwise_or.reduce(asked, axis=None)),
        asked=np.array(asked, np.int64, order="C"),
        lost=np.zeros(asked.shape, np.int64),
        short_alone=short_alone,
        surplus=surplus,
        no_draw=no_draw,
        no_loss=no_loss,
    )
    find_shared_losses(*start, stores, new_charge(stores), new_shared_hour(system, stores), days)
    return days.lost


def _after_storage(
    system: System, start: tuple[Solver, Hour, Given], stores: Stores, area: int, states: Integers, lost: Flags
) -> Flags:
    """(occasion, state): the area's days of lost load, from those that it would have without its stores."""
    stores, lost = some_stores(stores, stores.area == area), lost.copy()
    if len(stores.zone):
        days = new_loss_days(system, area, states, lost)
        remove_avoided_days(*start, stores, new_charge(stores), days, new_walks(stores, states))
    return lost


def _by_area(areas: Integers, count: int) -> Flags:
    return (areas[:, None] >> np.arange(count) & 1).astype(bool)


def _lost_with_all_ties(system: System, start: tuple[Solver, Hour, Given], stores: Stores, sample: Sample) -> Flags:
    count, all_ties, followed = len(start[0].rows) // 2 - 1, np.array([ALL_TIES]), _followed(stores, sample)
    areas = np.zeros(len(followed), np.int64)
    if not followed.all() or not system.has_shared_stores:
        find_loss_days(*start, areas)
    if followed.any():
        asked = followed[:, None] * (2**count - 1)
        areas[followed] = _with_shared_stores(system, start, stores, all_ties, asked)[followed, 0]
    lost = _by_area(areas, count)
    for area in np.unique(stores.area).tolist() if SHARED not in stores.area else ():
        lost[:, [area]] = _after_storage(system, start, stores, area, all_ties, lost[:, [area]])
    return lost


def lost_areas(system: System, sample: Sample, adjustment: Floats) -> Flags:
    """(occasion, area): whether it counts as a day of lost load, with all ties in."""
    if not system.has_shared_stores and len(np.unique(system.stores.area)) > _MOST_AREAS_IN_TURN:
        areas, rows = shortfalls(system, sample, adjustment)[0], sample.rows
        areas &= system.supply.peak_areas[rows.hour[rows.record]] if system.peak_only else -1
        return _by_area(np.bitwise_or.reduceat(areas, rows.first_row[:-1]), len(system.areas))
    return _lost_with_all_ties(system, _start(system, system.network, sample, adjustment), system.stores, sample)


def loss_days(system: System, sample: Sample, adjustments: Floats) -> Floats:
    """(adjustment, area): expected days of lost load, summed over the sample's years."""
    weight = sample.weight(system)
    return np.array([weight @ lost_areas(system, sample, adjustment) for adjustment in adjustments])


def by_block(system: System, sample: Sample, lost: Flags) -> Floats:
    """(block, weather year, column): expected days, from flags by (occasion, column)."""
    weathers = len(system.weather_years)
    cell, weight = sample.rows.year % BLOCKS * weathers + sample.weather(system), sample.weight(system)
    days = [np.bincount(cell[flags], weight[flags], BLOCKS * weathers) for flags in lost.T]
    return np.array(days, float).T.reshape(BLOCKS, weathers, lost.shape[1])


def block_loss_days(system: System, sample: Sample, adjustment: Floats) -> Floats:
    """(block, area): expected days of lost load, with all ties in."""
    return by_block(system, sample, lost_areas(system, sample, adjustment)).sum(axis=1)


def lost_in_states(
    system: System, sample: Sample, adjustment: Floats, states: Integers, among: Flags | None = None
) -> Flags:
    """(occasion, state): whether the study area loses load. A state is the bits of the ties that are in.

    If `among` is given, only those are asked about, and the rest come back as not lost.
    """
    order = np.argsort(np.bitwise_count(states), kind="stable")
    asked = np.ones((len(sample.rows.day), len(states)), bool) if among is None else among.take(order, axis=1)
    lost, served = ~asked, np.zeros(len(states), bool)
    start, followed = _start(system, system.network, sample, adjustment), _followed(system.stores, sample)
    if not followed.all() or not system.has_shared_stores:
        find_state_losses(*start, system.study, states[order], np.zeros(len(states)), served.copy(), served, lost)
    if not system.has_shared_stores:
        lost = _after_storage(system, start, system.stores, system.study, states[order], lost & asked)
    elif followed.any():
        study = (asked & followed[:, None]) * (1 << system.study)
        lost[followed] = _with_shared_stores(system, start, system.stores, states[order], study)[followed] != 0
    return (lost & asked)[:, np.argsort(order)]


def state_loss_days(system: System, sample: Sample, adjustment: Floats, states: Integers) -> tuple[Integers, Floats]:
    """The blocks of the sample's years, and the study area's expected days lost by (block, weather year, state)."""
    blocks = np.unique(np.array(sample.years, np.int64) % BLOCKS)
    sample = narrowed(system, sample, adjustment, study_only=True)
    return blocks, by_block(system, sample, lost_in_states(system, sample, adjustment, states))[blocks]


def _study_stores(system: System) -> Stores:
    """As the isolated study area's programs know them, in which it is the only area."""
    stores = some_stores(system.stores, system.zone_area[system.stores.zone] == system.study)
    return stores._replace(area=np.where(stores.area == SHARED, SHARED, 0))


def _need_mw(system: System, sample: Sample, adjustment: Floats) -> tuple[Floats, Floats]:
    """The firm supply that the margins need, by row and then by occasion."""
    rows, need = sample.rows, np.zeros(len(sample.rows.record))
    find_need_mw(*_start(system, system.isolated, sample, adjustment), need)
    counted = system.supply.peak_areas[rows.hour[rows.record]] >> system.study & 1 == 1 if system.peak_only else True
    return need, np.maximum.reduceat(np.where(counted & (need > SHORT_MW), need, 0.0), rows.first_row[:-1])


def _without_stores_or_relief(system: System, sample: Sample, stores: Stores) -> tuple[System, Sample]:
    """Shared stores are drawn on in just the hours that are short here."""
    supply, outage, base_mw = system.supply, sample.rows.outage.copy(), system.supply.base_mw.copy()
    is_out = are_out(outage, stores.outage_flag)
    for store in np.flatnonzero(stores.area == SHARED):
        base_mw[:, stores.zone[store]] -= stores.power_mw[store]
        quanta = round((stores.power_mw[store] - stores.left_when_out_mw[store]) / supply.quantum_mw)
        outage[is_out[:, store], stores.zone[store]] -= quanta
    supply = supply._replace(base_mw=base_mw, relief_mw=0 * supply.relief_mw, relief_factor=0 * supply.relief_factor)
    return replace(system, supply=supply), replace(sample, rows=sample.rows._replace(outage=outage))


def _searched_mw(
    system: System, sample: Sample, adjustment: Floats, stores: Stores, need: Floats, most: Floats
) -> Floats:
    short_at, whole_at, resume = np.zeros((3, len(most)), np.int64)
    search = Search(system.study, need, short_at, np.zeros(len(most)), np.zeros(len(most)), whole_at, resume)
    shared = new_shared_hour(system, stores) if SHARED in stores.area else None
    start = _start(system, system.isolated, sample, adjustment)
    search_critical_mw(*start, stores, new_charge(stores), shared, search, most)
    return most


def critical_mw(system: System, sample: Sample, adjustment: Floats, above_mw: Floats | float = 0.0) -> Floats:
    """For each occasion, the least firm supply that keeps the isolated study area whole; infinity if none can.

    Where it is no more than `above_mw`, zero may stand for it, which saves the search.
    """
    stores, (need, critical) = _study_stores(system), _need_mw(system, sample, adjustment)
    followed = _followed(stores, sample)
    if followed.any():
        need, most = _need_mw(*_without_stores_or_relief(system, sample, stores), adjustment)
        searched = _searched_mw(
            system, sample, adjustment, stores, need, np.where(followed & (most > above_mw), most, 0.0)
        )
        # Where the stores' energy did not matter, the value with them as units is the same and is off the grid.
        critical = np.where(
            followed & ~np.isclose(searched, critical, rtol=0, atol=1 / STEPS_PER_MW), searched, critical
        )
    elif len(stores.zone) and SHARED not in stores.area:
        critical = _searched_mw(system, sample, adjustment, stores, need, np.where(critical > above_mw, critical, 0.0))
    return critical.round(7)


def lost_in_isolation(system: System, sample: Sample, adjustment: Floats, firm_mw: float) -> Flags:
    """(occasion): whether the study area loses load with no ties and this firm supply. It rests on no search."""
    supply = system.supply._replace(peak_areas=system.supply.peak_areas >> system.study & 1)
    start = _start(replace(system, supply=supply), system.isolated, sample, adjustment, firm_mw)
    return _lost_with_all_ties(system, start, _study_stores(system), sample)[:, 0]


def critical_days(system: System, sample: Sample, adjustment: Floats) -> dict[str, np.ndarray]:
    """The occasions on which the isolated study area is short, as columns of a table."""
    critical = critical_mw(system, sample, adjustment)
    columns = {
        "block": sample.rows.year.astype(np.int64) % BLOCKS,
        "weather": sample.weather(system),
        "weight": sample.weight(system),
        "critical_mw": critical,
    }
    return {name: values[critical > 0] for name, values in columns.items()}
