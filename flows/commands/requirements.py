"""`tiebenefits requirements`."""

from pathlib import Path
from typing import Annotated

import typer

from tiebenefits.flows.commands.server import command_server
from tiebenefits.flows.options import CasePath, NoServer, Out, Scheduler, Seed, Workers, Years
from tiebenefits.tasks.outputs.default_folder import results_folder

Previous = Annotated[
    Path | None, typer.Option(metavar="CASE", help="Last year's case, to tabulate what changed the requirement.")
]


def requirements(
    case: CasePath,
    out: Out = None,
    previous: Previous = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_server: NoServer = False,
) -> None:
    """Find the Installed Capacity Requirement, and each capacity zone's requirement or limit."""
    with results_folder(out, case, "requirements") as folder, command_server(no_server) as server:
        from tiebenefits.flows.requirements import read_years, requirements_flow
        from tiebenefits.tasks.requirements.display import show_requirements

        flow = server.ready(requirements_flow, meanwhile=lambda: read_years(case, previous, years, seed))
        last = previous and previous.resolve()
        result = flow(case.resolve(), folder.resolve(), last, years, seed, workers, scheduler)
        show_requirements(result, folder)
