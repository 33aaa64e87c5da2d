"""`tiebenefits serve`."""

from pathlib import Path
from typing import Annotated
from uuid import UUID

import typer

from tiebenefits.flows.options import CasePath, Scheduler, Seed, Workers, Years
from tiebenefits.schemas.errors import ServiceError

YEARLY = "0 6 1 6 *"


def serve(
    case: CasePath,
    out: Annotated[
        Path | None, typer.Option(help="Folder for the dated reviews.", show_default="results/CASE-reviews")
    ] = None,
    cron: Annotated[str, typer.Option(help="When to review, in the case's time zone. By default, 1 June.")] = YEARLY,
    name: Annotated[str | None, typer.Option(help="The deployments' name.", show_default="the case's folder")] = None,
    work_pool: Annotated[str | None, typer.Option(help="Leave the runs to this Prefect work pool, and exit.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The UI's port, if a server must be started.")] = 4200,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Review a case on a schedule, and run its study on demand from the Prefect UI."""
    from tiebenefits.flows import deployments
    from tiebenefits.tasks.inputs import read_case
    from tiebenefits.tasks.outputs.folder import check_destination
    from tiebenefits.tasks.runtime.server.serving import serve_until_stopped
    from tiebenefits.tasks.runtime.server.session import prefect_server

    with prefect_server(lasting_port=None if work_pool else port) as server:
        if work_pool and server.started:
            raise ServiceError("a work pool needs a running Prefect server. Set PREFECT_API_URL to its address.")
        schedule, due = deployments.review_schedule(cron, read_case(case, "study").settings.timezone)
        server.wait()
        name, folder = deployments.name_and_folder(case, name, out)
        options = {"years": years, "seed": seed, "workers": workers, "scheduler": scheduler}
        both = deployments.case_deployments(name, case, folder, schedule, options, work_pool)

        def announce(ids: list[UUID]) -> None:
            typer.echo(f"The next review is on {due:%Y-%m-%d at %H:%M %Z}. Reviews are kept in {folder.resolve()}")
            typer.echo(f"Review now:    {server.ui_url}/deployments/deployment/{ids[0]}")
            typer.echo(f"Run the study: {server.ui_url}/deployments/deployment/{ids[1]}")
            pooled = f"The workers of the pool {work_pool!r} will run them."
            typer.echo(pooled if work_pool else "Waiting for runs. Press Ctrl-C to stop.")

        if work_pool:
            announce(deployments.register_on_pool(both, work_pool))
        else:
            check_destination(folder)
            serve_until_stopped(both, announce)
