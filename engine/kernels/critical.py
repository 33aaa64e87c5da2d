"""Each day's critical MW: the least firm supply at the landing zones that keeps the isolated study area whole.

The solver here has one area, the study area, whose last zone is the source of that supply.
"""

from typing import NamedTuple

import numpy as np

from tiebenefits.engine.kernels.arrays import (
    SHORT_MW,
    UNLIMITED_MW,
    Calendar,
    Charge,
    Floats,
    Hour,
    Integers,
    Limits,
    Rows,
    Solver,
    Stores,
    Supply,
)
from tiebenefits.engine.kernels.dispatch import is_short, serve_alone, short_alone
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.losses import read_row, read_worst, restart_each_year
from tiebenefits.engine.kernels.resting import advance
from tiebenefits.engine.kernels.sharing import least_total, zones_of
from tiebenefits.engine.kernels.storage import operate

STEPS_PER_MW = 1000  # With storage, critical MW is searched for on this grid.
_TOP = int(UNLIMITED_MW / 10 * STEPS_PER_MW)


@kernel
def find_critical_mw(
    solver: Solver,
    now: Hour,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    rows: Rows,
    adjustment: Floats,
    counted_areas: int,
    critical_mw: Floats,
) -> None:
    """Without storage it is the worst hour's need. `counted_areas` is the study area for daily peaks alone, or 0."""
    source = len(now.margin) - 1
    for occasion in range(len(rows.day)):
        restart_each_year(solver, rows, occasion)
        read_worst(solver, now, calendar, supply, limits, rows, adjustment, occasion)
        if not short_alone(solver, now, 0):
            continue
        worst = 0.0
        for row in range(rows.first_row[occasion], rows.first_row[occasion + 1]):
            if counted_areas != 0 and supply.peak_areas[rows.hour[rows.record[row]]] & counted_areas == 0:
                continue
            read_row(solver, now, calendar, supply, limits, rows, adjustment, occasion, row)
            for zone in zones_of(solver, 0):
                now.trial[zone], now.weight[zone] = now.margin[zone] + now.relief[zone], 0.0
            now.weight[source] = UNLIMITED_MW
            worst = max(worst, least_total(solver, 0, now.trial, now.weight))
        critical_mw[occasion] = worst if worst > SHORT_MW else 0.0


@group
class Search(NamedTuple):
    """What is known of each occasion, in steps of the grid."""

    short_at: Integers  # the most supply at which it was short, or -1
    unserved: Floats  # its unserved energy there
    slope: Floats  # how fast that was falling, or 0 if not known
    whole_at: Integers  # the least supply at which it was not
    resume: Integers  # the latest occasion, up to this one, before which nothing matters


@inlined
def _learn(search: Search, occasion: int, steps: int, unserved: float, short_hours: int) -> None:
    if short_hours == 0:
        search.whole_at[occasion] = min(search.whole_at[occasion], max(steps, search.short_at[occasion] + 1))
    elif search.short_at[occasion] < steps < search.whole_at[occasion]:
        search.slope[occasion] = short_hours / STEPS_PER_MW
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


@inner
def _try_supply(
    solver: Solver,
    now: Hour,
    charge: Charge,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    stores: Stores,
    rows: Rows,
    adjustment: Floats,
    counted_areas: int,
    search: Search,
    first: int,
    last: int,
    steps: int,
) -> None:
    """Simulate occasions `first` to `last` with this much firm supply."""
    now.margin[len(now.margin) - 1] = steps / STEPS_PER_MW
    previous, resume = -1, first
    for occasion in range(first, last + 1):
        unserved, short_hours = 0.0, 0
        for row in range(rows.first_row[occasion], rows.first_row[occasion + 1]):
            hour = read_row(solver, now, calendar, supply, limits, rows, adjustment, occasion, row)
            advance(stores, calendar, charge, 0, previous, hour)
            if steps == 0 and row == rows.first_row[occasion]:
                fresh = True  # Stores that are full with no supply are full with any.
                for store in range(len(stores.zone)):
                    fresh &= charge.held_mwh[0, store] >= stores.energy_mwh[store] and stores.max_calls[store] < 0
                search.resume[occasion] = resume = occasion if fresh else resume
            tight, previous = not serve_alone(solver, now, 0), hour
            for zone in zones_of(solver, 0):
                now.helped[zone] = now.alone[zone]
            operate(solver, now, stores, charge, rows.outage[rows.record[row]], 0, 0, tight, hour, rows.day[occasion])
            counts = counted_areas == 0 or supply.peak_areas[hour] & counted_areas != 0
            if counts and is_short(solver, 0, now.short):
                short_hours += 1
                for zone in zones_of(solver, 0):
                    unserved += now.short[zone]
        if steps == 0 or occasion == last:
            _learn(search, occasion, steps, unserved, short_hours)


@kernel
def search_critical_mw(
    solver: Solver,
    now: Hour,
    charge: Charge,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    stores: Stores,
    rows: Rows,
    adjustment: Floats,
    counted_areas: int,
    search: Search,
    critical_mw: Floats,
) -> None:
    """With storage, firm supply also spares and recharges the stores. On entry `critical_mw` is the value without."""
    for spell in range(len(rows.first_occasion) - 1):
        first, last = rows.first_occasion[spell], rows.first_occasion[spell + 1] - 1
        while last >= first and critical_mw[last] == 0.0:
            last -= 1
        restart_each_year(solver, rows, first)
        for occasion in range(first, last + 1):
            search.short_at[occasion], search.slope[occasion] = -1, 0.0
            search.whole_at[occasion] = int(min(critical_mw[occasion] * STEPS_PER_MW + 1, float(_TOP)))
        start, occasion, steps, attempt = first, last, 0, 0
        pending = first
        while pending <= last:
            _try_supply(
                solver, now, charge, calendar, supply, limits, stores, rows, adjustment, counted_areas, search,
                start, occasion, steps,
            )  # fmt: skip
            while pending <= last and search.whole_at[pending] - search.short_at[pending] <= 1:
                reached = search.whole_at[pending] < _TOP
                critical_mw[pending] = search.whole_at[pending] / STEPS_PER_MW if reached else np.inf
                pending, attempt = pending + 1, 0
            if pending <= last:
                start, occasion, attempt = search.resume[pending], pending, attempt + 1
                steps = _next_trial(search, pending, attempt)
