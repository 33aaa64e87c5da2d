"""`tiebenefits import-load`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from tiebenefits.schemas.errors import InputError


def import_load(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Published files, zip archives or folders of them.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .csv, .parquet or .xlsx file.")] = Path("load.csv"),
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="The column to read. Repeat it for several publishers.")
    ] = None,
    zone: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Keep only this zone. Repeatable.")] = None,
    rename: Annotated[list[str] | None, typer.Option(metavar="OLD=NEW", help="Rename a zone. Repeatable.")] = None,
    timezone: Annotated[str, typer.Option(help="The clock of times that have no offset.")] = "America/New_York",
    hour_ending: Annotated[
        bool, typer.Option("--hour-ending", help="Timestamps mark the end of each reading.")
    ] = False,
    fill_gaps: Annotated[bool, typer.Option("--fill-gaps", help="Fill missing hours, up to a week at a time.")] = False,
    clock: Annotated[Literal["standard", "local"] | None, typer.Option(help="What 24 rows every day mean.")] = None,
    date_order: Annotated[
        Literal["month-first", "day-first"] | None, typer.Option(help="How to read 01/02/2019, if nothing shows it.")
    ] = None,
    decimal_mark: Annotated[
        Literal[".", ","] | None, typer.Option(help="How to read 1,234 or 1.234, if nothing shows it.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the output file if it exists.")] = False,
) -> None:
    """Join load files from ISO-NE, NYISO, Hydro-Québec and others into one hourly table."""
    from pydantic import ValidationError

    from tiebenefits.schemas.settings import Reading, Settings
    from tiebenefits.tasks.inputs.importing import load
    from tiebenefits.tasks.inputs.writing import check_suffix, write_table
    from tiebenefits.tasks.outputs.overview import show_findings, show_load

    check_suffix(out)
    if out.is_dir() or out.resolve() in [file.resolve() for file in files]:
        raise InputError(f"{out} is a folder or one of the files to import. Choose another name with --out.")
    if out.exists() and not overwrite:
        raise InputError(f"{out} already exists. Choose another name with --out, or give --overwrite.")
    reading = Reading(fill_gaps=fill_gaps, clock=clock, date_order=date_order, decimal_mark=decimal_mark)
    try:
        settings = Settings(timezone=timezone, reading=reading)
    except ValidationError:
        raise InputError(f"--timezone {timezone!r} is not a time zone. Use a name such as America/New_York.") from None
    choices = load.Choices(settings, column or (), zone or (), _renames(rename or []), hour_ending)
    table, findings = load.import_load(files, choices, out.name)
    write_table(table, out, timezone)
    show_findings(findings)
    show_load(table, timezone, out)


def _renames(pairs: list[str]) -> dict[str, str]:
    renames: dict[str, str] = {}
    for pair in pairs:
        old, _, new = (part.strip() for part in pair.partition("="))
        if not old or not new or renames.setdefault(old, new) != new:
            raise InputError(f"--rename {pair!r} must be OLD=NEW, such as SEMASS=SEMA, and name each zone once.")
    return renames
