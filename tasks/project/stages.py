"""The cached tasks of a project study. Each `case` holds only the tables and settings that its task reads."""

from collections.abc import Sequence

import pandas as pd

from tiebenefits.engine.pool import Pool
from tiebenefits.engine.project.auction import forecast_auction
from tiebenefits.engine.project.icap import icap_metrics
from tiebenefits.engine.project.impact import loss_days, megawatt_impact
from tiebenefits.engine.project.offsets import forecast_impact
from tiebenefits.engine.project.savings import adjusted_savings, net_savings
from tiebenefits.engine.system.model import System
from tiebenefits.engine.warm_up import warn_of_compiling
from tiebenefits.schemas.artifacts.project import PROJECT_RESULTS
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.runtime.run import say
from tiebenefits.tasks.runtime.stage import stage
from tiebenefits.tasks.runtime.store import Artifact, Output, Unkeyed, tables_of

PROJECT_STAGES = ("tcc", "savings", "impact", "icap")


@stage("tcc", "TCC Steps 1 to 6, {scenario} the project", PROJECT_RESULTS)
def tcc_auction(case: Case, scenario: str) -> Output:
    return Output(forecast_auction(case, scenario))


@stage("tcc", "TCC Steps 7 to 10", PROJECT_RESULTS)
def tcc_impact(case: Case, without: Artifact, with_project: Artifact) -> Output:
    return Output(forecast_impact(case, without.tables(), with_project.tables()))


@stage("savings", "Adjusted LBMP savings", PROJECT_RESULTS)
def lbmp_savings(case: Case) -> Output:
    return Output(adjusted_savings(case))


@stage("savings", "Net Zonal Savings", PROJECT_RESULTS)
def net_zonal_savings(case: Case, parts: Sequence[Artifact]) -> Output:
    return Output(net_savings(case, tables_of(parts)))


@stage("impact", "LOLE without the project", PROJECT_RESULTS)
def lole_without_project(base: System, seed: int, years: int, pool: Unkeyed[Pool]) -> Output:
    warn_of_compiling(pool, say)
    return Output({"base_loss_days": pd.DataFrame({"days": loss_days(pool, base, seed, years)})})


@stage("impact", "Megawatt impact", PROJECT_RESULTS)
def displaced_generation(
    base: System, changed: System, without: Artifact, seed: int, years: int, pool: Unkeyed[Pool]
) -> Output:
    impact = megawatt_impact(pool, base, changed, seed, years, without.table("base_loss_days")["days"].to_numpy())
    return Output(impact.tables, impact.summary)


@stage("icap", "ICAP cost metrics", PROJECT_RESULTS)
def icap_costs(case: Case, impact: Artifact | None) -> Output:
    """From a simulated impact, or else from the one in `zone_impacts`."""
    return Output(icap_metrics(case, impact.table("megawatt_impact") if impact else case["zone_impacts"]))
