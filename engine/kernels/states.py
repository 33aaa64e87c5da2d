"""Whether the study area loses load on each occasion, in many interconnection states at once.

The states share each hour's first step. LOLE is not monotone in the ties, so one state settles another only where that
is certain: more ties cannot hurt when nobody is short, and fewer cannot help an area that alone needs them.
"""

from tiebenefits.engine.kernels.arrays import (
    Calendar,
    Charge,
    Flags,
    Floats,
    Hour,
    Integers,
    Limits,
    Rows,
    Solver,
    Stores,
    Supply,
)
from tiebenefits.engine.kernels.dispatch import (
    claimants,
    is_short,
    read_limits,
    serve_each_alone,
    serve_together,
    short_after_help,
    short_alone,
    surely_helped,
)
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.losses import read_row, read_worst, restart_each_year
from tiebenefits.engine.kernels.resting import advance, all_full, can_draw, charge_freely, inflow, is_out, wanted_mw
from tiebenefits.engine.kernels.sharing import CLEAR_MW, all_served, zones_of
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW
from tiebenefits.engine.kernels.storage import operate


@inlined
def _most_import(limits: Limits, day: int, ties_in: int) -> float:
    total = 0.0
    for limit in range(len(limits.tie)):
        if limits.tie[limit] & ties_in:
            total += limits.upper_mw[day, limit] if limits.inward[limit] > 0 else -limits.lower_mw[day, limit]
    return total


@inlined
def _sum(solver: Solver, program: int, values: Floats) -> float:
    total = 0.0
    for zone in zones_of(solver, program):
        total += values[zone]
    return total


@inlined
def _mark_supersets(states: Integers, ties_in: int, marks: Flags) -> None:
    for other in range(len(states)):
        marks[other] |= ties_in & ~states[other] == 0


@inlined
def _settle_hour(
    solver: Solver,
    now: Hour,
    limits: Limits,
    outage: Integers,
    day: int,
    study: int,
    states: Integers,
    most_import: Floats,
    safe: Flags,
    served: Flags,
    lost: Flags,
) -> None:
    """Mark the states in which the study area is short this hour, among those not yet `lost` or `safe` all day."""
    deficit, needy = -_sum(solver, study, now.supply), claimants(solver, now)
    for state in range(len(states)):
        lost[state] |= deficit - most_import[state] > CLEAR_MW
        served[state] = safe[state]
    for turn in range(len(states)):
        state = turn - 1 if turn > 0 else len(states) - 1  # The fullest state first: it often settles them all.
        if lost[state] or served[state]:
            continue
        read_limits(solver, limits, outage, day, states[state])
        short, all_whole = short_after_help(solver, now, needy)
        lost[state] = short >> study & 1 == 1
        if all_whole:
            _mark_supersets(states, states[state], served)
        elif needy == 1 << study and lost[state]:
            for other in range(len(states)):
                lost[other] |= states[other] & ~states[state] == 0


@inlined
def _mark_safe(
    solver: Solver, now: Hour, limits: Limits, day: int, states: Integers, hopeless: Flags, safe: Flags
) -> None:
    """With the day's worst margins in `now`, mark the states in which nobody is short even so."""
    for turn in range(len(states)):
        state = turn - 1 if turn > 0 else len(states) - 1
        if hopeless[state] or safe[state]:
            continue
        read_limits(solver, limits, now.down, day, states[state])
        if surely_helped(solver, now):
            _mark_supersets(states, states[state], safe)
        elif turn == 0:
            return


