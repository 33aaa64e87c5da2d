"""`tiebenefits init`."""

from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder for the new case.", show_default=False)],
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The case to copy, such as rts79. A wrong name lists them all.",
            show_default="new-england",
        ),
    ] = None,
    workbook: Annotated[bool, typer.Option("--workbook", help="Write the case as one Excel workbook.")] = False,
) -> None:
    """Make an editable copy of a bundled case. Nothing is overwritten."""
    from tiebenefits.data import DEFAULT_EXAMPLE
    from tiebenefits.tasks.inputs.examples import copy_example

    example = DEFAULT_EXAMPLE if example is None else example
    case = str(copy_example(example, folder, workbook=workbook))
    argument = f'"{case}"' if " " in case else case
    typer.echo(f"Copied the {example} example to {case}. Its README.md says where the figures come from.")
    typer.echo(f"After editing it, check it with: tiebenefits validate {argument}")
