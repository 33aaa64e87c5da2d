"""`tiebenefits project-benefits`."""

import typer

from tiebenefits.flows.options import CasePath, Out, Scheduler, Seed, Workers, Years, results_folder


def register(app: typer.Typer) -> None:
    app.command()(project_benefits)


def project_benefits(
    case: CasePath,
    out: Out = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Value a transmission project by NYISO's method: Net Zonal Savings, megawatt impact and ICAP cost metrics."""
    from tiebenefits.tasks.outputs.folder import check_destination
    from tiebenefits.tasks.project.display import show_project
    from tiebenefits.tasks.project.reading import read_project
    from tiebenefits.tasks.runtime.cluster import DaskPool
    from tiebenefits.tasks.runtime.server import prefect_session

    folder = results_folder(out, case, "project-benefits")
    check_destination(folder)
    with prefect_session() as server:
        given = read_project(case, years, seed)
        server.wait()
        from tiebenefits.flows import project

        with DaskPool(workers, scheduler) as pool:
            result = project.project_benefits(given, folder, pool)
        show_project(result, folder)
