"""Whether the study area loses load on each occasion, in many interconnection states at once.

The states share each hour's first step. LOLE is not monotone in the ties, so one state settles another only where that
is certain: more ties cannot hurt when nobody is short, and fewer cannot help an area that alone needs them.
"""

from tiebenefits.engine.kernels.arrays import Flags, Floats, Given, Hour, Integers, Limits, Solver
from tiebenefits.engine.kernels.dispatch import (
    areas_needing_help,
    serve_each_alone,
    short_after_help,
    short_alone,
    surely_helped,
)
from tiebenefits.engine.kernels.jit import inlined, kernel
from tiebenefits.engine.kernels.reading import (
    ALL_TIES,
    WHOLE_DAY,
    counted_areas,
    hour_of,
    outage_of,
    read_limits,
    read_row,
    read_worst,
    restart_each_year,
)
from tiebenefits.engine.kernels.sharing import CLEAR_MW, sum_in


@inlined
def _most_import(solver: Solver, limits: Limits, day: int, ties_in: int) -> float:
    total = 0.0
    for limit in solver.switched:
        inward = limits.upper_mw[day, limit] if limits.inward[limit] > 0 else -limits.lower_mw[day, limit]
        total += inward * (limits.tie[limit] & ties_in != 0)
    return total


@inlined
def mark_supersets(states: Integers, ties_in: int, marks: Flags) -> None:
    for other in range(len(states)):
        marks[other] |= ties_in & ~states[other] == 0


@inlined
def _settle_hour(
    solver: Solver,
    now: Hour,
    limits: Limits,
    outage: Integers,
    day: int,
    hour: int,
    study: int,
    states: Integers,
    most_import: Floats,
    safe: Flags,
    served: Flags,
    lost: Flags,
) -> None:
    """Mark the states in which the study area is short this hour, among those not yet `lost` or `safe` all day."""
    deficit, needs_help = -sum_in(solver, study, now.supply), areas_needing_help(solver, now)
    for state in range(len(states)):
        lost[state] |= deficit - most_import[state] > CLEAR_MW
        served[state] = safe[state]
    for turn in range(len(states)):
        state = turn - 1 if turn > 0 else len(states) - 1  # The fullest state first: it often settles them all.
        if lost[state] or served[state]:
            continue
        read_limits(solver, limits, outage, day, hour, states[state])
        short, all_whole = short_after_help(solver, now, needs_help)
        lost[state] = short >> study & 1 == 1
        if all_whole:
            mark_supersets(states, states[state], served)
        elif needs_help == 1 << study and lost[state]:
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
        read_limits(solver, limits, now.down, day, WHOLE_DAY, states[state])
        if surely_helped(solver, now):
            mark_supersets(states, states[state], safe)
        elif turn == 0:
            return


@kernel
def find_state_losses(
    solver: Solver,
    now: Hour,
    given: Given,
    study: int,
    states: Integers,
    most_import: Floats,
    safe: Flags,
    served: Flags,
    lost: Flags,
) -> None:
    """Set `lost[occasion, state]`, before storage, where it is not set. States with fewer ties should come first."""
    rows, limits = given.rows, given.limits
    for occasion in range(len(rows.day)):
        restart_each_year(solver, rows, occasion)
        read_worst(solver, now, given, occasion)
        if not short_alone(solver, now, study):
            continue
        first, count = rows.first_row[occasion], rows.first_row[occasion + 1] - rows.first_row[occasion]
        day, deficit = rows.day[occasion], -sum_in(solver, study, now.margin)
        for state in range(len(states)):
            most_import[state] = _most_import(solver, limits, day, states[state])
            served[state], safe[state] = lost[occasion, state] | (deficit > most_import[state]), False
        _mark_safe(solver, now, limits, day, states, served, safe)
        for turn in range(count):
            unsettled = False
            for state in range(len(states)):
                unsettled |= not (lost[occasion, state] | safe[state])
            if not unsettled:
                break
            row = first + (turn + count // 2) % count
            if not counted_areas(given, row) >> study & 1:
                continue
            read_row(solver, now, given, occasion, row, ALL_TIES)
            if short_alone(solver, now, study):
                serve_each_alone(solver, now)
                outage, hour = outage_of(rows, row), hour_of(rows, row)
                _settle_hour(
                    solver, now, limits, outage, day, hour, study, states, most_import, safe, served, lost[occasion]
                )
