"""What limits the tie benefits, as tables and summary keys."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.draws import Draws
from tiebenefits.engine.kernels.arrays import Flags, Floats
from tiebenefits.engine.limited_by.causes import Cause, Causes
from tiebenefits.engine.limited_by.deliverable import far_areas, neighbours
from tiebenefits.engine.limited_by.hours import Hours, examine_hours
from tiebenefits.engine.limited_by.marks import Marks, distinct
from tiebenefits.engine.system.clock import build_clock
from tiebenefits.engine.system.maintenance import fixed_outages
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.case import Case

_GROUPS = {"tie": "ties", "interface": "interfaces", "link": "links", "supply": "supply"}
_CURVE_POINTS = 51
_CURVE_SCENARIOS = 1000  # years times load levels times weather years
_LEAST_CURVE_YEARS = 50
_LEAST_CURVE_HOURS = 500
_NOTABLE_SHARE = 0.01


def planned_out(case: Case) -> Flags:
    """(day, link), with the links in order of name."""
    clock, links = build_clock(case), case["links"].sort_values("link")
    return (fixed_outages(case, clock, "link", links["link"]) | fixed_outages(case, clock, "tie", links["tie"])).T


def limit_tables(case: Case, draws: Draws, zone_mw: Sequence[float]) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    system, causes = draws.system, Causes(case, draws.system)
    hours, curve_years = _examined(case, draws, zone_mw)
    marks, weight = distinct(causes.pricing.simplified(hours.marks), hours.line_weight)
    short = list(zip(marks[weight > 0], weight[weight > 0] / weight.sum(), strict=True))
    parts = defaultdict(list)
    for line, share_of_hours in short:
        for cause, share in causes.shares(line).items():
            parts[cause].append(share * share_of_hours)
    shares = {cause: math.fsum(parts[cause]) for cause in sorted(parts)}
    table = pd.DataFrame([(*cause, share) for cause, share in shares.items()], columns=[*Cause._fields, "share"])
    table = table.astype({"kind": str, "name": str, "cause": str, "own": bool, "share": float})
    largest_first = np.argsort(-table["share"].to_numpy().round(12), kind="stable")
    tables = {
        "limited_by": table.iloc[largest_first].reset_index(drop=True),
        "help_duration": _duration_curves(system, hours),
    }
    return tables, {
        "summary": _summary(shares) | {"help_duration_years": curve_years},
        "binding_interfaces": _binding_interfaces(causes, marks, weight),
        "warnings": _warnings(causes, short),
    }


def _examined(case: Case, draws: Draws, zone_mw: Sequence[float]) -> tuple[Hours, int]:
    """And the years behind the curves: the first few, unless they hold too few hours."""
    out, years = planned_out(case), max(_CURVE_SCENARIOS // draws.system.weight.size, _LEAST_CURVE_YEARS)
    while True:
        years = min(years, draws.years)
        hours = Hours.joined(draws.ask(examine_hours, np.array(zone_mw), out, years))
        if years == draws.years or len(hours.hour_weight) >= _LEAST_CURVE_HOURS:
            return hours, years
        years *= -(-2 * _LEAST_CURVE_HOURS // max(len(hours.hour_weight), 1))


def _summary(shares: dict[Cause, float]) -> dict[str, Any]:
    limited_by: dict[str, dict[str, float]] = {group: {} for group in _GROUPS.values()}
    for cause, share in shares.items():
        group = limited_by[_GROUPS[cause.kind]]
        group[cause.name] = group.get(cause.name, 0.0) + share
    own = [cause for cause in shares if cause.own]
    names = {_GROUPS[kind]: sorted({one.name for one in own if one.kind == kind}) for kind in ("link", "interface")}
    return {"limited_by": limited_by, "own_bottleneck": {"share": math.fsum(shares[one] for one in own), **names}}


def _binding_interfaces(causes: Causes, marks: Marks, weight: Floats) -> dict[str, str]:
    """In order of name, each with the direction in which it binds in more of the short hours."""
    hours: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for line, expected in zip(marks, weight, strict=True):
        for name, way in causes.binding_interfaces(line):
            hours[name][way] += expected
    return {name: max(sorted(hours[name]), key=hours[name].__getitem__) for name in sorted(hours)}


def _duration_curves(system: System, hours: Hours) -> pd.DataFrame:
    """Each point is the MW that the neighbour could deliver in at least that share of the hours."""
    far, limits, counted = far_areas(system), system.limits, hours.hour_weight > 0
    inward_mw = np.where(limits.inward > 0, limits.upper_mw, -limits.lower_mw)[:, : len(far)]
    points, rows = np.linspace(0.0, 1.0, _CURVE_POINTS).round(9), []
    for column, area in enumerate(neighbours(system) if counted.any() else ()):
        order = np.argsort(-hours.deliverable_mw[counted, column], kind="stable")
        reached = hours.hour_weight[counted][order].cumsum()
        curve_mw = hours.deliverable_mw[counted, column][order][np.searchsorted(reached, points * reached[-1])]
        limit_mw = inward_mw[:, far == area].sum(axis=1).max().round(3) + 0.0
        rows += [(system.areas[area], point, mw, limit_mw) for point, mw in zip(points, curve_mw, strict=True)]
    types = {"area": str} | dict.fromkeys(("share_of_hours", "deliverable_mw", "tie_limit_mw"), float)
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _warnings(causes: Causes, short: Sequence[tuple[Marks, float]]) -> list[str]:
    """Where the shares tell less than the whole story."""
    doubts = {
        causes.rests_on_low_stores: "a store that could have served it was low. The shares in limited_by give what "
        "held help back in those hours, and not what drained the store or kept it from charging earlier.",
        causes.rests_on_uneven_exchange: "it competes with other short zones through an interface. For those hours, "
        "limited_by may name a limit whose widening would help only the others.",
    }
    area = causes.system.areas[causes.system.study]
    return [
        f"In {share:.0%} of the hours in which {area} is still short, {doubt} The tie benefits are not affected."
        for applies, doubt in doubts.items()
        if (share := math.fsum(share for line, share in short if applies(line))) >= _NOTABLE_SHARE
    ]
