"""`tiebenefits run` and `tiebenefits assess`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from tiebenefits.flows.options import CasePath, Out, Scheduler, Seed, Workers, Years, results_folder

CaseOrExample = Annotated[
    Path | None, typer.Argument(metavar="[CASE]", help="A case's folder or workbook.", show_default="the bundled study")
]


def register(app: typer.Typer) -> None:
    app.command()(run)
    app.command()(assess)


def run(
    case: CaseOrExample = None,
    out: Out = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run the tie benefits study: calibrate, simulate every state of the ties, and allocate."""
    from tiebenefits.data import DEFAULT_EXAMPLE, example_path
    from tiebenefits.tasks.runtime.server import prefect_session

    case = case or example_path(DEFAULT_EXAMPLE)
    folder = results_folder(out, case, "run")
    with prefect_session() as server, ExitStack() as stack:
        from tiebenefits.flows.method import check_study
        from tiebenefits.tasks.outputs.folder import check_destination
        from tiebenefits.tasks.runtime.cluster import DaskPool
        from tiebenefits.tasks.study.display import show_study
        from tiebenefits.tasks.study.head_start import prepare_workers
        from tiebenefits.tasks.study.reading import read_with_overrides

        given = read_with_overrides(case, "study", years, seed)
        check_study(given)
        check_destination(folder)
        pool = stack.enter_context(DaskPool(workers, scheduler))
        if server.temporary and scheduler is None:
            prepare_workers(pool, given)
        server.wait()
        from tiebenefits.flows.study import already_read, already_started, study_flow

        already_started.set(pool)
        already_read.set(given)
        show_study(study_flow(str(case.resolve()), str(folder.resolve()), years, seed, workers, scheduler), out=folder)


def assess(
    case: CasePath,
    out: Out = None,
    years: Years = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the reliability of a case as given, with all ties in and no calibration."""
    from tiebenefits.engine.pool import LocalPool
    from tiebenefits.tasks.outputs.folder import check_destination, write_result
    from tiebenefits.tasks.runtime.cluster import DaskPool
    from tiebenefits.tasks.study.assessing import assess_case
    from tiebenefits.tasks.study.display import show_study
    from tiebenefits.tasks.study.reading import read_with_overrides

    folder = results_folder(out, case, "assess")
    given = read_with_overrides(case, "assess", years, seed)
    check_destination(folder)
    with DaskPool(workers, scheduler) if scheduler else LocalPool(workers) as pool:
        result = assess_case(given, pool)
    write_result(result, folder)
    show_study(result, out=folder)
