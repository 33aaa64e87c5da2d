"""`tiebenefits store size` and `tiebenefits store prune`."""

from typing import Annotated

import typer


def size() -> None:
    """Show where the store is and how much it holds."""
    import pandas as pd
    from rich.filesize import decimal

    from tiebenefits.tasks.outputs.report import Column, Table
    from tiebenefits.tasks.outputs.terminal import show_table
    from tiebenefits.tasks.runtime.environment import prefect_folder
    from tiebenefits.tasks.runtime.store import Store, upkeep

    store = Store()
    total = upkeep.usage(store)
    typer.echo(f"Store: {decimal(total.size)} for {total.results:,} task results, in {store.root}")
    typer.echo(f"Prefect's history: {decimal(upkeep.size_of(prefect_folder().rglob('*')))}, in {prefect_folder()}")
    if rows := [(stage, used.results, decimal(used.size)) for stage, used in upkeep.usage_by_stage(store).items()]:
        columns = [Column("stage"), Column("results", format=",d"), Column("size", align="right")]
        show_table(Table(pd.DataFrame(rows, columns=["stage", "results", "size"]), columns))


def prune(
    days: Annotated[int, typer.Option(min=0, help="Keep what a run used within this many days. 0 keeps nothing.")] = 30,
) -> None:
    """Remove stored work that has not been used lately. Results folders and the history of runs are kept."""
    from rich.filesize import decimal

    from tiebenefits.tasks.runtime.store import Store, upkeep

    store = Store()
    removed = upkeep.prune(store, days)
    left = upkeep.usage(store)
    typer.echo(f"Removed {removed.results:,} task results ({decimal(removed.size)}).")
    typer.echo(f"{left.results:,} remain ({decimal(left.size)}).")
