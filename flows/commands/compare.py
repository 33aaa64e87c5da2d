"""`tiebenefits compare`."""

from pathlib import Path
from typing import Annotated

import typer

from tiebenefits.schemas.errors import InputError, Problem


def compare(
    first: Annotated[Path, typer.Argument(metavar="FIRST", help="The earlier result's folder.", show_default=False)],
    second: Annotated[Path, typer.Argument(metavar="SECOND", help="The later result's folder.", show_default=False)],
    out: Annotated[Path | None, typer.Option(help="Also write the comparison, in full, to this folder.")] = None,
) -> None:
    """Set two results side by side, with the inputs that differ."""
    from tiebenefits.tasks.comparison import compare_folders, comparison_result, show_comparison
    from tiebenefits.tasks.outputs.folder import write_result

    comparison = compare_folders(first, second)
    if out is not None:
        if out.is_dir() and any(out.samefile(path if path.is_dir() else path.parent) for path in (first, second)):
            raise InputError(
                Problem("holds one of the two results, which would be lost. Choose another --out", str(out))
            )
        write_result(comparison_result(comparison), out)
    show_comparison(comparison, out)
