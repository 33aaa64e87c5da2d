"""Variance reduction: the days and load levels that add little to the error are simulated in fewer of the years."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tiebenefits.engine.kernels.arrays import Flags, Integers
from tiebenefits.engine.system.model import System


def can_cut_years(system: System) -> bool:
    """Whether a day's risk is the same if the year starts on it. Charge and changing failure rates both remember."""
    return not len(system.stores.zone) and bool((system.chains.outage_profile < 0).all())


def simulated_parts(system: System, years: range) -> Iterator[tuple[System, Integers, range]]:
    """Runs of these years, each with the system that is drawn in it and the load levels which that keeps."""
    if (focus := system.focus) is None:
        yield system, np.arange(system.weight.shape[1]), years
        return
    first = years.start
    for stop in np.unique(np.r_[focus.day_years, focus.level_years].clip(max=years.stop)).tolist():
        if stop > first:
            levels = np.flatnonzero(focus.level_years >= stop)
            yield _with_levels(_with_days(system, focus.day_years >= stop), levels), levels, range(first, stop)
            first = stop


def _with_days(system: System, days: Flags) -> System:
    """Each run of days becomes a weather year of its own, so its outages start from their long-run distribution."""
    calendar = system.calendar
    starts = np.union1d(calendar.weather_start, np.flatnonzero(np.diff(days)) + 1)
    cut = calendar._replace(
        day_weather=np.repeat(np.arange(len(starts) - 1), np.diff(starts)),
        day_counted=calendar.day_counted & days,
        weather_start=starts,
    )
    first_segment = system.chains.first_segment[calendar.day_weather[starts[:-1]]]
    return replace(system, calendar=cut, chains=system.chains._replace(first_segment=first_segment))


def _with_levels(system: System, levels: Integers) -> System:
    supply = system.supply
    factors = {name: getattr(supply, name)[levels] for name in ("load_factor", "relief_factor", "steps_factor")}
    return replace(system, supply=supply._replace(**factors), weight=system.weight[:, levels])
