"""`tiebenefits serve`."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from tiebenefits.flows.options import CasePath, Scheduler, Seed, Workers, Years, results_folder

YEARLY = "0 6 1 6 *"


def register(app: typer.Typer) -> None:
    app.command()(serve)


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
    from tiebenefits.schemas.errors import ServiceError
    from tiebenefits.tasks.runtime.server import prefect_session

    folder = results_folder(out, case, "reviews")
    with prefect_session(lasting_port=None if work_pool else port) as server:
        from tiebenefits.tasks.inputs import read_case
        from tiebenefits.tasks.outputs.folder import check_destination

        if server.temporary:
            raise ServiceError("a work pool needs a running Prefect server. Set PREFECT_API_URL to its address.")
        timezone = read_case(case, "study").settings.timezone
        if not work_pool:
            check_destination(folder)
        from tiebenefits.flows import deployments

        schedule, due = deployments.review_schedule(cron, timezone)
        options = {"years": years, "seed": seed, "workers": workers, "scheduler": scheduler}
        both = deployments.case_deployments(name or case.resolve().stem, case, folder, schedule, options, work_pool)
        server.wait()
        served = None if work_pool else deployments.Served(both)
        review, study = served.ids if served else deployments.register_on_pool(both, str(work_pool))

        typer.echo(f"The next review is on {due:%Y-%m-%d at %H:%M %Z}. Reviews are kept in {folder.resolve()}")
        typer.echo(f"Review now:    {server.ui_url}/deployments/deployment/{review}")
        typer.echo(f"Run the study: {server.ui_url}/deployments/deployment/{study}")
        if served is None:
            typer.echo(f"The workers of the pool {work_pool!r} will run them.")
            return
        typer.echo("Waiting for runs. Press Ctrl-C to stop.")
        with contextlib.suppress(KeyboardInterrupt):
            served.run_until_stopped()
