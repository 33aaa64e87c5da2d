"""`tiebenefits requirements`."""

from pathlib import Path
from typing import Annotated

import typer

from tiebenefits.flows.options import CasePath, Out, Scheduler, Seed, Workers, Years, results_folder

Previous = Annotated[
    Path | None, typer.Option(metavar="CASE", help="Last year's case, to tabulate what changed the requirement.")
]


def register(app: typer.Typer) -> None:
    app.command()(requirements)


def requirements(
    case: CasePath,
    out: Out = None,
    previous: Previous = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the Installed Capacity Requirement, and each capacity zone's requirement or limit."""
    from tiebenefits.tasks.runtime.server import prefect_session

    folder = results_folder(out, case, "requirements")
    with prefect_session() as server:
        from tiebenefits.tasks.outputs.folder import check_destination
        from tiebenefits.tasks.requirements.display import show_requirements
        from tiebenefits.tasks.requirements.reading import read_years

        given = read_years(case, previous, years, seed)
        check_destination(folder)
        server.wait()
        from tiebenefits.flows.requirements import already_read, requirements_flow

        already_read.set(given)
        last = None if previous is None else str(previous.resolve())
        result = requirements_flow(str(case.resolve()), str(folder.resolve()), last, years, seed, workers, scheduler)
        show_requirements(result, folder)
