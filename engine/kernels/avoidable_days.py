"""Which days of lost load the stores might avoid: those whose worst hour they could cover at full power."""

from tiebenefits.engine.kernels.arrays import Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import network
from tiebenefits.engine.kernels.idle_stores import is_out
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.reading import counted_areas, outage_of, read_row, read_row_margins
from tiebenefits.engine.kernels.recent_rows import LossDays, first_step, row_needs_help
from tiebenefits.engine.kernels.sharing import CLEAR_MW, gap_mw, sum_in
from tiebenefits.engine.kernels.states import mark_supersets


@inlined
def worst_row(solver: Solver, now: Hour, given: Given, area: int, occasion: int) -> int:
    worst, least = -1, 0.0
    for row in range(given.rows.first_row[occasion], given.rows.first_row[occasion + 1]):
        if counted_areas(given, row) >> area & 1:
            read_row_margins(now, given, occasion, row)
            margin = sum_in(solver, area, now.margin)
            if worst < 0 or margin < least:
                worst, least = row, margin
    return worst


@inner
def _beyond_stores(solver: Solver, now: Hour, stores: Stores, outage: Integers, area: int) -> bool:
    """Whether the area is short with its stores at full power, even if no other area takes any help."""
    for zones in range(0, len(now.trial), WIDTH):
        shed = load(now.alone, zones)
        put(now.trial, zones, load(now.supply, zones) + (shed - shed * load(solver.inside, (area, zones))))
    for store in range(len(stores.zone)):
        now.trial[stores.zone[store]] += 0.0 if is_out(stores, store, outage) else stores.power_mw[store]
    lacking = -sum_in(solver, network(solver), now.trial)
    return lacking > CLEAR_MW or gap_mw(solver, network(solver), now.trial, now.trial, 0.0) > CLEAR_MW


@inlined
def find_avoidable(solver: Solver, now: Hour, given: Given, stores: Stores, days: LossDays, occasion: int) -> None:
    """Fewer ties cannot bring a day within the stores' power, and more cannot put it beyond."""
    states, area, row = days.states, days.area, -1
    for state in range(len(states)):
        days.unavoidable[state] = days.within_power[state] = False
    for turn in range(len(states)):
        state = len(states) - turn if turn > 0 else 0  # The barest state first: it often settles them all.
        if not days.lost[occasion, state] or days.unavoidable[state] or days.last_avoidable[state] >= 0:
            continue
        if not days.within_power[state]:
            if row < 0:
                row = worst_row(solver, now, given, area, occasion)
                row_needs_help(solver, now, given, days, occasion, row)
            read_row(solver, now, given, occasion, row, states[state])
            first_step(solver, now, days, row)
            if _beyond_stores(solver, now, stores, outage_of(given.rows, row), area):
                for fewer in range(state):
                    days.unavoidable[fewer] |= states[fewer] & ~states[state] == 0
                continue
            mark_supersets(states, states[state], days.within_power)
        days.last_avoidable[state] = occasion
