"""One hour without storage: each area alone first, then help over the whole network."""

import numpy as np

from tiebenefits.engine.kernels.arrays import SHORT_MW, Floats, Hour, Solver
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import WIDTH, bits, greater, lesser, load, lowest_bit, put
from tiebenefits.engine.kernels.sharing import (
    BY_AREA,
    BY_ZONE,
    CLEAR_MW,
    all_served,
    any_beyond,
    gap_mw,
    least_total,
    share,
    zones_of,
)
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW


@inlined
def network(solver: Solver) -> int:
    """The whole network's program. Its number is also the number of areas."""
    return len(solver.rows) // 2 - 1


@inlined
def is_short(solver: Solver, area: int, shortfall: Floats) -> bool:
    return any_beyond(solver, area, shortfall, 1.0, SHORT_MW)


@inlined
def short_areas(solver: Solver, shortfall: Floats) -> int:
    found = 0
    for area in range(network(solver)):
        found |= int(is_short(solver, area, shortfall)) << area
    return found


@inner
def serve_alone(solver: Solver, now: Hour, area: int) -> bool:
    """Set the area's `alone` and `supply`, and return whether it needed no relief or help at all.

    Only as much relief is called as lessens the area's own shortfall, so none is left over to export.
    """
    zones, relief = zones_of(solver, area), 0.0
    for zone in zones:
        now.supply[zone], now.alone[zone] = now.margin[zone], 0.0
        relief += now.relief[zone]
    if all_served(solver, area, now.margin):
        return True
    if len(zones) == 1:
        now.supply[zones[0]] = min(now.margin[zones[0]] + relief, 0.0)
        now.alone[zones[0]] = -now.supply[zones[0]]
        return False
    for zone in zones:
        now.trial[zone] = now.margin[zone] + now.relief[zone]
        now.weight[zone] = max(-now.trial[zone], 0.0)
    share(solver, area, now.trial, now.weight, now.alone, BY_ZONE)
    if relief > 0.0:
        for zone in zones:
            now.trial[zone] = now.margin[zone] + now.alone[zone]
        share(solver, area, now.trial, now.relief, now.answer, BY_ZONE)
        for zone in zones:
            now.supply[zone] += now.answer[zone]
    return False


@inlined
def serve_each_alone(solver: Solver, now: Hour) -> int:
    """Return the areas that cannot serve their load without relief or help."""
    in_deficit = 0
    for area in range(network(solver)):
        in_deficit |= int(not serve_alone(solver, now, area)) << area
    return in_deficit


@inlined
def serve_together(solver: Solver, now: Hour, total_only: int) -> float:
    """Set `helped`, and return its total."""
    for zones in range(0, len(now.helped), WIDTH):
        put(now.helped, zones, 0.0)
    whole, needs_help = network(solver), areas_needing_help(solver, now)
    if needs_help != 0 and needs_help == total_only and needs_help & (needs_help - 1) == 0:
        # A `total_only` area that alone needs help has no shares to work out, so its first zone stands for all.
        lacking = least_total(solver, whole, now.supply, now.alone)
        if lacking <= TOLERANCE_MW:
            return 0.0
        if CLEAR_MW < lacking < np.inf:
            now.helped[solver.zones[lowest_bit(needs_help), 0]] = lacking
            return lacking
    return share(solver, whole, now.supply, now.alone, now.helped, total_only) if needs_help != 0 else 0.0


@inlined
def areas_needing_help(solver: Solver, now: Hour) -> int:
    """The areas that need any help."""
    found = 0
    for area in range(network(solver)):
        found |= int(any_beyond(solver, area, now.alone, 1.0, 0.0)) << area
    return found


@inner
def short_after_help(solver: Solver, now: Hour, needs_help: int) -> tuple[int, bool]:
    """The areas left short, and whether all are served in full. It works out shares only where it must."""
    gap = gap_mw(solver, network(solver), now.supply, now.alone, 0.0) if needs_help != 0 else 0.0
    if gap == 0.0:
        return 0, True
    if gap > CLEAR_MW and needs_help & (needs_help - 1) == 0:
        return needs_help, False
    share(solver, network(solver), now.supply, now.alone, now.helped, BY_AREA)
    return short_areas(solver, now.helped), False


@inlined
def any_zone_short(now: Hour) -> bool:
    """By itself, with its relief."""
    found = 0
    for zones in range(0, len(now.margin), WIDTH):
        found |= bits(load(now.margin, zones) + load(now.relief, zones) < 0.0)
    return found != 0


@inlined
def short_alone(solver: Solver, now: Hour, area: int) -> bool:
    """A quicker test than `serve_alone`, which errs only toward true, and only within `SHORT_MW`."""
    for zones in range(0, len(now.trial), WIDTH):
        put(now.trial, zones, load(now.margin, zones) + load(now.relief, zones))
    return not all_served(solver, area, now.trial)


@inlined
def pool_margins(solver: Solver, now: Hour) -> None:
    """Set `trial` to what each zone can surely count on in the second step.

    Where relief will be called is known in advance only in an area of one zone.
    """
    for zones in range(0, len(now.trial), WIDTH):
        margin = load(now.margin, zones)
        relieved = margin + load(now.relief, zones) * load(solver.lone, zones)
        put(now.trial, zones, greater(margin, lesser(relieved, 0.0)))


@inner
def surely_helped(solver: Solver, now: Hour) -> bool:
    """Whether nobody is short after help, here and at any higher margins."""
    pool_margins(solver, now)
    return all_served(solver, network(solver), now.trial)


@inner
def areas_short_alone(solver: Solver, now: Hour, suspects: int) -> int:
    found = 0
    for area in range(network(solver)):
        if suspects >> area & 1 and short_alone(solver, now, area):
            found |= 1 << area
    return found


@inlined
def areas_at_risk(solver: Solver, now: Hour, suspects: int, kept_alone: int) -> int:
    """The suspects that are short alone, or none if help surely covers them and none is in `kept_alone`."""
    found = areas_short_alone(solver, now, suspects)
    return 0 if found == 0 or (found & kept_alone == 0 and surely_helped(solver, now)) else found
