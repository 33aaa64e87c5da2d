"""A check of equivalent MW where the study area has several stores.

The search for a day's critical MW takes it that more supply never makes the day short. But more supply can change the
order in which stores are used, and on a rare day leave them worse placed. So the isolated area is simulated again with
no search, at several of the equivalent MW and on a ladder of supplies below them.
"""

import numpy as np
import pandas as pd

from tiebenefits.engine.draws import Draws
from tiebenefits.engine.equivalent import SAME, CriticalDays
from tiebenefits.engine.evaluate import lost_in_isolation, narrowed
from tiebenefits.engine.kernels.arrays import SHORT_MW, Floats
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.model import System

_STATES_CHECKED = 4
_MOST_RUNGS = 120
_DAY_RUNGS = 50_000  # With many days, one matters little, and the check at the equivalent MW shows their net effect.
_NEGLIGIBLE_MW = 0.01


def _days_short(system: System, sample: Sample, adjustment: Floats, supplies_mw: Floats) -> Floats:
    if len(supplies_mw) > _STATES_CHECKED:  # With no ladders, there are too few passes to repay it.
        sample = narrowed(system, sample, adjustment, study_only=True)
    weight = sample.weight(system)
    return np.array([weight @ lost_in_isolation(system, sample, adjustment, firm_mw) for firm_mw in supplies_mw])


def check_search(
    draws: Draws, zone_mw: Floats, critical: CriticalDays, names: list[str], days: Floats, equivalent_mw: Floats
) -> pd.DataFrame | None:
    """For the states checked: how far the least supply that meets the state's `days` may lie from its equivalent MW."""
    system = draws.system
    power_mw = system.stores.power_mw[system.zone_area[system.stores.zone] == system.study]
    if len(power_mw) < 2 or equivalent_mw.max() == 0:
        return None
    ranked = np.argsort(equivalent_mw, kind="stable")
    ranked = ranked[equivalent_mw[ranked] > 0]
    states = np.unique(ranked[np.linspace(len(ranked) - 1, 0, _STATES_CHECKED).round().astype(int)])
    found_mw, days = equivalent_mw[states], days[states]
    # A day that is whole with its stores at some supply is whole without them at that supply plus their power.
    reach_mw = np.minimum(found_mw, power_mw.sum())[:, None]
    rungs = min(_DAY_RUNGS // len(critical.weight), _MOST_RUNGS) // len(states)
    ladders_mw = found_mw[:, None] - reach_mw * np.linspace(0, 1, rungs + 1)[::-1] ** 2
    on_ladders = np.sum(draws.ask(_days_short, zone_mw, ladders_mw.ravel() + SHORT_MW / 10), axis=0)
    on_ladders = on_ladders.reshape(ladders_mw.shape)
    direct = on_ladders[:, -1]
    excess = (direct - critical.days_short(found_mw)).round(6)
    moved_mw = np.minimum(critical.equivalent_mw(np.maximum(days - excess, 0)), critical.candidates_mw[-1])
    error_mw = np.abs(moved_mw - found_mw)
    for place, ladder_mw in enumerate(ladders_mw):
        is_lower = (on_ladders[place] <= days[place] * SAME) & (ladder_mw < found_mw[place] - _NEGLIGIBLE_MW)
        for rung in np.flatnonzero(is_lower)[:1]:
            error_mw[place] = max(error_mw[place], found_mw[place] - ladder_mw[max(rung - 1, 0)])
    figures = {"equivalent_mw": found_mw, "lole": days / draws.years, "simulated_lole": direct / draws.years}
    return pd.DataFrame({"state": [names[state] for state in states], **figures, "error_mw": error_mw.round(3)})


def search_warnings(check: pd.DataFrame) -> list[str]:
    worst = check.loc[check["error_mw"].idxmax()]
    if worst["error_mw"] <= _NEGLIGIBLE_MW:
        return []
    return [
        "With several stores in the study area, more firm supply makes a few days worse, by changing the order in "
        f'which they are used. A direct simulation puts the equivalent MW of "{worst["state"]}" within '
        f"{worst['error_mw']:,.2f} MW of the value given. The standard errors leave this out; see search_check."
    ]
