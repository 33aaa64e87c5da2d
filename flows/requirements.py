"""The capacity requirement and the zonal limits as a Prefect flow. Enter `prefect_session` before importing this."""

from contextvars import ContextVar
from pathlib import Path

from prefect import flow

from tiebenefits.flows.requirements_method import capacity_requirements
from tiebenefits.flows.study import flow_context
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result, check_destination, write_result
from tiebenefits.tasks.requirements.display import headline_tables
from tiebenefits.tasks.requirements.reading import read_years
from tiebenefits.tasks.requirements.stages import STAGE
from tiebenefits.tasks.runtime.stages import STUDY_STAGES, log, publish_table

# The command reads the cases while the server starts. As parameters, their tables would be sent to the server.
already_read: ContextVar[tuple[Case, Case | None] | None] = ContextVar("already_read", default=None)


@flow(name="capacity-requirements", persist_result=False)
def requirements_flow(
    case: str,
    out: str,
    previous: str | None = None,
    years: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Find the Installed Capacity Requirement, and each capacity zone's requirement or limit.

    Args:
        case: The case's folder or workbook.
        out: The folder for the results.
        previous: Last year's case, to explain the change in the requirement.
        years: Years to simulate, in place of the case's setting.
        seed: Random seed, in place of the case's setting.
        workers: Local Dask workers. The default is one for each core.
        scheduler: The address of an existing Dask scheduler to use.
    """
    check_destination(Path(out))
    current, last = already_read.get() or read_years(case, previous, years, seed)
    with flow_context(current, workers, scheduler, (*STUDY_STAGES, STAGE)) as context:
        result = capacity_requirements(context, current, last)
    write_result(result, Path(out))
    for line in result.run["reuse"]:
        log(line)
    for warning in result.summary["warnings"]:
        log(warning, warning=True)
    for name, table in headline_tables(result.tables).items():
        publish_table(name, table, table.caption)
    return result
