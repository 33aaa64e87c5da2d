"""Questions that a worker answers about its part of the sample. Adjustments are firm MW by zone."""

import numpy as np

from tiebenefits.engine.kernels.arrays import Flags, Floats, Integers
from tiebenefits.engine.kernels.critical import Search, find_critical_mw, search_critical_mw
from tiebenefits.engine.kernels.losses import find_loss_days, find_shortfalls
from tiebenefits.engine.kernels.states import find_state_losses, find_state_losses_with_storage
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.model import System
from tiebenefits.engine.workspace import firm_supply_solver, network_solver, new_charge, new_hour, study_area_stores

BLOCKS = 500  # Year y belongs to block y modulo this. Standard errors come from resampling the blocks.


def _own(values: Floats) -> Floats:
    """A writable copy: an array that has crossed the network may be read-only, which numba would compile for anew."""
    return np.array(values, float)


def shortfalls(system: System, sample: Sample, adjustment: Floats, *, by_zone: bool = True) -> tuple[Integers, Floats]:
    """With all ties in: the areas short in each row, as bits, and each zone's MW in the rows where any is."""
    rows = sample.rows
    areas = np.zeros(len(rows.record), np.int64)
    shortfall = np.empty((len(areas) if by_zone else 0, len(system.zones)))
    work = network_solver(system), new_hour(system), new_charge(system.stores)
    model = system.calendar, system.supply, system.limits, system.stores
    find_shortfalls(*work, *model, rows, _own(adjustment), areas, shortfall)
    return areas, shortfall[: np.count_nonzero(areas)]


def lost_areas(system: System, sample: Sample, adjustment: Floats) -> Flags:
    """(occasion, area): whether it counts as a day of lost load, with all ties in."""
    rows = sample.rows
    lost: Integers = np.zeros(len(rows.day), np.int64)
    if len(system.stores.zone) and len(lost):
        areas, _ = shortfalls(system, sample, adjustment, by_zone=False)
        if system.peak_only:
            areas &= system.supply.peak_areas[rows.hour[rows.record]]
        lost = np.bitwise_or.reduceat(areas, rows.first_row[:-1])
    else:
        model = system.calendar, system.supply, system.limits
        find_loss_days(network_solver(system), new_hour(system), *model, rows, _own(adjustment), system.peak_only, lost)
    return (lost[:, None] >> np.arange(len(system.areas)) & 1).astype(bool)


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


def lost_in_states(system: System, sample: Sample, adjustment: Floats, states: Integers) -> Flags:
    """(occasion, state): whether the study area loses load. A state is the bits of the ties that are in."""
    order = np.argsort(np.bitwise_count(states), kind="stable")
    lost, served = np.zeros((len(sample.rows.day), len(states)), bool), np.zeros(len(states), bool)
    work, stores = (network_solver(system), new_hour(system)), study_area_stores(system)
    model = system.calendar, system.supply, system.limits
    question = sample.rows, _own(adjustment), system.peak_only, system.study, states[order]
    if len(stores.zone):
        find_state_losses_with_storage(*work, new_charge(stores, len(states)), *model, stores, *question, served, lost)
    else:
        find_state_losses(*work, *model, *question, np.zeros(len(states)), served.copy(), served, lost)
    return lost[:, np.argsort(order)]


def state_loss_days(system: System, sample: Sample, adjustment: Floats, states: Integers) -> Floats:
    """(block, weather year, state): the study area's expected days of lost load."""
    return by_block(system, sample, lost_in_states(system, sample, adjustment, states))


def critical_mw(system: System, sample: Sample, adjustment: Floats) -> Floats:
    """For each occasion, the least firm supply that keeps the isolated study area whole; infinity if none can."""
    solver, limits = firm_supply_solver(system)
    count, stores = len(sample.rows.day), study_area_stores(system)
    model = system.calendar, system.supply, limits
    question = sample.rows, _own(adjustment), 1 << system.study if system.peak_only else 0
    critical = np.zeros(count)
    find_critical_mw(solver, new_hour(system), *model, *question, critical)
    if len(stores.zone):
        short_at, whole_at, resume = np.zeros((3, count), np.int64)
        search = Search(short_at, np.zeros(count), np.zeros(count), whole_at, resume)
        stores = stores._replace(area=np.zeros_like(stores.area))
        search_critical_mw(solver, new_hour(system), new_charge(stores), *model, stores, *question, search, critical)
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
