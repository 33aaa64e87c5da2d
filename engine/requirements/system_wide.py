"""The ICR and its working, from the ALCC. Simulated figures are arrays: the estimate, and then its resamples."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.requirements import accounts, formulas
from tiebenefits.engine.requirements.alone import PROXIES, TIE_BENEFITS
from tiebenefits.engine.requirements.benefits import TieBenefits
from tiebenefits.schemas.case import Case


def standard_error(samples: Any, years: int) -> float | None:
    """None for a figure that is not simulated, or that rests on a single year."""
    return round(float(np.std(samples[1:], ddof=1)), 9) if np.size(samples) > 2 and years > 1 else None


def estimates(years: int, **figures: Any) -> dict[str, float | None]:
    """`name_mw` and `name_se_mw` for each."""
    found: dict[str, float | None] = {}
    for name, samples in figures.items():
        found[f"{name}_mw"] = None if samples is None else float(np.ravel(samples)[0]) + 0.0
        found[f"{name}_se_mw"] = standard_error(samples, years)
    return found


@dataclass(frozen=True)
class Requirement:
    years: int
    resources: pd.DataFrame  # with any proxy units
    peak_mw: float
    load_relief_mw: float
    tie_benefits_mw: Floats
    hqicc_mw: Floats
    alcc_mw: Floats

    @classmethod
    def of(cls, bus: Case, benefits: TieBenefits, alcc_mw: Floats) -> "Requirement":
        """`alcc_mw` is for the estimated tie benefits. Each MW more of them would carry about a MW more load."""
        total_mw = benefits.total_mw
        given = accounts.resources(bus), accounts.peak_mw(bus), accounts.load_relief_mw(bus)
        return cls(bus.settings.simulation.years, *given, total_mw, benefits.hqicc_mw, alcc_mw + total_mw - total_mw[0])

    @property
    def capacity_mw(self) -> Floats:
        return self.resources["mw"].sum() + self.tie_benefits_mw + self.load_relief_mw

    @property
    def icr_mw(self) -> Floats:
        return formulas.installed_capacity_requirement(
            self.capacity_mw, self.tie_benefits_mw, self.load_relief_mw, self.alcc_mw, self.peak_mw, self.hqicc_mw
        )

    @property
    def net_icr_mw(self) -> Floats:
        return self.icr_mw - self.hqicc_mw

    def summary(self) -> dict[str, Any]:
        is_proxy, reserves = (
            self.resources["group"] == PROXIES,
            formulas.resulting_reserves(self.net_icr_mw, self.peak_mw),
        )
        simulated = {"alcc": self.alcc_mw, "icr": self.icr_mw, "net_icr": self.net_icr_mw}
        return estimates(self.years, **simulated, tie_benefits=self.tie_benefits_mw, hqicc=self.hqicc_mw) | {
            "resulting_reserves": float(reserves[0]),
            "resulting_reserves_se": standard_error(reserves, self.years),
            "peak_mw": self.peak_mw,
            "capacity_mw": float(self.capacity_mw[0]),
            "resources_mw": float(self.resources["mw"][~is_proxy].sum()),
            "load_relief_mw": self.load_relief_mw,
            "proxy_units": int(is_proxy.sum()),
            "proxy_mw": float(self.resources["mw"][is_proxy].sum()),
        }

    def capacity_table(self) -> pd.DataFrame:
        """What makes up the formula's capacity."""
        rows = [
            (str(name), own["mw"].sum(), accounts.outage_rate(own)) for name, own in self.resources.groupby("group")
        ]
        rows.sort(key=lambda row: -row[1])
        rows += [(TIE_BENEFITS, self.tie_benefits_mw[0], 0.0), ("Load relief", self.load_relief_mw, 0.0)]
        return pd.DataFrame(rows, columns=["group", "mw", "outage_rate"])

    def table(self) -> pd.DataFrame:
        figures = self.summary()
        names = {"alcc": "ALCC", "icr": "ICR", "hqicc": "HQICCs", "net_icr": "Net ICR"}
        names = {"peak": "50/50 peak", "resources": "Resources", "proxy": PROXIES, "tie_benefits": TIE_BENEFITS} | (
            {"load_relief": "Load relief", "capacity": "Capacity"} | names
        )
        rows = [(label, figures[f"{name}_mw"], figures.get(f"{name}_se_mw")) for name, label in names.items()]
        return pd.DataFrame(rows, columns=["figure", "mw", "se_mw"]).astype({"mw": float, "se_mw": float})


def change_table(rows: list[tuple[str, float | None, float | None]], steps: list[Requirement]) -> pd.DataFrame:
    """`steps` are last year's requirement and then the one after each row's swap. Shared outages keep errors small."""
    years = steps[0].years
    table = [{"assumption": "Last year", **estimates(years, effect=None, icr=steps[0].icr_mw)}]
    for (name, before_mw, after_mw), earlier, later in zip(rows, steps, steps[1:], strict=False):
        figures = estimates(years, effect=later.icr_mw - earlier.icr_mw, icr=later.icr_mw)
        table.append({"assumption": name, "previous_mw": before_mw, "current_mw": after_mw, **figures})
    table.append(
        {"assumption": "This year", **estimates(years, effect=steps[-1].icr_mw - steps[0].icr_mw, icr=steps[-1].icr_mw)}
    )
    columns = ["previous_mw", "current_mw", "effect_mw", "effect_se_mw", "icr_mw", "icr_se_mw"]
    return pd.DataFrame(table)[["assumption", *columns]].astype(dict.fromkeys(columns, float))
