"""Each capacity zone's LRA, TSA, LSR and MCL, and their working."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.requirements import accounts, formulas
from tiebenefits.engine.requirements.alone import PROXIES
from tiebenefits.engine.requirements.security import security_cases
from tiebenefits.engine.requirements.system_wide import estimates
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import file_of
from tiebenefits.schemas.errors import InputError, Problem


@dataclass(frozen=True)
class Side:
    """What imports over an interface: an import-constrained zone, or the rest of the area for one that exports."""

    capacity_zone: str
    constraint: str  # "import" or "export"
    zones: tuple[str, ...]
    limit_mw: float
    holds_surplus: bool
    resources: pd.DataFrame

    @property
    def name(self) -> str:
        return self.capacity_zone if self.constraint == "import" else f"the area outside {self.capacity_zone}"

    @property
    def outage_rate(self) -> float:
        return accounts.outage_rate(self.resources)


def members(case: Case, capacity_zone: str) -> list[str]:
    table = case["capacity_zone_members"]
    return sorted(table["zone"][table["capacity_zone"] == capacity_zone])


def sides(case: Case, area: Case) -> Iterator[Side]:
    """The surplus is added as load where the proxy units are, or else outside the capacity zone."""
    proxy_zones = set(area["units"]["zone"][area["units"]["group"] == PROXIES])
    for zone in case["capacity_zones"].sort_values("capacity_zone").to_dict("records"):
        name, own = zone["capacity_zone"], members(case, zone["capacity_zone"])
        rest = sorted(set(area["zones"]["zone"]) - set(own))
        for constraint, zones in (("import", own), ("export", rest)):
            if pd.isna(limit_mw := zone[f"{constraint}_limit_mw"]):
                continue
            holds_surplus = proxy_zones.isdisjoint(own) == (constraint == "export")
            side = Side(name, constraint, tuple(zones), limit_mw, holds_surplus, accounts.resources(area, zones))
            if side.outage_rate >= 1:
                message = f"every resource in {side.name} is always out, so no amount of them would be enough."
                raise InputError(Problem(message, file_of(case, "capacity_zones")))
            yield side


@dataclass(frozen=True)
class Adequacy:
    """One side's LRA. Arrays are the estimate and then its resamples."""

    side: Side
    surplus_mw: Floats  # the part that is added on this side
    firm_load_mw: Floats
    tie_benefits_mw: float
    lole: float
    reached: bool
    curve: pd.DataFrame

    @classmethod
    def of(
        cls,
        side: Side,
        benefits: pd.DataFrame,
        surplus_mw: Floats,
        tables: Mapping[str, Any],
        values: Mapping[str, Any],
    ) -> "Adequacy":
        """Tie benefits, by (resample, zone), are firm: each MW more on a side lets it bear exactly a MW more load."""
        whole, own = benefits.sum(axis=1).to_numpy(), benefits[list(side.zones)].sum(axis=1).to_numpy()
        more_surplus = (whole - whole[0]) * side.holds_surplus
        firm_load_mw = tables["resampled"]["mw"].to_numpy() + own - own[0] - more_surplus
        surplus_mw = surplus_mw * side.holds_surplus + more_surplus
        return cls(side, surplus_mw, firm_load_mw, float(own[0]), values["lole"], values["reached"], tables["curve"])

    @property
    def proxy_mw(self) -> float:
        return float(self.side.resources["mw"][self.side.resources["group"] == PROXIES].sum())

    @property
    def resources_mw(self) -> float:
        return float(self.side.resources["mw"].sum()) - self.proxy_mw

    @property
    def lra_mw(self) -> Floats:
        terms = self.resources_mw, self.proxy_mw, self.surplus_mw, self.firm_load_mw, self.side.outage_rate
        return np.maximum(formulas.local_resource_adequacy(*terms), 0.0) * self.reached

    def working(self, years: int) -> dict[str, Any]:
        side = self.side
        return {
            "capacity_zone": side.capacity_zone,
            "constraint": side.constraint,
            "limit_mw": float(side.limit_mw),
            "tie_benefits_mw": self.tie_benefits_mw,
            "resources_mw": self.resources_mw,
            "proxy_mw": self.proxy_mw,
            "outage_rate": side.outage_rate,
            **estimates(years, surplus=self.surplus_mw, firm_load=self.firm_load_mw, lra=self.lra_mw),
            "lole": self.lole,
        }


def security_table(case: Case, area: Case) -> pd.DataFrame:
    """`area` has no proxy units."""
    zones = case["capacity_zones"].sort_values("capacity_zone")
    zones = zones[zones["import_limit_mw"].notna() & zones["tsa_mw"].isna()]
    rows = (security_cases(case, area, zone, members(case, zone["capacity_zone"])) for _, zone in zones.iterrows())
    return pd.DataFrame([row for both in rows for row in both])


def zone_summaries(
    case: Case, area: Case, adequacies: list[Adequacy], security: pd.DataFrame, net_icr_mw: Floats
) -> dict[str, dict[str, float | None]]:
    """A figure that does not apply to a zone is None. `area` has no proxy units."""
    lra_mw = {(one.side.capacity_zone, one.side.constraint): one.lra_mw for one in adequacies}
    found = {}
    for name, given_mw in sorted(case["capacity_zones"][["capacity_zone", "tsa_mw"]].itertuples(index=False)):
        lra, rest, tsa, own = lra_mw.get((name, "import")), lra_mw.get((name, "export")), None, members(case, name)
        if lra is not None:
            tsa = float(security["tsa_mw"][security["capacity_zone"] == name].max() if pd.isna(given_mw) else given_mw)
        found[name] = {
            "peak_mw": accounts.peak_mw(area, own),
            "resources_mw": float(accounts.resources(area, own)["mw"].sum()),
            "tsa_mw": tsa,
        } | estimates(
            area.settings.simulation.years,
            lra=lra,
            lsr=None if lra is None or tsa is None else np.maximum(lra, tsa),
            mcl=None if rest is None else formulas.maximum_capacity_limit(net_icr_mw, rest),
        )
    return found
