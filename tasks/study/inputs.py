"""Which of a case's inputs each stage depends on, as hashes by name."""

from tiebenefits.engine.study.scope import MOST_PILOT_YEARS, Season
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.tables import STUDY_TABLES
from tiebenefits.tasks.runtime.store import input_digest, table_digest

# A table is taken to affect the simulation unless it is named here, so that a new one cannot be forgotten.
_NOT_SIMULATED = ("ties", "imports", "rights_holders", "states")
_NETWORK = ("links", "interfaces", "interface_links", "limits")


def table_hashes(case: Case) -> dict[str, str]:
    names = [table.name for table in STUDY_TABLES if table.name != "states"]
    return {name: input_digest(name, case[name]) for name in names if name in case.tables and len(case[name])}


def model_inputs(case: Case, hashes: dict[str, str], season: Season) -> dict[str, object]:
    """Everything that decides who is short in a given year at given adjustments."""
    settings = case.settings
    return {name: value for name, value in hashes.items() if name not in _NOT_SIMULATED} | {
        "study_area": settings.study_area,
        "timezone": settings.timezone,
        "seed": settings.simulation.seed,
        "simulation.lole": settings.simulation.lole,
        "simulation.summer_months": sorted(set(settings.simulation.summer_months)),
        "network settings": settings.network,
        "voltage_reduction settings": settings.voltage_reduction,
        "season": season.months,
    }


def criterion_inputs(case: Case, season: Season) -> dict[str, object]:
    return {"calibration settings": case.settings.calibration, "target": season.target_lole}


def pilot_inputs(case: Case, hashes: dict[str, str], season: Season, proxies: dict[str, int]) -> dict[str, object]:
    own = {"pilot years": min(case.settings.simulation.years, MOST_PILOT_YEARS), "proxy units": proxies}
    return model_inputs(case, hashes, season) | criterion_inputs(case, season) | own


def sample_inputs(case: Case, model: dict[str, object]) -> dict[str, object]:
    """The sample counts on no tie, so of the ties it needs only their outages."""
    links = case["links"]
    is_inner = links["tie"] == ""
    members, interfaces, limits = case["interface_links"], case["interfaces"], case["limits"]
    # A contract over a tie uses up that tie's interfaces, which may hold other links.
    under_contract = links["link"].isin(case["contracts"]["link"])
    members = members[members["link"].isin(links["link"][is_inner | under_contract])]
    inner = {
        "links": links[is_inner],
        "outages of ties": links.loc[~is_inner & (links["eford"] > 0), ["link", "eford", "mttr_hours"]],
        "ties under contract": links.loc[~is_inner & under_contract, ["link", "from_zone", "to_zone"]],
        "interfaces": interfaces[interfaces["interface"].isin(members["interface"])],
        "interface_links": members,
        "limits": limits[limits["link"].isin(links["link"][is_inner]) | limits["interface"].isin(members["interface"])],
    }
    kept = {name: value for name, value in model.items() if name not in (*_NETWORK, "simulation.lole")}
    return kept | {name: table_digest(table) for name, table in inner.items() if len(table)}
