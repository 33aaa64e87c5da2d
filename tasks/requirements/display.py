"""The main figures, as the terminal, the report and the Prefect UI show them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.report import Column, Headline, Table
from tiebenefits.tasks.outputs.terminal import show_result


def mw(name: str, header: str) -> Column:
    return Column(f"{name}_mw", header, ",.1f", se=f"{name}_se_mw")


def headline_tables(tables: Mapping[str, pd.DataFrame]) -> dict[str, Table]:
    """By the name of the result table."""
    columns = [Column("figure", ""), Column("mw", "MW", ",.1f", se="se_mw")]
    shown = {"icr": Table(tables["icr"], columns, "Installed Capacity Requirement")}
    if (zones := tables.get("zonal_requirements")) is not None:
        figures = [mw("resources", "Resources"), *(mw(name, name.upper()) for name in ("lra", "tsa", "lsr", "mcl"))]
        shown["zonal_requirements"] = Table(zones, [Column("capacity_zone"), *figures], "Capacity zones, MW")
    if (changes := tables.get("icr_changes")) is not None:
        figures = [mw("previous", "Last year"), mw("current", "This year"), mw("effect", "Effect on ICR")]
        columns = [Column("assumption"), *figures, Column("icr_mw", "ICR", ",.1f")]
        shown["icr_changes"] = Table(changes, columns, "Change since last year, MW")
    return shown


def reserves_headline(figures: Mapping[str, Any]) -> Headline:
    se = figures["resulting_reserves_se"]
    return Headline("Resulting reserves", 100 * figures["resulting_reserves"], "%", se and 100 * se, ".2f")


def show_requirements(result: Result, out: Path | None = None) -> None:
    icr, *others = headline_tables(result.tables).values()
    show_result(result, icr, "", reserves_headline(result.summary["requirements"]), *others, out=out)
