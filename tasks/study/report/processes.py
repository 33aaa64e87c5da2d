"""Processes 2 to 7, with every number that a reader needs to redo them on a calculator."""

import pandas as pd

from tiebenefits.tasks.outputs.report.formatting import is_blank, number
from tiebenefits.tasks.outputs.report.model import Column, Formula, Section, Table
from tiebenefits.tasks.study.report.material import FINE, WHOLE, Blocks, Material, added, fine
from tiebenefits.tasks.study.report.states import named_states

_MAX_PAIRS = 64


def process_2(material: Material) -> Blocks:
    if not material.has("total_benefits"):
        return []
    total = material.tables["total_benefits"].iloc[0]
    arithmetic = f"{fine(total['cut_none_mw'])} − {fine(total['cut_all_mw'])}"
    return [
        "The total is the equivalent MW with every tie in, less that with every tie cut. From here on, figures are "
        "shown to 0.01 MW and carried in full, so a check by hand may differ in the last digit.",
        Formula("Initial total", "Cut none − Cut all", arithmetic, f"{fine(total['initial_mw'])} MW"),
    ]


def process_3(material: Material) -> Blocks:
    if not material.has("area_pairs", "area_scaling"):
        return []
    rule = (
        "A neighbour is worth what is lost when its ties alone are cut."
        if _is_marginal(material)
        else "Each pair of states differs only in one neighbour's ties, with every other neighbour wholly in or wholly "
        "out. The neighbour's average is the simple mean of the differences."
    )
    pairs, scaling = _numbered(material, "area_pairs"), material.tables["area_scaling"]
    return [
        f"{rule} The averages are then scaled to sum to the total.",
        *(Section(area, _averaging(pairs, scaling, "area", area)) for area in scaling["area"]),
        Section("Scaling to the total", _scaling(scaling, "area")),
    ]


def process_4(material: Material) -> Blocks:
    if not material.has("tie_pairs", "tie_scaling"):
        return []
    rule = (
        "A tie is worth what is lost when it alone is cut."
        if _is_marginal(material)
        else "Each pair of states differs only in one tie. Other ties to the same neighbour are switched singly, and "
        "other neighbours whole."
    )
    pairs = _numbered(material, "tie_pairs")
    blocks: Blocks = [f"{rule} The averages are then scaled to sum to the neighbour's value from Process 3."]
    for area, own in material.tables["tie_scaling"].groupby("area", sort=False):
        if len(own) == 1:
            only = own.iloc[0]
            inner: Blocks = [
                "Its only tie takes its whole value.",
                Formula(only["tie"], f"{fine(only['initial_mw'])} MW"),
            ]
        else:
            inner = [block for tie in own["tie"] for block in _averaging(pairs, own, "tie", tie)]
            inner += _scaling(own, "tie")
        blocks.append(Section(str(area), inner))
    return blocks


def _is_marginal(material: Material) -> bool:
    return material.has("total_benefits") and material.tables["total_benefits"]["method"].iloc[0] == "marginal"


def _numbered(material: Material, name: str) -> pd.DataFrame:
    """Put each state's number in Process 1 before its name."""
    pairs = material.tables[name]
    if not material.has("states", "ties"):
        return pairs
    states = named_states(material)
    labels = {row["state"]: f"{row['number']}. {row['label']}" for row in states.to_dict("records")}
    return pairs.assign(
        **{side: [labels.get(state, state) for state in pairs[side]] for side in ("with_state", "without_state")}
    )


def _averaging(pairs: pd.DataFrame, scaling: pd.DataFrame, level: str, name: str) -> Blocks:
    own = pairs[pairs[level] == name]
    average_mw = scaling["average_mw"][scaling[level] == name].iloc[0]
    columns = [
        Column("with_state", f"State with {name}", width_percent=34),
        Column("with_mw", "MW", FINE, width_percent=9),
        Column("without_state", "State without", width_percent=36),
        Column("without_mw", "MW", FINE, width_percent=9),
        Column("difference_mw", "Difference", FINE, width_percent=12),
    ]
    total_mw = own["difference_mw"].sum()
    return [
        Table(own, columns, total={"with_state": "Sum", "difference_mw": total_mw}, max_rows=_MAX_PAIRS),
        Formula(f"Average of {name}", f"{fine(total_mw)} ÷ {len(own)}", f"{fine(average_mw)} MW"),
    ]


