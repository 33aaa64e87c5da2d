"""A solved hour as *marks*: which zones have supply to spare and which limits are reached, with no MW.

The prices that are valid in an hour are those that agree with the marks of any one optimal flow, whichever it is.
A line of marks has a byte for each zone, then for each limit, then for each area.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tiebenefits.engine.kernels.arrays import SHORT_MW, Flags, Floats, Integers
from tiebenefits.engine.kernels.flows import find_flows
from tiebenefits.engine.kernels.kept_hours import ALONE, HELPED, LOWER, SUPPLY, UNUSED_STEPS, UPPER
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW
from tiebenefits.engine.limited_by.short_hours import ShortHours
from tiebenefits.engine.system.flags import are_out
from tiebenefits.engine.system.model import System
from tiebenefits.engine.workspace import new_solver, padded

Marks = NDArray[np.uint8]

SPARE, SHORT, STEPS_LEFT = 1, 2, 4  # of a zone
# Of a zone that is short alone, by the part of that which help leaves, against the study area's short zones.
AHEAD, BEHIND, BELOW_WORST, BELOW_BEST = 8, 16, 32, 64  # above the worst of them, not above it, below it, below all
AT_FORWARD, AT_REVERSE, NO_FORWARD, NO_REVERSE, OUT = 1, 2, 4, 8, 16  # of a limit
SHORT_ALONE, TOOK_HELP, STORES_LOW = 1, 2, 4  # of an area
_REACHED_MW = 1e-4  # Well above the slack that the solver may be given in all zones together.
_SAME_RATIO = 1e-6


def _bytes(*parts: tuple[int, Flags]) -> Marks:
    return sum(flags.view(np.uint8) * np.uint8(mark) for mark, flags in parts)  # type: ignore[return-value]


def distinct(marks: Marks, weight: Floats) -> tuple[Marks, Floats]:
    """Each line once, in a fixed order, with its total weight."""
    lines = np.ascontiguousarray(marks).view(np.dtype((np.void, marks.shape[1]))).ravel()
    _, first, which = np.unique(lines, return_index=True, return_inverse=True)
    return marks[first], np.bincount(which, weight, len(first)).astype(float)


@dataclass(frozen=True)
class Solved:
    lacking_mw: Floats  # (hour)
    marks: Marks


def solve(system: System, year: Integers, supply: Floats, most_short: Floats, bounds: Floats) -> Solved:
    """The least total shortfall in each hour. Each `supply` may be raised by the solver's tolerance."""
    places, zones, limits = supply.shape[1], len(system.zones), len(system.limits.tie)
    solution = np.empty((len(year), 2 * places + bounds.shape[2]))
    find_flows(new_solver(system.network), year, supply, most_short, bounds, solution)
    short, balance, flow = (
        solution[:, first : first + count] for first, count in ((0, zones), (places, zones), (2 * places, limits))
    )
    lower, upper = bounds[:, LOWER, :limits], bounds[:, UPPER, :limits]
    of_zones = _bytes(
        (SPARE, balance + supply[:, :zones] > _REACHED_MW),
        (SHORT, (short > TOLERANCE_MW) & (most_short[:, :zones] > SHORT_MW)),
    )
    of_limits = _bytes(
        (AT_FORWARD, upper - flow <= _REACHED_MW),
        (AT_REVERSE, flow - lower <= _REACHED_MW),
        (NO_FORWARD, upper <= 0.0),
        (NO_REVERSE, lower >= 0.0),
    )
    return Solved(short.sum(axis=1), np.c_[of_zones, of_limits, np.zeros((len(year), len(system.areas)), np.uint8)])


def cut_marks(system: System, hours: ShortHours, planned_out: Flags) -> Marks:
    """Of the program in which only the study area's short zones can gain, and nobody loses."""
    zones, is_own = len(system.zones), padded(system, 1.0 * (system.zone_area == system.study))
    supply = hours.by_zone[:, SUPPLY] + hours.by_zone[:, HELPED] * (1 - is_own)
    marks = solve(system, hours.year, supply + hours.own_stores_mw, hours.short_mw * is_own, hours.bounds).marks
    # With the shared stores dispatched anew, the area's own stores can at times do more than they did.
    if (again := ~(marks[:, :zones] & SHORT).any(axis=1)).any():
        helped = hours.by_zone[again, HELPED] * is_own
        marks[again] = solve(system, hours.year[again], supply[again], helped, hours.bounds[again]).marks
    of_zones, of_links, _, of_areas = np.split(
        marks, np.cumsum([zones, *system.topology.interface_signs.shape[::-1]]), axis=1
    )
    alone, helped = hours.by_zone[:, ALONE, :zones], hours.by_zone[:, HELPED, :zones]
    of_zones |= _standing(of_zones & SHORT != 0, alone, helped)
    of_zones |= _bytes((STEPS_LEFT, (hours.by_zone[:, UNUSED_STEPS] * is_own > _REACHED_MW)[:, :zones]))
    forced_out = are_out(hours.outage, system.limits.outage_flag[: of_links.shape[1]])
    of_links |= _bytes((OUT, planned_out[hours.day] | forced_out))
    alone, helped = system.by_area(alone), system.by_area(helped)
    of_areas |= _bytes(
        (SHORT_ALONE, alone > SHORT_MW), (TOOK_HELP, helped < alone - SHORT_MW), (STORES_LOW, hours.stores_low)
    )
    return marks


def _standing(short: Flags, alone: Floats, helped: Floats) -> Marks:
    """Help goes first to the zones that still lack the largest part of what they lacked alone."""
    ratio = helped / np.maximum(alone, SHORT_MW)
    worst = ratio.max(axis=1, where=short, initial=0.0, keepdims=True)
    best = ratio.min(axis=1, where=short, initial=1.0, keepdims=True)
    marks = _bytes(
        (AHEAD, ratio > worst + _SAME_RATIO),
        (BEHIND, ratio <= worst + _SAME_RATIO),
        (BELOW_WORST, (ratio < worst - _SAME_RATIO) & ~short),
        (BELOW_BEST, ratio < best - _SAME_RATIO),
    )
    return marks * (alone > SHORT_MW)
