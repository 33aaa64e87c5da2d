"""`tiebenefits run` and `tiebenefits assess`."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated

import typer

from tiebenefits.data import DEFAULT_EXAMPLE, example_path
from tiebenefits.flows.commands.server import command_server
from tiebenefits.flows.options import CasePath, NoServer, Out, Scheduler, Seed, Workers, Years
from tiebenefits.tasks.outputs.default_folder import results_folder

CaseOrExample = Annotated[
    Path | None, typer.Argument(metavar="[CASE]", help="A case's folder or workbook.", show_default="the bundled study")
]


def run(
    case: CaseOrExample = None,
    out: Out = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_server: NoServer = False,
) -> None:
    """Run the tie benefits study: calibrate, simulate every state of the ties, and allocate."""
    case = case or example_path(DEFAULT_EXAMPLE)
    with results_folder(out, case, "run") as folder, command_server(no_server) as server:
        from tiebenefits.tasks.study.display import show_study
        from tiebenefits.tasks.study.preview import Preview

        preview = Preview(case.resolve(), years, seed)
        if shown := preview.find():
            show_study(shown)

        from tiebenefits.flows.study import read_study, study_flow

        flow = server.ready(study_flow, meanwhile=lambda: shown or read_study(case, years, seed))
        result = flow(case.resolve(), folder.resolve(), years, seed, workers, scheduler)
        show_study(result, out=folder, shown=shown)
        preview.keep(result)


def assess(
    case: CasePath,
    out: Out = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the reliability of a case as given, with all ties in and no calibration."""
    from tiebenefits.engine.pool import LocalPool, Pool
    from tiebenefits.engine.warm_up import warn_of_compiling
    from tiebenefits.tasks.inputs import read_case
    from tiebenefits.tasks.outputs.folder import check_destination, write_result
    from tiebenefits.tasks.study.assessing import assess_case
    from tiebenefits.tasks.study.display import show_study

    given = read_case(case, "assess").with_overrides(years, seed)
    where: AbstractContextManager[Pool] = LocalPool(workers)
    if scheduler:
        from tiebenefits.tasks.runtime.cluster.pool import DaskPool

        where = DaskPool(workers, scheduler)
    with results_folder(out, case, "assess") as folder, where as pool:
        check_destination(folder)
        warn_of_compiling(pool, lambda text: typer.echo(text, err=True))
        result = assess_case(given, pool)
        write_result(result, folder)
    show_study(result, out=folder)
