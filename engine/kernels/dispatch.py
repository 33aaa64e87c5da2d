"""One hour without storage: each area alone first, then help over the whole network."""

from tiebenefits.engine.kernels.arrays import SHORT_MW, Floats, Hour, Integers, Limits, Solver, Supply
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.sharing import CLEAR_MW, all_served, gap_mw, share, share_among_areas, zones_of

ALL_TIES = -1


@inlined
def network(solver: Solver) -> int:
    """The whole network's program. Its number is also the number of areas."""
    return len(solver.size) // 2 - 1


@inlined
def read_margins(
    now: Hour, supply: Supply, adjustment: Floats, outage: Integers, hour: int, month: int, level: int
) -> None:
    for zone in range(supply.load_mw.shape[1]):
        load = supply.load_mw[hour, zone]
        before_outages = supply.base_mw[hour, zone] - load * supply.load_factor[level, month, zone]
        now.margin[zone] = before_outages + adjustment[zone] - outage[zone] * supply.quantum_mw
        now.relief[zone] = max(supply.relief_mw[month, zone] + load * supply.relief_factor[level, month, zone], 0.0)


@inlined
def read_limits(solver: Solver, limits: Limits, outage: Integers, day: int, ties_in: int) -> None:
    for limit in range(len(limits.tie)):
        column = limits.outage_column[limit]
        out = (limits.tie[limit] & ~ties_in) != 0 or (column >= 0 and outage[column] > 0)
        solver.limit_lower[limit] = 0.0 if out else limits.lower_mw[day, limit]
        solver.limit_upper[limit] = 0.0 if out else limits.upper_mw[day, limit]


@inlined
def is_short(solver: Solver, area: int, shortfall: Floats) -> bool:
    worst = 0.0
    for zone in zones_of(solver, area):
        worst = max(worst, shortfall[zone])
    return worst > SHORT_MW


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
    share(solver, area, now.trial, now.weight, now.alone)
    if relief > 0.0:
        for zone in zones:
            now.trial[zone] = now.margin[zone] + now.alone[zone]
        share(solver, area, now.trial, now.relief, now.answer)
        for zone in zones:
            now.supply[zone] += now.answer[zone]
    return False


@inlined
def serve_each_alone(solver: Solver, now: Hour) -> int:
    """Return the areas that cannot serve their load without relief or help."""
    tight = 0
    for area in range(network(solver)):
        tight |= int(not serve_alone(solver, now, area)) << area
    return tight


@inlined
def serve_together(solver: Solver, now: Hour) -> float:
    """Set `helped`, and return its total."""
    wanted = 0.0
    for zone in range(len(now.alone)):
        now.helped[zone] = 0.0
        wanted += now.alone[zone]
    return share(solver, network(solver), now.supply, now.alone, now.helped) if wanted > 0.0 else 0.0


@inlined
def claimants(solver: Solver, now: Hour) -> int:
    """The areas that need any help."""
    found = 0
    for area in range(network(solver)):
        for zone in zones_of(solver, area):
            found |= int(now.alone[zone] > 0.0) << area
    return found


@inner
def short_after_help(solver: Solver, now: Hour, needy: int) -> tuple[int, bool]:
    """The areas left short, and whether all are served in full. It works out shares only where it must."""
    gap = gap_mw(solver, network(solver), now.supply, now.alone, 0.0) if needy != 0 else 0.0
    if gap == 0.0:
        return 0, True
    if gap > CLEAR_MW and needy & (needy - 1) == 0:
        return needy, False
    share_among_areas(solver, network(solver), now.supply, now.alone, now.helped)
    return short_areas(solver, now.helped), False


@inlined
def short_alone(solver: Solver, now: Hour, area: int) -> bool:
    """A quicker test than `serve_alone`, which errs only toward true, and only within `SHORT_MW`."""
    for zone in zones_of(solver, area):
        now.trial[zone] = now.margin[zone] + now.relief[zone]
    return not all_served(solver, area, now.trial)


@inlined
def pool_margins(solver: Solver, now: Hour) -> None:
    """Set `trial` to what each zone can surely count on in the second step.

    Where relief will be called is known in advance only in an area of one zone.
    """
    for area in range(network(solver)):
        zones = zones_of(solver, area)
        for zone in zones:
            now.trial[zone] = now.margin[zone]
        if len(zones) == 1 and now.margin[zones[0]] < 0.0:
            now.trial[zones[0]] = min(now.margin[zones[0]] + now.relief[zones[0]], 0.0)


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
