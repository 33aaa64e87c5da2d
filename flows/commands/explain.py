"""`tiebenefits explain`."""

from pathlib import Path
from typing import Annotated

import typer

from tiebenefits.flows.commands.server import command_server
from tiebenefits.flows.options import CasePath, NoServer, Out, Scheduler, Seed, Workers, Years
from tiebenefits.tasks.outputs.default_folder import results_folder

Since = Annotated[Path | None, typer.Option(metavar="CASE", help="An earlier case, to say which edits did what.")]
StepMw = Annotated[
    float | None, typer.Option(metavar="MW", help="The step in each limit.", show_default="at least 0.3% of peak")
]
LoadStep = Annotated[float | None, typer.Option(metavar="SHARE", help="The step in each load.", show_default="0.01")]


def explain(
    case: CasePath,
    since: Since = None,
    step_mw: StepMw = None,
    load_step: LoadStep = None,
    out: Out = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_server: NoServer = False,
) -> None:
    """Say what limits the tie benefits, what moves them and, with --since, which edits changed them."""
    with results_folder(out, case, "explain") as folder, command_server(no_server) as server:
        from tiebenefits.flows.explain import explain_flow, read_cases
        from tiebenefits.tasks.study.display import show_study

        flow = server.ready(explain_flow, meanwhile=lambda: read_cases(case, since, years, seed))
        paths = case.resolve(), folder.resolve(), since and since.resolve()
        show_study(flow(*paths, step_mw, load_step, years, seed, workers, scheduler), out=folder)
