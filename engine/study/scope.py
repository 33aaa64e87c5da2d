"""What one study covers: the year or a season, and which interconnection states."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tiebenefits.engine.allocation import all_states, needed_state_count, needed_states, state_name
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import InputError, Problem

LEAST_YEARS = 500  # counting each weather year
_LEAST_TO_RESAMPLE = 100
MOST_PILOT_YEARS = 4000
_SHORT_PILOT = (50, 1000)  # years at least, and counting each weather year
MOST_TIES_FOR_ALL_STATES = 8
MOST_STATES = 2048


@dataclass(frozen=True)
class Season:
    name: str
    months: tuple[int, ...]
    target_lole: float


@dataclass(frozen=True)
class States:
    """Interconnection states: a row for each, and a column for each tie, true where it is in."""

    ties: tuple[str, ...]
    is_in: NDArray[np.bool_]

    @property
    def names(self) -> list[str]:
        return [state_name(list(self.ties), state) for state in self.is_in]

    @property
    def bits(self) -> NDArray[np.int64]:
        """Each state as the kernels take it: a bit for each tie that is in, with the ties in order of name."""
        return self.is_in.astype(np.int64) @ np.array([1 << sorted(self.ties).index(tie) for tie in self.ties])


def check_study(case: Case) -> None:
    """Refuse at once what would otherwise fail after calibration."""
    check_years(case)
    tie_states(case)
    seasons(case)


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
        if present.isdisjoint(season.months):
            message = f"seasons.summer_share is set, but the load has no {season.name} day. Remove the setting."
            raise InputError(Problem(message, "study.toml"))
    return found


def years_worth(case: Case, years: int) -> int:
    """Those that show as many losses as `years` would in one weather. Uneven weather years count for less."""
    weights = case["weather_years"]["weight"]
    return round(years * (weights**2).sum() / weights.sum() ** 2) if len(weights) else years


def short_pilot_years(case: Case) -> int:
    """A limit on the pilot that counts the weather years."""
    is_several = len(case["weather_years"]) > 1
    return max(years_worth(case, _SHORT_PILOT[1]), _SHORT_PILOT[0]) if is_several else MOST_PILOT_YEARS


def most_pilot_years(case: Case, years: int, focused: bool) -> int:
    """The last digits of a result depend on its pilot, so a study that the first release could run keeps a long one."""
    return min(years, short_pilot_years(case) if focused or years < LEAST_YEARS else MOST_PILOT_YEARS)


def check_years(case: Case) -> None:
    least = max(years_worth(case, LEAST_YEARS), _LEAST_TO_RESAMPLE)
    if (years := case.settings.simulation.years) < least:
        raise InputError(
            f"a study needs at least {least} years to see enough losses, and {years} were asked for. "
            "Raise --years or simulation.years; `assess` takes fewer."
        )


def tie_states(case: Case) -> States:
    """All of them for a few ties, and otherwise only those that the allocation reads."""
    ties, method = case["ties"], case.settings.allocation.method
    if len(ties) <= MOST_TIES_FOR_ALL_STATES:
        return States(tuple(ties["tie"]), all_states(ties))
    count = needed_state_count(ties, method)
    if count > MOST_STATES:
        message = (
            f"its {len(ties)} ties need {count:,} states, and the limit is {MOST_STATES:,}. "
            'Give links that need no value of their own one tie name, or use allocation.method = "marginal".'
        )
        raise InputError(Problem(message, case.files.get("links", "links")))
    return States(tuple(ties["tie"]), needed_states(ties, method))
