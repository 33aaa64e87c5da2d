"""The working arrays that a job hands to the kernels. Each job makes its own, so jobs can share a process."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tiebenefits.engine.kernels.arrays import (
    SHARED,
    Charge,
    Flags,
    Floats,
    Hour,
    Integers,
    Solver,
    Stores,
    padded_length,
)
from tiebenefits.engine.kernels.avoided_days import Walks
from tiebenefits.engine.kernels.kept_hours import Kept
from tiebenefits.engine.kernels.recent_rows import SLOTS, LossDays
from tiebenefits.engine.kernels.shared_margins import SharedHour
from tiebenefits.engine.system.model import System

_CACHE_LINE = 64


def _aligned(values: NDArray[Any]) -> NDArray[Any]:
    """A copy whose lanes do not straddle cache lines."""
    room = np.empty(values.nbytes + _CACHE_LINE, np.uint8)
    copy = np.ndarray(values.shape, values.dtype, room.data, -room.ctypes.data % _CACHE_LINE)
    copy[...] = values
    return copy


def new_solver(programs: Solver) -> Solver:
    return Solver._make(map(_aligned, programs))


def padded(system: System, values: Floats | float) -> Floats:
    """MW by zone, with room for the source of firm supply."""
    by_zone = np.zeros((*np.shape(values)[:-1], padded_length(len(system.zones) + 1)))
    by_zone[..., : len(system.zones)] = values
    return by_zone


def some_stores(stores: Stores, chosen: Flags) -> Stores:
    by_store = {name: values for name, values in stores._asdict().items() if name != "inflow_sums"}
    return stores._replace(**{name: np.ascontiguousarray(values[..., chosen]) for name, values in by_store.items()})


def no_stores(system: System) -> Stores:
    return some_stores(system.stores, np.zeros(len(system.stores.zone), bool))


def new_hour(system: System) -> Hour:
    arrays = _aligned(np.tile(padded(system, 0.0), (len(Hour._fields) - 1, 1)))
    return Hour._make([*arrays, np.zeros(system.outage_columns, np.int32)])


def new_charge(stores: Stores) -> Charge:
    calls, last_call, order = np.zeros((3, len(stores.zone)), np.int64)
    held_mwh, delivered_mw, amount, most = np.zeros((4, len(stores.zone)))
    listed, rank, ahead = _aligned(np.zeros((3, padded_length(len(stores.zone)))))
    return Charge(
        held_mwh, calls, last_call, delivered_mw, order, amount, most, listed, rank, ahead, np.zeros(2, np.int64)
    )


def new_loss_days(system: System, area: int, states: Integers, lost: Flags) -> LossDays:
    unavoidable, within_power = np.zeros((2, len(states)), bool)
    supply, alone = np.empty((2, SLOTS, len(padded(system, 0.0))))
    return LossDays(
        area=area,
        states=states,
        lost=lost,
        lost_after=np.zeros(lost.shape, bool),
        last_avoidable=np.zeros(len(states), np.int64),
        unavoidable=unavoidable,
        within_power=within_power,
        row=np.full(SLOTS, -1),
        in_deficit=np.zeros(SLOTS, np.int64),
        needs_help=np.zeros(SLOTS, bool),
        surplus=np.zeros(SLOTS, np.int64),
        served=np.empty((SLOTS, len(states)), bool),
        supply=supply,
        alone=alone,
    )


def new_walks(stores: Stores, states: Integers) -> Walks:
    first_state = np.r_[np.unique(np.bitwise_count(states), return_index=True)[1], len(states)]
    state, stop, idle = np.zeros((3, len(states)), np.int64)
    held_mwh, surely_held = np.zeros((2, len(states), len(stores.zone)))
    calls, last_call = np.zeros((2, *held_mwh.shape), np.int64)
    avoid, reached = np.zeros(len(states), bool), np.zeros((len(states), 2), np.int64)
    return Walks(first_state, state, stop, avoid, idle, reached, held_mwh, calls, last_call, surely_held)


def new_shared_hour(system: System, stores: Stores) -> SharedHour:
    margin, steps, offer, called, settled, quota = _aligned(np.tile(padded(system, 0.0), (6, 1)))
    closed, scarce = np.zeros((2, len(margin)), bool)
    unshared = sum(1 << area for area in set(stores.area.tolist()) - {SHARED})
    return SharedHour(
        unshared, margin, steps, offer, called, settled, quota, closed, scarce, np.zeros(len(stores.zone))
    )


def new_kept(system: System, hours: int = 0) -> Kept:
    """With room for these hours, though it asks for none."""
    by_zone = np.empty((hours, 4, len(padded(system, 0.0))))
    bounds = np.empty((hours, 2, padded_length(len(system.limits.tie))))
    return Kept(-1, False, np.zeros(1, np.int64), np.empty(hours, np.int64), by_zone, bounds, np.zeros((0, 0)))
