"""Questions that a worker answers about its part of the sample. Adjustments are firm MW by zone."""

import numpy as np

from tiebenefits.engine.kernels.arrays import SHORT_MW, Flags, Floats, Given, Hour, Integers, Solver
from tiebenefits.engine.kernels.avoided_days import remove_avoided_days
from tiebenefits.engine.kernels.critical import Search, find_need_mw, search_critical_mw
from tiebenefits.engine.kernels.losses import find_loss_days, find_shortfalls
from tiebenefits.engine.kernels.reading import ALL_TIES
from tiebenefits.engine.kernels.recent_rows import SLOTS, LossDays
from tiebenefits.engine.kernels.states import find_state_losses
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.model import System
from tiebenefits.engine.workspace import new_charge, new_hour, new_solver, padded, stores_in

BLOCKS = 500  # Year y belongs to block y modulo this. Standard errors come from resampling the blocks.


def _start(system: System, programs: Solver, sample: Sample, adjustment: Floats) -> tuple[Solver, Hour, Given]:
    """The first arguments of every pass."""
    model = system.calendar, system.supply, system.limits
    given = Given(*model, sample.rows, padded(system, adjustment), system.peak_only)
    return new_solver(programs), new_hour(system), given


def shortfalls(system: System, sample: Sample, adjustment: Floats) -> tuple[Integers, Floats]:
    """With all ties in: the areas short in each row, as bits, and each zone's MW in the rows where any is."""
    areas = np.zeros(len(sample.rows.record), np.int64)
    shortfall, start = np.empty((len(areas), len(system.zones))), _start(system, system.network, sample, adjustment)
    find_shortfalls(*start, system.stores, new_charge(system.stores), areas, shortfall)
    return areas, shortfall[: np.count_nonzero(areas)]


def _after_storage(
    system: System, start: tuple[Solver, Hour, Given], area: int, states: Integers, lost: Flags
) -> Flags:
    """(occasion, state): the area's days of lost load, from those that it would have without its stores."""
    stores, lost = stores_in(system, area), lost.copy()
    if len(stores.zone):
        days = LossDays(
            area=area,
            states=states,
            lost=lost,
            last_avoidable=np.zeros(len(states), np.int64),
            unavoidable=np.zeros(len(states), bool),
            surely_held=np.zeros(len(stores.zone)),
            row=np.full(SLOTS, -1),
            in_deficit=np.zeros(SLOTS, np.int64),
            needs_help=np.zeros(SLOTS, bool),
            surplus=np.zeros(SLOTS, np.int64),
            served=np.empty((SLOTS, len(states)), bool),
            supply=np.empty((SLOTS, len(start[1].margin))),
            alone=np.empty((SLOTS, len(start[1].margin))),
        )
        remove_avoided_days(*start, stores, new_charge(stores), days)
    return lost


def lost_areas(system: System, sample: Sample, adjustment: Floats) -> Flags:
    """(occasion, area): whether it counts as a day of lost load, with all ties in."""
    start, areas = _start(system, system.network, sample, adjustment), np.zeros(len(sample.rows.day), np.int64)
    find_loss_days(*start, areas)
    lost = (areas[:, None] >> np.arange(len(system.areas)) & 1).astype(bool)
    for area in np.unique(system.stores.area).tolist():
        lost[:, [area]] = _after_storage(system, start, area, np.array([ALL_TIES]), lost[:, [area]])
    return lost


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

    If `among` is given, only those are asked about, which saves following the stores through the rest.
    """
    order = np.argsort(np.bitwise_count(states), kind="stable")
    lost, served = np.zeros((len(sample.rows.day), len(states)), bool), np.zeros(len(states), bool)
    start = _start(system, system.network, sample, adjustment)
    find_state_losses(*start, system.study, states[order], np.zeros(len(states)), served.copy(), served, lost)
    if among is not None:
        lost &= among[:, order]
    return _after_storage(system, start, system.study, states[order], lost)[:, np.argsort(order)]


def state_loss_days(system: System, sample: Sample, adjustment: Floats, states: Integers) -> Floats:
    """(block, weather year, state): the study area's expected days of lost load."""
    return by_block(system, sample, lost_in_states(system, sample, adjustment, states))


def critical_mw(system: System, sample: Sample, adjustment: Floats) -> Floats:
    """For each occasion, the least firm supply that keeps the isolated study area whole; infinity if none can."""
    rows, stores = sample.rows, stores_in(system, system.study)
    start, need, count = _start(system, system.isolated, sample, adjustment), np.zeros(len(rows.record)), len(rows.day)
    find_need_mw(*start, need)
    counted = system.supply.peak_areas[rows.hour[rows.record]] >> system.study & 1 == 1 if system.peak_only else True
    critical = np.maximum.reduceat(np.where(counted & (need > SHORT_MW), need, 0.0), rows.first_row[:-1])
    if len(stores.zone):
        short_at, whole_at, resume = np.zeros((3, count), np.int64)
        search = Search(system.study, need, short_at, np.zeros(count), np.zeros(count), whole_at, resume)
        search_critical_mw(
            *start, stores._replace(area=np.zeros_like(stores.area)), new_charge(stores), search, critical
        )
    return critical.round(7)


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
