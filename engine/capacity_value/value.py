"""ELCC and equivalent firm capacity (EFC).

EFC is the least firm MW that gives the system without the resource the risk that it has with it. ELCC is the most firm
load that the system with the resource can take, at no more than the risk that it has without it.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebenefits.engine.capacity_value.curve import Curve, Risk
from tiebenefits.engine.capacity_value.removal import Removal
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import draw
from tiebenefits.engine.system.model import System

_LEAST_YEARS = 10
_COMFORTABLE_HOURS = 100_000
_MORE_HOURS = 3  # times those of the system with the resource
_STORE_REACH = 10  # A store is used after outside help is shared out, so it can be worth more than its power.
_FEW_BLOCKS = 25
_FAR_RISKIER = 100


@dataclass(frozen=True)
class Reference:
    """The system with every resource in. `by_block` is its risk at the adjustments `zone_mw`."""

    system: System
    zone_mw: Floats
    risk: Risk
    seed: int
    years: int
    by_block: Floats


@dataclass(frozen=True)
class Value:
    """`figures` are NaN where they cannot be found, and `warnings` then say why. `search` has each point tried."""

    figures: dict[str, float]
    zones: pd.DataFrame
    search: pd.DataFrame
    warnings: list[str]


def _hours_a_year(system: System, risk: Risk, zone_mw: Floats, seed: int) -> float:
    """The hours at risk that a search has to keep, counting each load level and weather year."""
    sample = draw(system, zone_mw, seed, range(_LEAST_YEARS))
    return len(risk.spells_with_loss(system, sample, zone_mw).rows.record) / _LEAST_YEARS


def _affordable_years(pool: Pool, reference: Reference, without: System) -> int:
    """Without a large class, load is lost on many days. Far fewer years then see far more losses."""
    question = reference.risk, reference.zone_mw, reference.seed
    usual, many = pool.gather(
        [pool.submit(_hours_a_year, pool.put(one), *question) for one in (reference.system, without)]
    )
    affordable = max(_COMFORTABLE_HOURS, _MORE_HOURS * usual * reference.years) / max(many, 1.0)
    # To one figure, since a rounder number is easier to report.
    rounded = int(round(affordable, -math.floor(math.log10(affordable))))
    return min(reference.years, max(_LEAST_YEARS, rounded))


class _Valuation:
    def __init__(self, pool: Pool, reference: Reference, removal: Removal) -> None:
        self.pool, self.reference, self.removal = pool, reference, removal
        self.full_mw = float(removal.highest_mw.sum())
        self.shares = removal.highest_mw / (self.full_mw or 1.0)
        self.reach_mw = self.full_mw * (_STORE_REACH if removal.has_stores or removal.holds_up_limits else 1)
        self.years = _affordable_years(pool, reference, removal.system)
        self.without = self._curve(removal.system, self.years, (0.0, self.reach_mw))
        self.loaded = self._curve(reference.system, self.years, (-self.reach_mw, 0.0))
        self.without_risk = self.without.by_block(0.0)
        self.with_risk = reference.by_block if self.years == reference.years else self.loaded.by_block(0.0)
        self.helps = not self.without.meets(0.0, self.with_risk.sum())
        self.firmed = self.without

    def _curve(self, system: System, years: int, bounds: tuple[float, float]) -> Curve:
        reference = self.reference
        # A search asks dozens of small questions of each chunk, so there are no more chunks than the work needs.
        pieces = min(max(math.ceil(years / 250), 8 if years < reference.years else 1), 128)
        draws = Draws(self.pool, system, reference.seed, years, pieces=pieces)
        return Curve(draws, reference.risk, reference.zone_mw, self.shares, bounds)

    def _solve(self, curve: Curve, target: Floats, start_mw: float, step_mw: float) -> tuple[float, float]:
        found_mw = curve.least_mw(target.sum(), start_mw, step_mw) if self.helps else 0.0
        full_mw = self.full_mw if curve.bounds[1] > 0 else -self.full_mw
        # LOLE moves in steps. A resource that does all that its full output would do is worth just that.
        if self.helps and found_mw < full_mw and curve.equals(full_mw, target.sum()):
            found_mw = full_mw
        return abs(found_mw), curve.standard_error_mw(found_mw, target)

    def efc(self) -> tuple[float, float]:
        reference = self.reference
        if not reference.by_block.any():
            return math.nan, math.nan
        found_mw, se_mw = self._solve(self.without, self.with_risk, 0.0, self.full_mw)
        if self.years == reference.years:
            return found_mw, se_mw
        # The fewer years were a pilot. Near the answer, the system is about as reliable as with the resource.
        self.firmed = self._curve(self.removal.system, reference.years, self.without.bounds)
        margin_mw = 2 * se_mw + 0.02 * self.full_mw
        return self._solve(self.firmed, reference.by_block, found_mw - margin_mw, 2 * margin_mw)

    def elcc(self, guess_mw: float) -> tuple[float, float]:
        if self.always_short or not self.without_risk.any():
            return math.nan, math.nan
        start_mw = min(1.15 * guess_mw + 0.05 * self.full_mw, max(self.full_mw, 1.1 * guess_mw))
        return self._solve(self.loaded, self.without_risk, -start_mw, 0.1 * self.full_mw)

    @property
    def always_short(self) -> bool:
        system = self.reference.system
        days = np.diff(system.calendar.weather_start) @ system.weight.sum(axis=1)
        return self.reference.risk.metric == "lole" and self.without_risk.sum() >= days * self.years * (1 - 1e-9)

    def warnings(self, largest_mw: float) -> list[str]:
        reference, found = self.reference, []
        name = reference.risk.metric.upper()
        with_, without = reference.by_block.sum() / reference.years, self.without_risk.sum() / self.years
        advice = "Simulate more years" + (", or use --metric eue." if name == "LOLE" else ".")
        if without == 0:
            return [f"no load is lost even without it, so it has no value that {reference.years:,} years can measure."]
        if with_ == 0:
            found.append("no load is lost with it, so it has no EFC. Calibrate the system, or simulate more years.")
        if self.always_short:
            found.append("without it load is lost every day, so it has no ELCC. Use its EFC, or --metric eue.")
        elif without > _FAR_RISKIER * with_ > 0:
            found.append(
                f"its ELCC is measured at {without / with_:,.0f} times the system's {name}. Its EFC is the better "
                "guide to what it is worth to the system as it stands."
            )
        changed = np.count_nonzero(~np.isclose(self.without_risk, self.with_risk, rtol=1e-9, atol=0))
        if changed == 0:
            found.append(f"it made no difference to {name} in {self.years:,} years, so it is valued at zero.")
        elif changed < min(_FEW_BLOCKS, self.years / 2):
            found.append(
                f"the result is imprecise, as it changed {name} in too few years for its values or their standard "
                f"errors to be trusted. {advice}"
            )
        if self.removal.holds_up_limits:
            found.append("without it, its limit_conditions hold all the time, so its value includes that transfer.")
        if largest_mw >= self.reach_mw > self.full_mw:
            found.append(f"the search stopped at {_STORE_REACH} times its highest output, so that is a lower bound.")
        return found


def capacity_value(pool: Pool, reference: Reference, removal: Removal) -> Value:
    valuation = _Valuation(pool, reference, removal)
    efc_mw, efc_se_mw = valuation.efc()
    elcc_mw, elcc_se_mw = valuation.elcc(0.0 if math.isnan(efc_mw) else efc_mw)
    figures = {
        "highest_mw": valuation.full_mw,
        "elcc_mw": elcc_mw,
        "elcc_se_mw": elcc_se_mw,
        "efc_mw": efc_mw,
        "efc_se_mw": efc_se_mw,
        "risk_without": float(valuation.without_risk.sum()) / valuation.years,
        "risk_without_se": valuation.without.error_of_sum(valuation.without_risk) / valuation.years,
        "elcc_years": valuation.years,
    }
    zones = pd.DataFrame({"zone": removal.system.zones, "highest_mw": removal.highest_mw, "share": valuation.shares})
    tried = [
        (measure, abs(mw), float(by_block.sum()) / curve.years)
        for measure, curve in (("efc", valuation.firmed), ("elcc", valuation.loaded))
        for mw, by_block in curve.tried.items()
    ]
    search = pd.DataFrame(sorted(tried), columns=["measure", "firm_mw", "risk"])
    return Value(figures, zones[zones["share"] > 0], search, valuation.warnings(np.fmax(elcc_mw, efc_mw)))