@kernel
def find_state_losses(
    solver: Solver,
    now: Hour,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    rows: Rows,
    adjustment: Floats,
    peak_only: bool,
    study: int,
    states: Integers,
    most_import: Floats,
    safe: Flags,
    served: Flags,
    lost: Flags,
) -> None:
    """Set `lost[occasion, state]` in a system without storage. States with fewer ties should come first."""
    for occasion in range(len(rows.day)):
        restart_each_year(solver, rows, occasion)
        read_worst(solver, now, calendar, supply, limits, rows, adjustment, occasion)
        if not short_alone(solver, now, study):
            continue
        first, count = rows.first_row[occasion], rows.first_row[occasion + 1] - rows.first_row[occasion]
        day, deficit = rows.day[occasion], -_sum(solver, study, now.margin)
        for state in range(len(states)):
            most_import[state] = _most_import(limits, day, states[state])
            served[state], safe[state] = deficit > most_import[state], False
        _mark_safe(solver, now, limits, day, states, served, safe)
        for turn in range(count):
            unsettled = False
            for state in range(len(states)):
                unsettled |= not (lost[occasion, state] or safe[state])
            if not unsettled:
                break
            row = first + (turn + count // 2) % count
            if peak_only and not supply.peak_areas[rows.hour[rows.record[row]]] >> study & 1:
                continue
            read_row(solver, now, calendar, supply, limits, rows, adjustment, occasion, row)
            if short_alone(solver, now, study):
                serve_each_alone(solver, now)
                outage = rows.outage[rows.record[row]]
                _settle_hour(solver, now, limits, outage, day, study, states, most_import, safe, served, lost[occasion])


@inlined
def _can_all_charge(
    solver: Solver, now: Hour, limits: Limits, stores: Stores, charge: Charge, outage: Integers, day: int
) -> bool:
    """Whether the stores can charge as fast as they want in every state, even with no ties."""
    wanted = 0.0
    for store in range(len(stores.zone)):
        least = stores.energy_mwh[store]
        for state in range(len(charge.held_mwh)):
            least = min(least, charge.held_mwh[state, store])
        charge.amount[store] = 0.0 if is_out(stores, store, outage) else wanted_mw(stores, store, least)
        wanted += charge.amount[store]
    read_limits(solver, limits, outage, day, 0)
    return wanted == 0.0 or can_draw(solver, now, stores, charge.amount)


@inlined
def _are_drained(stores: Stores, held: Floats, hour: int) -> bool:
    total = 0.0
    for store in range(len(held)):
        total += held[store] + inflow(stores, store, hour, hour + 1)
    return total <= TOLERANCE_MW


@inner
def _operate_in_states(
    solver: Solver,
    now: Hour,
    charge: Charge,
    limits: Limits,
    stores: Stores,
    outage: Integers,
    hour: int,
    day: int,
    counts: bool,
    study: int,
    states: Integers,
    served: Flags,
    lost: Flags,
) -> None:
    tight = not all_served(solver, study, now.margin)
    if not tight and _can_all_charge(solver, now, limits, stores, charge, outage, day):
        for state in range(len(states)):
            charge_freely(stores, charge.held_mwh[state], outage, hour)
        return
    serve_each_alone(solver, now)
    for state in range(len(states)):
        served[state] = False
    for state in range(len(states)):
        held = charge.held_mwh[state]
        if (lost[state] and _are_drained(stores, held, hour)) if tight else all_full(stores, held):
            continue
        if not (served[state] and tight):
            read_limits(solver, limits, outage, day, states[state])
        if served[state]:
            for zone in range(len(now.helped)):
                now.helped[zone] = 0.0
        elif serve_together(solver, now) == 0.0:
            _mark_supersets(states, states[state], served)
        operate(solver, now, stores, charge, outage, state, study, tight, hour, day)
        lost[state] |= counts and is_short(solver, study, now.short)


@kernel
def find_state_losses_with_storage(
    solver: Solver,
    now: Hour,
    charge: Charge,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    stores: Stores,
    rows: Rows,
    adjustment: Floats,
    peak_only: bool,
    study: int,
    states: Integers,
    served: Flags,
    lost: Flags,
) -> None:
    """The same with a track of `charge` for each state. Other areas' stores cannot affect it, and may be left out."""
    for spell in range(len(rows.first_occasion) - 1):
        restart_each_year(solver, rows, rows.first_occasion[spell])
        previous = -1
        for occasion in range(rows.first_occasion[spell], rows.first_occasion[spell + 1]):
            for row in range(rows.first_row[occasion], rows.first_row[occasion + 1]):
                hour = read_row(solver, now, calendar, supply, limits, rows, adjustment, occasion, row)
                if previous < 0 or hour > previous + 1 or row == rows.first_row[occasion]:
                    for state in range(len(states)):
                        advance(stores, calendar, charge, state, previous, hour)
                counts = not peak_only or supply.peak_areas[hour] >> study & 1 == 1
                outage, day, previous = rows.outage[rows.record[row]], rows.day[occasion], hour
                _operate_in_states(
                    solver,
                    now,
                    charge,
                    limits,
                    stores,
                    outage,
                    hour,
                    day,
                    counts,
                    study,
                    states,
                    served,
                    lost[occasion],
                )
