"""`tiebenefits sweep`."""

from typing import Annotated

import typer

from tiebenefits.flows.commands.server import command_server
from tiebenefits.flows.options import CasePath, NoServer, Out, Scheduler, Seed, Workers, Years
from tiebenefits.tasks.outputs.default_folder import results_folder

Values = Annotated[
    list[str],
    typer.Argument(
        metavar="VALUE",
        help="MW or a load scale, a share of the case's own value such as 90%, or FROM:TO:STEP.",
        show_default=False,
    ),
]
Tie = Annotated[str | None, typer.Option(metavar="NAME", help="Sweep this tie's limit toward the study area.")]
Link = Annotated[str | None, typer.Option(metavar="NAME", help="Sweep this link's forward limit.")]
Interface = Annotated[str | None, typer.Option(metavar="NAME", help="Sweep this interface's forward limit.")]
Load = Annotated[str | None, typer.Option(metavar="NAME", help="Sweep a scale on the load of an area, a zone or all.")]
Reverse = Annotated[bool, typer.Option("--reverse", help="Sweep the link's or interface's reverse limit instead.")]


def sweep(
    case: CasePath,
    values: Values,
    tie: Tie = None,
    link: Link = None,
    interface: Interface = None,
    load: Load = None,
    reverse: Reverse = False,
    out: Out = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_server: NoServer = False,
) -> None:
    """Repeat the study for several values of one assumption, on the same outages."""
    with results_folder(out, case, "sweep") as folder, command_server(no_server) as server:
        from tiebenefits.flows.sweep import read_sweep, sweep_flow
        from tiebenefits.tasks.sweep.report import show_sweep

        what = values, tie, link, interface, load, reverse, years, seed
        flow = server.ready(sweep_flow, meanwhile=lambda: read_sweep(case, *what))
        show_sweep(flow(case.resolve(), folder.resolve(), *what, workers, scheduler), folder)
