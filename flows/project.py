"""The benefits of a transmission project, by NYISO's method. Each part runs if the case has its inputs."""

from pathlib import Path

from prefect import flow

from tiebenefits.engine.pool import Pool
from tiebenefits.engine.system.build import build_system
from tiebenefits.flows.running import case_name, running
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.changes import with_project
from tiebenefits.schemas.project.parts import simulates, skipped_parts
from tiebenefits.schemas.project.timeline import congestion_table, planning_years
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.saving import save_result
from tiebenefits.tasks.project import stages
from tiebenefits.tasks.project.display import headline_tables
from tiebenefits.tasks.project.reading import read_project
from tiebenefits.tasks.project.result import project_result
from tiebenefits.tasks.runtime.store import Artifact, tables_of

_TIMELINE = ("timezone", "project.first_year")
_MARKET = (*_TIMELINE, "locations", "market_load")


@flow(name="project-benefits", flow_run_name=case_name, persist_result=False)
def project_flow(
    case: str | Path,
    out: str | Path,
    years: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Find a transmission project's Net Zonal Savings, megawatt impact and ICAP cost metrics.

    Args:
        case: The case's folder or workbook.
        out: The folder for the results.
        years: Years to simulate, in place of the case's setting.
        seed: Random seed, in place of the case's setting.
        workers: Local Dask workers. The default is one for each core.
        scheduler: The address of an existing Dask scheduler to use.
    """
    given = read_project(case, years, seed)
    with running(given, out, stages.PROJECT_STAGES, workers, scheduler) as pool:
        result = project_benefits(given, pool)
        shown = headline_tables(result.summary, result.tables)
        return save_result(result, out, {f"project-{key}": table for key, table in shown.items()})


def project_benefits(case: Case, pool: Pool) -> Result:
    skipped = skipped_parts(case)
    # The first year may come from the market's load, which not every task is given.
    dated = case.with_settings("project", first_year=planning_years(case).start)
    market = [tcc_revenue_impact(dated)] if "tcc_revenue_impact" not in skipped else []
    market += [energy_savings(dated)] if "energy_savings" not in skipped else []
    parts = [stages.net_zonal_savings(dated.only(*_TIMELINE, "project.discount_rate"), market)] if market else []
    parts += market
    impact = megawatt_impact(case, pool) if "megawatt_impact" not in skipped and simulates(case) else None
    parts += [impact] if impact else []
    parts += [icap_metrics(dated, impact)] if "icap" not in skipped else []
    return project_result(case, tables_of(parts), impact.values if impact else {})


def tcc_revenue_impact(case: Case) -> Artifact:
    auctions = []
    for scenario in ("without", "with"):
        flows = congestion_table(case, scenario), f"generation_{scenario}", f"exports_{scenario}"
        rules = "tccs", "transmission_owners", "project.tcc_revenue_factor", "project.congestion"
        auctions.append(stages.tcc_auction(case.only(*_MARKET, *flows, *rules), scenario))
    return stages.tcc_impact(case.only(*_MARKET, "transmission_owners", "districts"), *auctions)


def energy_savings(case: Case) -> Artifact:
    output = ["generation_without"] if (case["bilateral_contracts"]["generator"] != "").any() else []
    return stages.lbmp_savings(case.only(*_MARKET, "lbmp_without", "lbmp_with", "bilateral_contracts", *output))


def megawatt_impact(case: Case, pool: Pool) -> Artifact:
    base, seed, years = build_system(case), case.settings.simulation.seed, case.settings.simulation.years
    without = stages.lole_without_project(base, seed, years, pool)
    return stages.displaced_generation(base, build_system(with_project(case)), without, seed, years, pool)


def icap_metrics(case: Case, impact: Artifact | None) -> Artifact:
    tables = "demand_curves", "localities", "capacity_forecast", "lole_forecast", "zone_impacts"
    rates = "project.discount_rate", "project.escalation_rate", "project.net_cone_year", "project.proxy_requirement"
    return stages.icap_costs(case.only(*_TIMELINE, *tables, *rates, "study_area", "calibration.target_lole"), impact)