def _scaling(group: pd.DataFrame, level: str) -> Blocks:
    weights = group["weight"].sum()
    blocks: Blocks = []
    by_capability = group["by_capability"].any()
    if by_capability:
        blocks.append(
            "No average is positive, so the value is shared by import capability, or evenly if there is none."
        )
    elif (group["average_mw"] < 0).any():
        blocks.append("A negative average counts as zero.")
    blocks.append(
        Formula("Sum of weights" if by_capability else "Sum of averages", added(group["weight"]), fine(weights))
    )
    for row in group.to_dict("records"):
        arithmetic = f"{fine(row['group_mw'])} × {fine(row['weight'])} ÷ {fine(weights)}"
        blocks.append(Formula(row[level], arithmetic, f"{fine(row['initial_mw'])} MW"))
    return blocks


def process_5(material: Material) -> Blocks:
    if not material.has("import_caps"):
        return []
    caps = material.tables["import_caps"]
    binding = caps["capped_mw"] < caps["initial_mw"] - 1e-9
    columns: list[Column | str] = [
        "tie",
        Column("import_capability_mw", format=FINE),
        Column("imports_mw", "Less capacity imports, MW", FINE),
        Column("remaining_mw", format=FINE),
        Column("initial_mw", "From Process 4, MW", FINE),
        Column("capped_mw", "The smaller, MW", FINE),
    ]
    outcome = f"The cap binds on {', '.join(caps['tie'][binding])}." if binding.any() else "Here no cap binds."
    blocks: Blocks = [
        "A tie is worth no more than the import capability that capacity imports leave on it, which is never below "
        f"zero. What is cut off goes to no other tie. {outcome}",
        Table(caps, columns),
    ]
    if material.has("imports"):
        imports = [Column("name", "Import"), Column("tie"), Column("mw", "Qualified MW", FINE)]
        blocks.append(Table(material.tables["imports"], imports, "Capacity imports"))
    return blocks


def process_6(material: Material) -> Blocks:
    if not material.has("tie_benefits"):
        return []
    groups = material.tables["tie_benefits"].groupby("area", sort=False)
    return ["Each neighbour is worth the sum of its ties.", *(_sum(str(area), own, "tie") for area, own in groups)]


def _sum(label: str, parts: pd.DataFrame, level: str) -> Formula:
    terms = [added(parts["capped_mw"])] if len(parts) > 1 else []
    return Formula(label, " + ".join(parts[level]), *terms, f"{fine(parts['capped_mw'].sum())} MW")


def process_7(material: Material) -> Blocks:
    if not material.has("total_benefits", "area_benefits", "tie_benefits"):
        return []
    total, areas = material.tables["total_benefits"].iloc[0], material.tables["area_benefits"]
    blocks: Blocks = ["The total is the sum of the neighbours.", _sum("Total", areas, "area")]
    limited = total["limit_factor"] < 1
    if limited:
        arithmetic = f"{fine(total['upper_limit_mw'])} ÷ {fine(total['capped_mw'])}"
        blocks.append("That is above the upper operational limit, so every neighbour and tie is scaled down.")
        blocks.append(Formula("Factor", arithmetic, number(total["limit_factor"], ".6f")))
    elif not is_blank(total["upper_limit_mw"]):
        blocks.append(f"That is within the upper operational limit of {fine(total['upper_limit_mw'])} MW.")
    columns = [
        Column("area", "Neighbour"),
        *[Column("capped_mw", "Before the limit, MW", FINE)] * bool(limited),
        Column("final_mw", format=FINE),
        Column("rounded_mw", format=WHOLE),
    ]
    return [
        *blocks,
        Table(areas, columns, total={**total.to_dict(), "area": "Total"}),
        Table(material.tables["tie_benefits"], [Column("tie"), *columns]),
        "Rounding is for display alone. It goes by largest remainder, neighbours first and then each one's ties.",
    ]
