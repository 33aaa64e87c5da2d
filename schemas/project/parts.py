"""The parts of a project study, and which of them a case has the inputs for."""

from dataclasses import dataclass

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.tables import CHANGE_TABLES, SCENARIOS
from tiebenefits.schemas.project.timeline import congestion_table

TITLES = {
    "energy_savings": "Adjusted LBMP savings",
    "tcc_revenue_impact": "TCC revenue impact",
    "net_zonal_savings": "Net Zonal Savings",
    "megawatt_impact": "Megawatt impact",
    "icap": "ICAP cost metrics",
}


@dataclass(frozen=True)
class Skipped:
    """Why a part cannot run. `begun` means that the case has some of its tables, so the user probably wants it."""

    reason: str
    begun: bool


def has(case: Case, name: str) -> bool:
    return name in case.tables and len(case.tables[name]) > 0


def simulates(case: Case) -> bool:
    """Whether the case describes the project as changes to its system."""
    return any(has(case, table.name) for table in CHANGE_TABLES)


def skipped_parts(case: Case) -> dict[str, Skipped]:
    """The parts that cannot run, by their keys in `TITLES`."""
    market = ["locations", "market_load"]
    congestion = [congestion_table(case, scenario) for scenario in SCENARIOS]
    tcc = ["generation_without", "generation_with", "transmission_owners", "districts"]
    icap = ["demand_curves", "capacity_forecast", "lole_forecast"]
    found = {
        "energy_savings": _lacking(case, [*market, "lbmp_without", "lbmp_with"], ["lbmp_with", "bilateral_contracts"]),
        "tcc_revenue_impact": _lacking(case, [*market, *congestion, *tcc], [*tcc[2:], "tccs", "congestion_with"]),
    }
    absent = [TITLES[part] for part, skipped in found.items() if skipped]
    found["net_zonal_savings"] = Skipped(f"needs {' and '.join(absent)}", begun=False) if absent else None
    found["megawatt_impact"] = _impact_lacking(case)
    found["icap"] = _lacking(case, icap, [*icap, "localities"])
    if found["megawatt_impact"] and not found["icap"]:
        found["icap"] = Skipped("needs a megawatt impact", begun=True)
    return {part: skipped for part, skipped in found.items() if skipped}


def _impact_lacking(case: Case) -> Skipped | None:
    if simulates(case):
        return _lacking(case, ["zones", "units", "load"], [table.name for table in CHANGE_TABLES])
    if has(case, "zone_impacts"):
        return None
    return Skipped("needs project_links, project_interfaces or project_units to simulate, or zone_impacts", begun=False)


def _lacking(case: Case, needed: list[str], signs: list[str]) -> Skipped | None:
    absent = [name for name in needed if not has(case, name)]
    if not absent:
        return None
    reason = f"needs the table{'s' if len(absent) > 1 else ''} {', '.join(absent)}"
    return Skipped(reason, begun=any(has(case, name) for name in signs))
