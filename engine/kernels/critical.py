"""Each day's critical MW: the least firm supply at the landing zones that keeps the isolated study area whole.

The solver here has one area, the study area, whose last zone is the source of that supply.
"""

from typing import NamedTuple

import numpy as np

from tiebenefits.engine.kernels.arrays import UNLIMITED_MW, Charge, Floats, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import is_short, serve_alone, short_alone
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.idle_stores import NOT_FULL, charge_if_free, condition
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.reading import ALL_TIES, counted_areas, read_row, read_worst, restart_each_year
from tiebenefits.engine.kernels.shared_dispatch import charge_if_surplus, dispatch_shared
from tiebenefits.engine.kernels.shared_margins import SharedHour, read_without_stores
from tiebenefits.engine.kernels.sharing import BY_AREA, least_total, sum_in
from tiebenefits.engine.kernels.spell_walk import go_to_row, needs_dispatch, start_walk
from tiebenefits.engine.kernels.storage import operate

STEPS_PER_MW = 1000  # With storage, critical MW is searched for on this grid.
_TOP = int(UNLIMITED_MW / 10 * STEPS_PER_MW)


@kernel
def find_need_mw(solver: Solver, now: Hour, given: Given, need_mw: Floats) -> None:
    """Set the firm supply that each row needs, before storage."""
    rows, source = given.rows, given.supply.load_mw.shape[1]
    for occasion in range(len(rows.day)):
        restart_each_year(solver, rows, occasion)
        read_worst(solver, now, given, occasion)
        if not short_alone(solver, now, 0):
            continue
        for row in range(rows.first_row[occasion], rows.first_row[occasion + 1]):
            read_row(solver, now, given, occasion, row, ALL_TIES)
            for zones in range(0, len(now.trial), WIDTH):
                put(now.trial, zones, load(now.margin, zones) + load(now.relief, zones))
                put(now.weight, zones, 0.0)
            now.weight[source] = UNLIMITED_MW
            need_mw[row] = least_total(solver, 0, now.trial, now.weight)


@group
class Search(NamedTuple):
    """What is known of each occasion, in steps of the grid."""

    study: int
    need_mw: Floats  # (row), before storage
    short_at: Integers  # the most supply at which it was short, or -1
    unserved: Floats  # its unserved energy there
    slope: Floats  # how fast that was falling, or 0 if not known
    whole_at: Integers  # the least supply at which it was not
    resume: Integers  # the latest occasion, up to this one, before which nothing matters above `short_at`


@inlined
def _learn(search: Search, occasion: int, steps: int, unserved: float, hours: int) -> None:
    """`hours` is 0 if the occasion was whole, and otherwise the most hours in which more supply could have helped."""
    if hours == 0:
        search.whole_at[occasion] = min(search.whole_at[occasion], max(steps, search.short_at[occasion] + 1))
    elif search.short_at[occasion] < steps < search.whole_at[occasion]:
        search.slope[occasion] = hours / STEPS_PER_MW
        if search.short_at[occasion] >= 0:
            search.slope[occasion] = (search.unserved[occasion] - unserved) / (steps - search.short_at[occasion])
        search.short_at[occasion], search.unserved[occasion] = steps, unserved


@inlined
def _next_trial(search: Search, occasion: int, attempt: int) -> int:
    """Unserved energy is piecewise linear in supply, so secants usually land on the answer; halving makes sure."""
    low, high = search.short_at[occasion], search.whole_at[occasion]
    if search.slope[occasion] <= 0.0 or (attempt > 4 and attempt % 2 == 1):
        return (low + high) // 2
    ahead = int(min(search.unserved[occasion] / search.slope[occasion] + 0.999, float(_TOP)))
    return (low + high) // 2 if low + ahead > high + 1 else max(min(low + ahead, high - 1), low + 1)


@inlined
def _is_fresh(stores: Stores, charge: Charge) -> bool:
    """Stores that are full and uncalled with some firm supply are so with more."""
    fresh = condition(stores, charge) & NOT_FULL == 0
    for store in range(len(stores.zone)):
        fresh &= stores.max_calls[store] < 0
    return fresh


