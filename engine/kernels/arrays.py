"""The arrays that kernels work on, in named groups.

Weather years lie end to end on one axis of hours and days. An *outage row* holds one hour's forced outages: a column
for each zone, in whole quanta of MW, then a 0/1 column for each link or store that can fail. A set of areas, levels or
ties is the bits of an integer.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiebenefits.engine.kernels.groups import group

Floats = NDArray[np.float64]
Integers = NDArray[np.signedinteger[Any]]
Indices = NDArray[np.uint32]
Flags = NDArray[np.bool_]

SHORT_MW = 1e-6  # A zone is short when it lacks more than this.
UNLIMITED_MW = 1e7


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
    first_segment: Integers
    segment_end: Integers  # hour
    segment_rating: Floats  # quanta
    rating_profile: Integers  # -1 for none
    outage_profile: Integers
    profiles: Floats  # (profile, hour)
    profile_sums: Floats  # running totals, from zero


@group
class Supply(NamedTuple):
    """A zone's margin is `base_mw` less outages, less `load_mw` times `load_factor`. Relief is its unshared steps."""

    base_mw: Floats  # (hour, zone)
    load_mw: Floats  # (hour, zone)
    load_factor: Floats  # (level, month, zone)
    relief_mw: Floats  # (month, zone)
    relief_factor: Floats  # (level, month, zone), of load
    peak_areas: Integers  # (hour): the areas whose daily peak it is
    quantum_mw: float


@group
class Limits(NamedTuple):
    """Bounds on each link's flow and then each interface's sum."""

    lower_mw: Floats  # (day, limit)
    upper_mw: Floats
    outage_column: Integers  # -1 if it cannot fail
    tie: Integers  # the tie's bit, or 0
    inward: Integers  # 1 or -1 for a tie's link, by the direction that enters the study area


@group
class Stores(NamedTuple):
    zone: Integers
    area: Integers
    power_mw: Floats
    charge_mw: Floats
    energy_mwh: Floats
    initial_mwh: Floats
    efficiency: Floats
    max_calls: Integers  # -1 for no limit
    outage_column: Integers
    inflow_sums: Floats  # (store, hour), running totals from zero
    budget: Integers  # (store, day): a number that changes whenever the store is refilled


@group
class Solver(NamedTuple):
    """A linear program for each area alone and then one for the whole network, with the state of their solution.

    A program's variables are each zone's shortfall, each link's flow, each zone's inflow plus shortfall, and each
    interface's sum. The tableau gives the basic variables, its rows, in terms of the others, its columns. Then each
    program comes again as a *test*, which asks only whether given supplies suffice, and ignores the shortfall columns.
    """

    zone_area: Integers
    size: Integers  # (program, 3): zones, links, interfaces
    member: Indices  # (program, variable): the zone or limit that the variable belongs to
    first_tableau: Floats  # (program, column, row)
    tableau: Floats
    cost: Floats  # (program, column), reduced
    determinant: Floats  # (program): the size of the basis's, which makes every coefficient a whole number
    column_variable: Indices
    row_variable: Indices
    value: Floats  # (program, variable)
    lower: Floats  # (variable)
    upper: Floats
    row_value: Floats
    blocking: Flags
    limit_lower: Floats  # this hour's limits
    limit_upper: Floats


@group
class Hour(NamedTuple):
    """One hour's MW by zone. The last entry is the source of firm supply used for equivalent MW."""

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
    """The stores' state, on each of several tracks that are followed side by side."""

    held_mwh: Floats  # (track, store)
    calls: Integers
    last_call: Integers  # day
    order: Integers  # scratch, by store
    rank: Floats
    amount: Floats
    most: Floats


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
    first_occasion: Integers  # (spell), then the number of occasions
