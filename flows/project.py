"""The benefits of a transmission project, by NYISO's method. Enter `prefect_session` before importing this."""

from pathlib import Path

from prefect import flow

from tiebenefits.engine.pool import Pool
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.parts import simulates, skipped_parts
from tiebenefits.tasks.outputs.folder import Result, write_result
from tiebenefits.tasks.project.display import headline_tables
from tiebenefits.tasks.project.result import project_result
from tiebenefits.tasks.project.stages import PROJECT_STAGES, ProjectTasks, tables_of
from tiebenefits.tasks.runtime.stages import Stages, publish_table


def project_benefits(case: Case, out: Path, pool: Pool) -> Result:
    """Run the study as a Prefect flow, and write its result to `out`."""

    # The case is no parameter of the flow, because Prefect would copy its hourly tables and send them to the server.
    @flow(name="project-benefits", description="Benefits of a transmission project.", persist_result=False)
    def study(name: str) -> Result:
        with Stages(name, PROJECT_STAGES) as stages:
            result = _study(stages, case, pool)
        write_result(result, out)
        for key, table in headline_tables(result.summary, result.tables).items():
            publish_table(f"project-{key}", table, table.caption)
        return result

    return study(case.settings.name)


def _study(stages: Stages, case: Case, pool: Pool) -> Result:
    tasks, skipped = ProjectTasks(stages, case), skipped_parts(case)

    market = []
    if "tcc_revenue_impact" not in skipped:
        market.append(tasks.tcc_impact(tasks.auction("without"), tasks.auction("with")))
    if "energy_savings" not in skipped:
        market.append(tasks.energy_savings())
    finished = [tasks.net_savings(market), *market] if market else []

    impact = None
    if "megawatt_impact" not in skipped and simulates(case):
        impact = tasks.megawatt_impact(pool)
        finished.append(impact)
    if "icap" not in skipped:
        finished.append(tasks.icap(impact))

    return project_result(case, tables_of(finished), impact.values if impact else {}, stages.record())
