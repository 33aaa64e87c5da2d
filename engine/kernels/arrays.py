"""The arrays that kernels work on, in named groups.

Weather years lie end to end on one axis of hours and days. An *outage row* holds one hour's forced outages: a column
for each zone, in whole quanta of MW, then columns of bits. Those hold a *flag* for each link or store that can fail,
and each unit that a limit depends on. A set of areas, levels or ties is the bits of an integer.
Working arrays are padded to a whole number of lanes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.lanes import WIDTH

Floats = NDArray[np.float64]
Integers = NDArray[np.signedinteger[Any]]
Indices = NDArray[np.uint32]
Flags = NDArray[np.bool_]

SHORT_MW = 1e-6  # A zone is short when it lacks more than this.
UNLIMITED_MW = 1e7
SHARED = -1  # in place of the area that a store serves
FLAGS_IN_A_COLUMN = 30  # of 32 bits, so that no sum of their changes can overflow
BOUNDLESS = 1e30  # The solver's infinity, which can be multiplied by zero.


def padded_length(count: int, step: int = WIDTH) -> int:
    return -(-count // step) * step


@group
class Calendar(NamedTuple):
    day_start: Integers  # first hour of each day, then the number of hours
    hour_day: Integers
    day_month: Integers  # 0 to 11
    day_weather: Integers
    day_counted: Flags  # false outside the season under study
    weather_start: Integers  # first day of each weather year, then the number of days


@group
class Chains(NamedTuple):
    """Everything that can fail. Chain c's outage states and rating segments start at its `first_*` entry."""

    key: NDArray[np.uint64]
    column: Integers
    mttr_hours: Floats
    first_state: Integers
    state_bound: Floats  # cumulative probability of the chain's outage states
    state_share: Floats  # share of the rating that is lost
    first_segment: Integers  # (weather year, chain)
    segment_end: Integers  # hour
    segment_rating: Floats  # quanta
    rating_profile: Integers  # -1 for none
    outage_profile: Integers
    profiles: Floats  # (profile, hour)
    profile_sums: Floats  # running totals, from zero
    profile_marks: Integers  # (profile, n): an hour shortly before the total reaches n times the mean


@group
class Supply(NamedTuple):
    """A zone's margin is `base_mw` less outages, less `load_mw` times `load_factor`. Relief is its unshared steps.

    Shared stores count in it as units, at full power.
    """

    base_mw: Floats  # (hour, zone)
    load_mw: Floats  # (hour, zone)
    load_factor: Floats  # (level, month, zone)
    relief_mw: Floats  # (month, zone)
    relief_factor: Floats  # (level, month, zone), of load
    steps_mw: Floats  # (month, zone): the shared steps that are in the margin
    steps_factor: Floats  # (level, month, zone), of load
    peak_areas: Integers  # (hour): the areas whose daily peak it is
    quantum_mw: float


@group
class Limits(NamedTuple):
    """Bounds on each link's flow and then each interface's sum.

    A *period* is an hour or, after the hours, a day at its tightest.
    """

    lower_mw: Floats  # (day, limit), at its widest
    upper_mw: Floats
    outage_flag: Integers  # -1 if it cannot fail
    tie: Integers  # the tie's bit, or 0
    inward: Integers  # 1 or -1 for a tie's link, by the direction that enters the study area
    profiled: Integers  # the limits that change within a day
    profiled_lower_mw: Floats  # (period, profiled limit)
    profiled_upper_mw: Floats
    condition_flag: Integers  # (condition): its unit's
    condition_limit: Integers
    condition_lower_mw: Floats  # (day, condition)
    condition_upper_mw: Floats


