"""`tiebenefits project-benefits`."""

from tiebenefits.flows.commands.server import command_server
from tiebenefits.flows.options import CasePath, NoServer, Out, Scheduler, Seed, Workers, Years
from tiebenefits.tasks.outputs.default_folder import results_folder


def project_benefits(
    case: CasePath,
    out: Out = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_server: NoServer = False,
) -> None:
    """Value a transmission project by NYISO's method: Net Zonal Savings, megawatt impact and ICAP cost metrics."""
    with results_folder(out, case, "project-benefits") as folder, command_server(no_server) as server:
        from tiebenefits.flows.project import project_flow
        from tiebenefits.tasks.project.display import show_project

        # A decade of prices takes longer to read than a server to start, so it is not read meanwhile.
        flow = server.ready(project_flow)
        show_project(flow(case.resolve(), folder.resolve(), years, seed, workers, scheduler), folder)