@inlined
def _dispatch(
    solver: Solver,
    now: Hour,
    given: Given,
    stores: Stores,
    charge: Charge,
    shared: SharedHour | None,
    occasion: int,
    row: int,
    needs_help: bool,
) -> bool:
    """Run the stores through the row, and return whether `short` is set. Only one of the branches is ever compiled."""
    if shared is not None:
        read_without_stores(solver, now, given, stores, shared, occasion, row, ALL_TIES)
        if not needs_help and charge_if_surplus(solver, now, given, stores, charge, shared, row):
            return False
        dispatch_shared(solver, now, given, stores, charge, shared, occasion, row)
    if shared is None:
        read_row(solver, now, given, occasion, row, ALL_TIES)
        if not needs_help and charge_if_free(solver, now, given, stores, charge, row):
            return False
        in_deficit = not serve_alone(solver, now, 0)
        for zones in range(0, len(now.alone), WIDTH):
            put(now.helped, zones, load(now.alone, zones))
        operate(solver, now, given, stores, charge, 0, in_deficit, row, BY_AREA, False)
    return True


@inner
def _try_supply(
    solver: Solver,
    now: Hour,
    given: Given,
    stores: Stores,
    charge: Charge,
    shared: SharedHour | None,
    search: Search,
    first: int,
    last: int,
    steps: int,
) -> None:
    """Simulate occasions `first` to `last` with this much firm supply."""
    given.adjustment[given.supply.load_mw.shape[1]] = firm_mw = steps / STEPS_PER_MW
    rows, resume = given.rows, first
    start_walk(given, stores, charge, first)
    for occasion in range(first, last + 1):
        unserved, deficit_hours, hours_that_count = 0.0, 0, 0
        start, stop = rows.first_row[occasion], rows.first_row[occasion + 1]
        while occasion == last and stop > start + 1 and search.need_mw[stop - 1] <= firm_mw:
            stop -= 1
        go_to_row(given, stores, charge, start)
        if _is_fresh(stores, charge):
            resume = occasion
        for row in range(start, stop):
            needs_help = search.need_mw[row] > firm_mw
            deficit_hours += needs_help
            if not needs_dispatch(given, stores, charge, row, needs_help):
                continue
            if not _dispatch(solver, now, given, stores, charge, shared, occasion, row, needs_help):
                continue
            if counted_areas(given, row) >> search.study & 1 and is_short(solver, 0, now.short):
                unserved, hours_that_count = unserved + sum_in(solver, 0, now.short), max(deficit_hours, 1)
        if steps == 0 or occasion == last:
            _learn(search, occasion, steps, unserved, hours_that_count)
            if search.short_at[occasion] == steps:
                search.resume[occasion] = resume


@kernel
def search_critical_mw(
    solver: Solver,
    now: Hour,
    given: Given,
    stores: Stores,
    charge: Charge,
    shared: SharedHour | None,
    search: Search,
    critical_mw: Floats,
) -> None:
    """With storage, firm supply also spares and recharges the stores. On entry `critical_mw` is the value without.

    `shared` is None if no store is shared.
    """
    rows = given.rows
    for spell in range(len(rows.first_occasion) - 1):
        first, last = rows.first_occasion[spell], rows.first_occasion[spell + 1] - 1
        while last >= first and critical_mw[last] == 0.0:
            last -= 1
        restart_each_year(solver, rows, first)
        for occasion in range(first, last + 1):
            search.short_at[occasion], search.slope[occasion], search.resume[occasion] = -1, 0.0, first
            search.whole_at[occasion] = int(min(critical_mw[occasion] * STEPS_PER_MW + 1, float(_TOP)))
        start, occasion, steps, attempt = first, last, 0, 0
        pending = first
        while pending <= last:
            _try_supply(solver, now, given, stores, charge, shared, search, start, occasion, steps)
            while pending <= last and search.whole_at[pending] - search.short_at[pending] <= 1:
                reached = search.whole_at[pending] < _TOP
                critical_mw[pending] = search.whole_at[pending] / STEPS_PER_MW if reached else np.inf
                pending, attempt = pending + 1, 0
            if pending <= last:
                start, occasion, attempt = search.resume[pending], pending, attempt + 1
                steps = _next_trial(search, pending, attempt)
