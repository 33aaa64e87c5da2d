"""`tiebenefits sweep`."""

from typing import Annotated

import typer

from tiebenefits.flows.options import CasePath, Out, Scheduler, Seed, Workers, Years, results_folder

Values = Annotated[
    list[str],
    typer.Argument(
        metavar="VALUE...",
        help="MW or a load scale, a share of the case's own value such as 90%, or FROM:TO:STEP.",
        show_default=False,
    ),
]
Tie = Annotated[str | None, typer.Option(metavar="NAME", help="Sweep this tie's limit toward the study area.")]
Link = Annotated[str | None, typer.Option(metavar="NAME", help="Sweep this link's forward limit.")]
Interface = Annotated[str | None, typer.Option(metavar="NAME", help="Sweep this interface's forward limit.")]
Load = Annotated[str | None, typer.Option(metavar="NAME", help="Sweep a scale on the load of an area, a zone or all.")]
Reverse = Annotated[bool, typer.Option("--reverse", help="Sweep the link's or interface's reverse limit instead.")]


def register(app: typer.Typer) -> None:
    app.command()(sweep)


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
) -> None:
    """Repeat the study for several values of one assumption, on the same outages."""
    from tiebenefits.tasks.runtime.server import prefect_session

    with prefect_session() as server:
        from tiebenefits.flows.method import check_study
        from tiebenefits.tasks.outputs.folder import check_destination
        from tiebenefits.tasks.study.reading import read_with_overrides
        from tiebenefits.tasks.sweep.assumptions import find_assumption
        from tiebenefits.tasks.sweep.report import show_sweep
        from tiebenefits.tasks.sweep.values import read_values

        given, folder = read_with_overrides(case, "study", years, seed), results_folder(out, case, "sweep")
        check_study(given)
        read_values(values, find_assumption(given, tie=tie, link=link, interface=interface, load=load, reverse=reverse))
        check_destination(folder)
        server.wait()
        from tiebenefits.flows.study import already_read
        from tiebenefits.flows.sweep import sweep_flow

        already_read.set(given)
        what = values, tie, link, interface, load, reverse
        result = sweep_flow(str(case.resolve()), str(folder.resolve()), *what, years, seed, workers, scheduler)
        show_sweep(result, folder)
