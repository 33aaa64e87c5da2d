"""The system that is simulated."""

from dataclasses import dataclass

import numpy as np

from tiebenefits.engine.kernels.arrays import SHARED, Calendar, Chains, Floats, Integers, Limits, Solver, Stores, Supply
from tiebenefits.engine.system.network import Topology

WEIGHT_GRID = 2.0**36  # Probabilities on this grid add up exactly, in whatever order the years arrive.


@dataclass(frozen=True, eq=False)
class Focus:
    """Variance reduction: a day at a load level is simulated in the first so many years, the fewer of these two."""

    day_years: Integers
    level_years: Integers

    @property
    def complete_years(self) -> int:
        return int(min(self.day_years.min(), self.level_years.min()))

    def repeats(self, day: Integers, level: Integers) -> Floats:
        """For how many of all the years one such day stands."""
        return self.day_years.max() / np.minimum(self.day_years[day], self.level_years[level])

    @property
    def most_repeats(self) -> float:
        return self.day_years.max() / self.complete_years


@dataclass(frozen=True)
class Capacity:
    """By zone: what calibration needs to spread an adjustment, and to guess one."""

    summer_mw: Floats  # with shared stores, and without proxy units
    proxy_mw: Floats
    minimum_mw: Floats
    peak_load_mw: Floats
    outage_mean_mw: Floats
    outage_variance: Floats


@dataclass(frozen=True)
class System:
    """Everything is in order of name, so that the order of a table's rows cannot change a result."""

    areas: tuple[str, ...]
    zones: tuple[str, ...]
    ties: tuple[str, ...]
    store_names: tuple[str, ...]
    weather_years: tuple[str, ...]
    zone_area: Integers
    study: int  # the study area, or -1
    peak_only: bool
    weight: Floats  # (weather year, level): probability
    hour_of_day: Integers
    outage_columns: int
    calendar: Calendar
    chains: Chains
    supply: Supply
    limits: Limits
    stores: Stores
    topology: Topology
    network: Solver  # to be copied, as the kernels write to it
    isolated: Solver  # the study area with firm supply
    capacity: Capacity
    focus: Focus | None = None

    @property
    def no_adjustment(self) -> Floats:
        return np.zeros(len(self.zones))

    @property
    def has_shared_stores(self) -> bool:
        return bool((self.stores.area == SHARED).any())

    def by_area(self, by_zone: Floats) -> Floats:
        """Sum the last axis over each area's zones."""
        return np.add.reduceat(by_zone, np.searchsorted(self.zone_area, range(len(self.areas))), axis=-1)
