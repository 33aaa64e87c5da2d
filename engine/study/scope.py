"""What one study covers: the year or a season, and which interconnection states."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tiebenefits.engine.allocation import all_states, needed_state_count, needed_states
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import InputError, Problem

LEAST_YEARS = 500
MOST_PILOT_YEARS = 4000
MOST_TIES_FOR_ALL_STATES = 8
MOST_STATES = 2048


@dataclass(frozen=True)
class Season:
    name: str  # "" for the whole year
    months: tuple[int, ...] | None
    target_lole: float


def whole_year(case: Case) -> Season:
    return Season("", None, case.settings.calibration.target_lole)


def seasons(case: Case) -> list[Season]:
    """Summer and winter, each with its share of the target, if the case asks for them."""
    share, target = case.settings.seasons.summer_share, case.settings.calibration.target_lole
    if share is None:
        return []
    summer = tuple(sorted(set(case.settings.simulation.summer_months)))
    winter = tuple(month for month in range(1, 13) if month not in summer)
    present = set(case["load"]["timestamp"].dt.tz_convert(case.settings.timezone).dt.month)
    found = [Season("summer", summer, share * target), Season("winter", winter, (1 - share) * target)]
    for season in found:
        if present.isdisjoint(season.months or ()):
            message = f"seasons.summer_share is set, but the load has no {season.name} day. Remove the setting."
            raise InputError(Problem(message, "study.toml"))
    return found


def check_years(case: Case) -> None:
    if (years := case.settings.simulation.years) < LEAST_YEARS:
        raise InputError(
            f"a study needs at least {LEAST_YEARS} years to see enough losses, and {years} were asked for. "
            "Raise --years or simulation.years; `assess` takes fewer."
        )


def states_to_simulate(case: Case) -> NDArray[np.bool_]:
    """(state, row of `ties`): all of them for a few ties, and otherwise only those that the allocation reads."""
    ties, method = case["ties"], case.settings.allocation.method
    if len(ties) <= MOST_TIES_FOR_ALL_STATES:
        return all_states(ties)
    count = needed_state_count(ties, method)
    if count > MOST_STATES:
        message = (
            f"its {len(ties)} ties need {count:,} states, and the limit is {MOST_STATES:,}. "
            'Give links that need no value of their own one tie name, or use allocation.method = "marginal".'
        )
        raise InputError(Problem(message, case.files.get("links", "links")))
    return needed_states(ties, method)
