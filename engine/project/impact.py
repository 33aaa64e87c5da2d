"""Megawatt impact, section 11.3.e(vi)(A) of Attachment Y: the generation that a project displaces at equal LOLE."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebenefits.engine.capacity_value.curve import Curve, Risk
from tiebenefits.engine.confidence import Z_95
from tiebenefits.engine.crossing import narrow
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.equivalent import SAME
from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.errors import UnreachableTargetError

_TOLERANCE_MW = 0.01
_PILOT_YEARS = 250
_FIRST_STEP = 0.005  # of the area's capacity
_GROWTH = 1.5


@dataclass(frozen=True)
class Impact:
    """`summary` has the total and the LOLEs; `tables` has the zones and every removal that was tried."""

    summary: dict[str, float | None]
    tables: dict[str, pd.DataFrame]


def loss_days(pool: Pool, system: System, seed: int, years: int) -> Floats:
    """The study area's days of lost load in each block of years, with the system as it is."""
    return Draws(pool, system, seed, years).block_days(system.no_adjustment)[0, :, system.study]


class _Removal(Curve):
    """Loss days against firm MW taken from the study area's zones in proportion to their summer capacity."""

    def __init__(self, pool: Pool, system: System, seed: int, years: int) -> None:
        self.capacity_mw = np.where(system.zone_area == system.study, system.capacity.summer_mw, 0.0)
        self.total_mw = float(self.capacity_mw.sum())
        if self.total_mw <= 0:
            raise UnreachableTargetError("the study area has no generation that the project could displace")
        self.shares = self.capacity_mw / self.total_mw
        draws, risk = Draws(pool, system, seed, years), Risk(system.study, "lole")
        super().__init__(draws, risk, system.no_adjustment, self.shares, (-self.total_mw, 0.0))

    def days(self, removed_mw: float) -> Floats:
        """The study area's days of lost load in each block of years."""
        return self.by_block(-removed_mw)

    def needed_mw(self, target_days: float, guess_mw: float = 0.0, tolerance_mw: float = _TOLERANCE_MW) -> float | None:
        """The least removal that brings loss days up to the target, or None if removing everything does not."""

        def is_too_little(mw: float) -> bool:
            return bool(self.days(mw).sum() < target_days / SAME)

        # Asking about the largest removal first lets one sample answer for all the smaller ones.
        high = min(max(guess_mw + _FIRST_STEP * self.total_mw, -min(self.tried, default=0.0)), self.total_mw)
        while is_too_little(high):
            if high == self.total_mw:
                return None
            high = min(high * _GROWTH, self.total_mw)
        if not is_too_little(0.0):
            return 0.0
        high = min(-mw for mw in self.tried if not is_too_little(-mw))
        low, high = narrow(is_too_little, (max(-mw for mw in self.tried if -mw < high), high), tolerance_mw)
        return (low + high) / 2 if tolerance_mw > _TOLERANCE_MW else high


def megawatt_impact(pool: Pool, base: System, changed: System, seed: int, years: int, base_days: Floats) -> Impact:
    """`base_days` is `loss_days` of `base` for the same seed and years, so both systems see the same outages."""
    guess_mw = 0.0
    if years > 2 * _PILOT_YEARS:
        pilot_days = loss_days(pool, base, seed, _PILOT_YEARS).sum()
        guess_mw = 1.2 * (_Removal(pool, changed, seed, _PILOT_YEARS).needed_mw(pilot_days, tolerance_mw=5) or 0.0)
    removal = _Removal(pool, changed, seed, years)
    total_mw = removal.needed_mw(base_days.sum(), guess_mw)
    if total_mw is None:
        raise UnreachableTargetError(
            f"with the project, LOLE stays below its base value even when all {removal.total_mw:,.0f} MW of the study "
            "area's generation is removed. Check the project's limits."
        )
    se_mw = _standard_error_mw(removal, base_days, total_mw, years)
    summary: dict[str, float | None] = {"total_mw": total_mw, "total_se_mw": se_mw}
    for name, days in (("without", base_days), ("with", removal.days(0.0)), ("restored", removal.days(total_mw))):
        se_days = _se_of_sum(days, years)
        summary |= {f"lole_{name}": float(days.sum() / years), f"lole_{name}_se": se_days and se_days / years}
    zones = pd.DataFrame(
        {
            "zone": changed.zones,
            "capacity_mw": removal.capacity_mw,
            "share": removal.shares,
            "mw": total_mw * removal.shares,
            "se_mw": (np.nan if se_mw is None else se_mw) * removal.shares,
        }
    )[changed.zone_area == changed.study].reset_index(drop=True)
    tried = sorted((-added_mw, days.sum() / years) for added_mw, days in removal.tried.items())
    search = pd.DataFrame(tried, columns=["removed_mw", "lole"])
    return Impact(summary, {"megawatt_impact": zones, "megawatt_impact_search": search})


def _se_of_sum(block_days: Floats, years: int) -> float | None:
    """The standard error of a sum over blocks, which need not all have the same number of years."""
    blocks = min(years, len(block_days))
    if blocks < 2:
        return None
    sizes = years // blocks + (np.arange(blocks) < years % blocks)
    residuals = block_days[:blocks] - sizes * block_days.sum() / years
    return float(np.sqrt(blocks / (blocks - 1) * (residuals**2).sum()))


def _standard_error_mw(removal: _Removal, base_days: Floats, total_mw: float, years: int) -> float | None:
    """Turn the error of the paired difference in loss days into MW, by the removals at the ends of its 95% interval.

    This is Woodruff's interval for a quantile. It needs no slope, so it also holds where LOLE jumps.
    """
    se_days = _se_of_sum(removal.days(total_mw) - base_days, years)
    if not se_days:
        return se_days
    tolerance_mw = max(2 * _TOLERANCE_MW, total_mw / 2000)
    low, high = (removal.needed_mw(base_days.sum() + side * Z_95 * se_days, 0.0, tolerance_mw) for side in (-1, 1))
    high = removal.total_mw if high is None else high
    # An interval that is cut off at zero says nothing about its lower half.
    return (high - low) / (2 * Z_95) if low else max(high - total_mw, total_mw) / Z_95
