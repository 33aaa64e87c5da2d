"""`tiebenefits capacity-value`."""

from typing import Annotated

import typer

from tiebenefits.flows.options import CasePath, Out, Scheduler, Seed, Workers, Years, results_folder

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


def register(app: typer.Typer) -> None:
    app.command()(capacity_value)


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
) -> None:
    """Find the ELCC and equivalent firm capacity of units, stores or whole categories."""
    from tiebenefits.tasks.runtime.server import prefect_session

    folder = results_folder(out, case, "capacity-value")
    with prefect_session() as server:
        from tiebenefits.tasks.capacity_value.report import show_capacity_value
        from tiebenefits.tasks.capacity_value.request import request_for
        from tiebenefits.tasks.outputs.folder import check_destination
        from tiebenefits.tasks.study.reading import read_with_overrides

        given = read_with_overrides(case, "assess", years, seed)
        request_for(given, unit or (), category or (), together=together, area=area, metric=metric)
        check_destination(folder)
        server.wait()
        from tiebenefits.flows.capacity_value import capacity_value_flow
        from tiebenefits.flows.study import already_read

        already_read.set(given)
        paths = str(case.resolve()), str(folder.resolve())
        result = capacity_value_flow(*paths, unit, category, together, area, metric, years, seed, workers, scheduler)
        show_capacity_value(result, folder)
