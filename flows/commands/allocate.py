"""`tiebenefits allocate`."""

import typer

from tiebenefits.flows.options import CasePath, Out, results_folder


def register(app: typer.Typer) -> None:
    app.command()(allocate)


def allocate(case: CasePath, out: Out = None) -> None:
    """Share out tie benefits from a table of states (Processes 2 to 7), with no simulation."""
    from tiebenefits.tasks.allocation import allocate_case
    from tiebenefits.tasks.inputs import read_case
    from tiebenefits.tasks.outputs.folder import check_destination, write_result
    from tiebenefits.tasks.study.display import show_study

    folder = results_folder(out, case, "allocate")
    given = read_case(case, "allocate")
    check_destination(folder)
    result = allocate_case(given)
    write_result(result, folder)
    show_study(result, out=folder)
