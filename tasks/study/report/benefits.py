"""The answer: tie benefits by neighbour and tie, and the other cuts of them."""

import calendar
from collections.abc import Mapping
from typing import Any

import pandas as pd

from tiebenefits.tasks.outputs.report.charts import bar_chart
from tiebenefits.tasks.outputs.report.formatting import estimate, listed
from tiebenefits.tasks.outputs.report.model import Column, Headline, Table
from tiebenefits.tasks.outputs.report.network import tie_drawing
from tiebenefits.tasks.study.report.material import WHOLE, Blocks, Material


def results(material: Material) -> Blocks:
    if not material.has("tie_benefits", "import_caps"):
        return []
    caps = material.tables["import_caps"][["tie", "import_capability_mw", "imports_mw"]]
    ties = material.tables["tie_benefits"].merge(caps, on="tie")
    ties = pd.concat([own for _, own in ties.groupby("area", sort=False)])
    total = {"area": "Total", "se_mw": material.summary.get("total_se_mw")}
    total |= {
        name: ties[name].sum() for name in ("rounded_mw", "import_capability_mw", "imports_mw", "left_for_imports_mw")
    }
    rows = [_with_interval(row) for row in ties.to_dict("records")]
    uncertain = total["se_mw"] is not None
    columns: list[Column | str] = [
        Column("area", "Neighbour"),
        "tie",
        Column("rounded_mw", "Tie benefits, MW", WHOLE),
        *([Column("se_mw", "Standard error, MW"), Column("interval", "95% interval, MW", align="right")] * uncertain),
        Column("import_capability_mw", format=WHOLE),
        Column("imports_mw", "Capacity imports, MW"),
        Column("left_for_imports_mw", "Capability less benefits, MW"),
    ]
    text = (
        f"Tie benefits are the firm capacity that would make {material.subject} as reliable alone as it is with "
        "emergency help from its neighbours. Whole MW are rounded so that they add up."
    )
    if uncertain:
        text += " Intervals cover sampling error only, not doubt about the inputs."
    drawing = tie_drawing(ties, material.study_area, material.colours)
    return [text, drawing, Table(pd.DataFrame(rows), columns, total=_with_interval(total))]


def _with_interval(row: Mapping[Any, Any]) -> dict[Any, Any]:
    return {**row, "interval": Headline("", row["rounded_mw"], se=row["se_mw"]).interval}


def changes(material: Material) -> Blocks:
    if not material.has("changes"):
        return []
    text = "The states keep their equivalent MW. Only capacity imports, import capability and the upper limit are new."
    table = material.tables["changes"]
    columns = [Column("name", "Tie benefits"), Column("earlier_mw"), Column("final_mw", "Now, MW"), Column("change_mw")]
    return [text, Table(table.assign(name=list(map(scoped, table["scope"], table["name"]))), columns)]


def scoped(scope: str, name: str) -> str:
    """An area and a tie may share a name."""
    return "Total" if scope == "total" else f"{name} ({scope})"


def by_season(material: Material) -> Blocks:
    if not material.has("by_season"):
        return []
    table = material.tables["by_season"]
    targets = table.drop_duplicates("season")
    shares = " and ".join(
        f"{lole:.4g} in {name}" for name, lole in zip(targets["season"], targets["target_lole"], strict=True)
    )
    return [f"Each season is a study of its own, with a target LOLE of {shares}.", side_by_side(table, "season")]


def by_weather_year(material: Material) -> Blocks:
    if not material.has("by_weather_year"):
        return []
    table = material.tables["by_weather_year"]
    totals = table[table["scope"] == "total"]
    names = [
        f"{year} (weight {weight:.3g})" for year, weight in zip(totals["weather_year"], totals["weight"], strict=True)
    ]
    years = list(totals["weather_year"])
    return [
        "Tie benefits are not linear in risk, so the overall value need not be the weighted mean of these.",
        bar_chart(names, totals["final_mw"], "Total tie benefits, MW", "Lines are 95% intervals.", se=totals["se_mw"]),
        *(
            side_by_side(table[table["weather_year"].isin(years[start : start + 6])], "weather_year")
            for start in range(0, len(years), 6)
        ),
    ]


def side_by_side(table: pd.DataFrame, by: str) -> Table:
    """A row for the total, each neighbour and each tie, and a column for each season or weather year."""
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for row in table.to_dict("records"):
        cells = rows.setdefault((row["scope"], row["name"]), {"label": scoped(row["scope"], row["name"])})
        cells[f"at {row[by]}"] = estimate(row["final_mw"], row["se_mw"], WHOLE)
    columns = [
        Column(f"at {name}", f"{str(name).capitalize() if by == 'season' else name}, MW", align="right")
        for name in table[by].unique()
    ]
    return Table(pd.DataFrame(rows.values()), [Column("label", "Tie benefits"), *columns])


def capability_credits(material: Material) -> Blocks:
    if not material.has("hqicc"):
        return []
    monthly = material.tables["hqicc"]
    alike = monthly.groupby(["study", "hqicc_mw"], sort=False)["month"].agg(_months).reset_index()
    blocks: Blocks = [
        f"The benefits of {monthly['tie'].iloc[0]} are credited to its rights holders, month by month.",
        Table(
            alike,
            [
                Column("month", "Months"),
                Column("study", "From the study"),
                Column("hqicc_mw", "Credit in each month, MW"),
            ],
        ),
    ]
    if material.has("hqicc_holders"):
        split = material.tables["hqicc_holders"].merge(monthly[["month", "study"]], on="month")
        wide = split.pivot_table("hqicc_mw", ["holder", "share"], "study", sort=False).add_suffix("_credit_mw")
        columns: list[Column | str] = ["holder", Column("share", format=".2%"), *wide.columns]
        blocks.append(Table(wide.reset_index(), columns, "Each holder's credit in a month"))
    return blocks


def _months(months: "pd.Series[int]") -> str:
    """Such as "January to May and October to December"."""
    runs = months.groupby((months.diff() != 1).cumsum()).agg(["min", "max"]).to_numpy()
    return listed([" to ".join(calendar.month_name[month] for month in dict.fromkeys(run)) for run in runs])
