"""`tiebenefits capacity-value`."""

from typing import Annotated

import typer

from tiebenefits.flows.commands.server import command_server
from tiebenefits.flows.options import CasePath, NoServer, Out, Scheduler, Seed, Workers, Years
from tiebenefits.tasks.outputs.default_folder import results_folder

Units = Annotated[list[str] | None, typer.Option(metavar="NAME", help="A unit or store to value. May be repeated.")]
Categories = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="A category to value as a class. May be repeated.", show_default="each of them"),
]
Together = Annotated[bool, typer.Option("--together", help="Also value them all as one.")]
Area = Annotated[
    str | None, typer.Option(metavar="NAME", help="Whose resources and risk count.", show_default="the study area")
]
Metric = Annotated[str, typer.Option(metavar="lole|eue", help="The risk that is held equal.")]


def capacity_value(
    case: CasePath,
    unit: Units = None,
    category: Categories = None,
    together: Together = False,
    area: Area = None,
    metric: Metric = "lole",
    out: Out = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_server: NoServer = False,
) -> None:
    """Find the ELCC and equivalent firm capacity of units, stores or whole categories."""
    with results_folder(out, case, "capacity-value") as folder, command_server(no_server) as server:
        from tiebenefits.flows.capacity_value import capacity_value_flow, read_system
        from tiebenefits.tasks.capacity_value.report import show_capacity_value
        from tiebenefits.tasks.capacity_value.request import request_for

        what = unit, category, together, area, metric
        flow = server.ready(capacity_value_flow, meanwhile=lambda: request_for(read_system(case, years, seed), *what))
        result = flow(case.resolve(), folder.resolve(), *what, years, seed, workers, scheduler)
        show_capacity_value(result, folder)