@group
class Stores(NamedTuple):
    zone: Integers
    area: Integers  # or SHARED
    reservoir: Flags  # whether it is a unit in a year that surely leaves the reservoirs ample
    power_mw: Floats
    left_when_out_mw: Floats  # what whole quanta leave of a shared store's power in the margin
    charge_mw: Floats
    energy_mwh: Floats
    initial_mwh: Floats
    efficiency: Floats
    max_calls: Integers  # -1 for no limit
    outage_flag: Integers
    inflow_column: Integers  # -1 for no inflow
    inflow_sums: Floats  # (hour, column), running totals from zero
    budget: Integers  # (day, store): a number that changes whenever the store is refilled


@group
class Solver(NamedTuple):
    """A linear program for each area alone and then one for the whole network, with the state of their solution.

    The variables are each zone's shortfall, then each zone's *balance* (inflow plus shortfall), then each limit's flow.
    A tableau gives the basic variables, its rows, in terms of the others, its columns. Each program comes again as a
    *test*, which has no shortfalls and asks only whether given supplies suffice.
    """

    zone_area: Integers
    zone_count: Integers  # (program)
    zones: Indices  # (program, place)
    inside: Floats  # (program, zone): 1 or 0
    lone: Floats  # (zone): 1 if it is a whole area
    switched: Indices  # the limits of links that can fail or belong to a tie
    columns: Integers  # (program)
    rows: Integers
    first_tableau: Floats  # (program, column, row)
    first_cost: Floats
    first_column_variable: Indices
    first_row_variable: Indices
    tableau: Floats
    cost: Floats  # (program, column), reduced
    value: Floats
    row_value: Floats  # (program, row)
    column_variable: Indices
    row_variable: Indices
    determinant: Floats  # (program): the size of the basis's, which makes every coefficient whole; 0 before a start
    updates_left: Integers  # before `row_value` is worked out afresh
    lower: Floats  # (variable)
    upper: Floats
    spare_lower: Floats
    spare_upper: Floats
    solution: Floats
    solution_cost: Floats
    blocking: Flags  # (zone)
    candidate: Floats
    column_lower: Floats  # (column), for the program being solved
    column_upper: Floats
    change: Floats
    effect: Floats
    reach: Floats
    price: Floats
    row_lower: Floats  # (row)
    row_upper: Floats
    pivot_column: Floats
    pivot_rows: Indices  # the first row of each lane in which that is not zero


@group
class Hour(NamedTuple):
    """One hour's MW by zone. After the system's zones comes the source of firm supply used for equivalent MW."""

    margin: Floats
    relief: Floats
    supply: Floats  # margin plus the relief that was called
    alone: Floats  # shortfall with each area alone
    helped: Floats  # shortfall after outside help
    short: Floats  # shortfall after storage
    trial: Floats  # scratch
    weight: Floats
    answer: Floats
    down: Integers  # scratch: an outage row


@group
class Charge(NamedTuple):
    """The stores' state."""

    held_mwh: Floats  # (store)
    calls: Integers
    last_call: Integers  # day
    delivered_mw: Floats  # in the last hour in which it gave any
    order: Integers  # scratch
    amount: Floats
    most: Floats
    listed: Floats  # scratch for sorting: stores' numbers
    rank: Floats
    ahead: Floats
    walk: Integers  # the hour that a walk through a spell has reached, and whether the stores were idle in it


@group
class Rows(NamedTuple):
    """Hours at risk. A row is an hour at a load level, and an *occasion* is one day's rows.

    A *spell* is a run of occasions that storage joins together; it can be evaluated without any other.
    """

    hour: Integers  # (record)
    outage: Integers  # (record, column)
    record: Integers  # (row)
    first_row: Integers  # (occasion), then the number of rows
    year: Integers  # (occasion)
    level: Integers
    day: Integers
    ample: Flags  # whether the reservoirs surely never run low in that year, weather and level
    first_occasion: Integers  # (spell), then the number of occasions


@group
class Given(NamedTuple):
    """What every pass over the hours at risk starts from."""

    calendar: Calendar
    supply: Supply
    limits: Limits
    rows: Rows
    adjustment: Floats  # firm MW by zone
    peak_only: bool
