"""The pilot's findings, how far below its adjustments the full sample should reach, and what that sample rests on."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tiebenefits.engine.calibration.pilot import Estimate, first_guess, pilot_years
from tiebenefits.engine.calibration.proxies import estimate_with_proxies, spread_for
from tiebenefits.engine.calibration.search import scale_mw
from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import draw
from tiebenefits.engine.sample_size import check_size, room_for
from tiebenefits.engine.slopes import NUDGE
from tiebenefits.engine.system.model import System
from tiebenefits.engine.system.stores import has_reservoirs_and_others
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import InputError

_SPARE_SCALES = (0.1, 0.6, 2.0)  # A sample that reaches further survives larger edits to the ties, but is larger.
_TRIAL_YEARS = 20  # counting each weather year
_WAYS = ("forward_mw", "reverse_mw")
_COMFORTABLE_BYTES = 150e6


def _bytes_a_year(system: System, lowest_mw: Floats, seed: int) -> float:
    years = max(_TRIAL_YEARS // len(system.weather_years), 3)
    return draw(system, lowest_mw, seed, range(years)).bytes / years


def check_study_size(case: Case, system: System, pool: Pool) -> None:
    """At a first guess of the adjustments, since even the pilot takes long where water binds."""
    spread, simulation = spread_for(case, system), case.settings.simulation
    guess = first_guess(system, spread, case.settings.calibration.target_lole)[0] if len(spread.areas) else np.zeros(0)
    check_size(pool, system, spread.by_zone(guess), simulation.seed, simulation.years)


def run_pilot(
    case: Case, system: System, pool: Pool, months: tuple[int, ...] | None, proxies: Mapping[str, int]
) -> dict[str, Any]:
    """Plain values: the `estimate`, the `proxies`, the lowest adjustment that is `needed`, and `choices` below it."""
    simulation, target = case.settings.simulation, case.settings.calibration.target_lole
    found, needed = Estimate(np.zeros(0), np.zeros((0, 0)), np.zeros(0)), system.no_adjustment
    choices = [needed]
    if case.settings.calibration.conditions != "none":
        found, proxies, system = estimate_with_proxies(case, system, pool, months, target, proxies)
        spread, scale = spread_for(case, system), scale_mw(found.slopes)
        error = np.minimum(3 * found.noise / np.sqrt(pilot_years(system, target, simulation.years)), 1.5)

        def lowered(scales: Floats | float) -> Floats:
            return spread.by_zone(np.maximum(found.adjustment_mw - (NUDGE + scales) * scale, spread.lowest_mw))

        needed, choices = lowered(0.0), [lowered(error + spare) for spare in _SPARE_SCALES]
    shared = pool.put(system)
    sizes = pool.gather([pool.submit(_bytes_a_year, shared, lowest_mw, simulation.seed) for lowest_mw in choices])
    return {
        "estimate": {name: values.tolist() for name, values in vars(found).items()},
        "proxies": dict(proxies),
        "needed": needed.tolist(),
        "choices": [[lowest_mw.tolist(), size] for lowest_mw, size in zip(choices, sizes, strict=True)],
    }


def choose_lowest_mw(choices: Sequence[tuple[list[float], float]], years: int, pool: Pool) -> list[float]:
    """The lowest adjustment whose sample is still small. The choices come from the smallest sample to the largest."""
    size = choices[0][1] * years
    if size > (room := room_for(pool, size)):
        raise InputError(
            f"{years:,} years of hours at risk would take {size / 1e9:,.0f} GB, and the limit with these workers is "
            f"{room / 1e9:,.0f} GB. Some area may be short in very many hours without its neighbours: check its "
            "capacity against its load with `validate`. Otherwise simulate fewer years, or use a --scheduler whose "
            "workers have more memory."
        )
    return [choices[0][0], *(lowest_mw for lowest_mw, yearly in choices if yearly * years <= _COMFORTABLE_BYTES)][-1]


def with_ties_closed(case: Case) -> Case:
    """The case that outages are sampled from. The screen counts on no tie, so of the ties it needs only their outages.

    A contract over a tie uses up that tie's interfaces, which may hold other links, so those stay too.
    """
    if has_reservoirs_and_others(case):
        return case
    links, members, interfaces, limits = (case[name] for name in ("links", "interface_links", "interfaces", "limits"))
    inner, under_contract = links["tie"] == "", links["link"].isin(case["contracts"]["link"])
    members = members[members["link"].isin(links["link"][inner | under_contract])]
    closed = links.assign(**{way: links[way].where(inner, 0.0) for way in _WAYS})
    conditions = case["limit_conditions"]
    # Of a condition on a tie, only its unit's outages are sampled.
    holds_inner = conditions["link"].isin(links["link"][inner]) | conditions["interface"].isin(members["interface"])
    return case.with_tables(
        limit_conditions=conditions.assign(**{way: conditions[way].where(holds_inner) for way in _WAYS}),
        links=closed[inner | under_contract | (links["eford"] > 0)],
        interfaces=interfaces[interfaces["interface"].isin(members["interface"])],
        interface_links=members,
        limits=limits[limits["link"].isin(links["link"][inner]) | limits["interface"].isin(members["interface"])],
    )
