"""What a case implies but need not state."""

import pandas as pd

from tiebenefits.schemas.case import Case


def with_ties(case: Case) -> Case:
    """Give `ties` a row for each tie, with its area and import capability."""
    links, given = case["links"], case["ties"]
    links = links[links["tie"] != ""]
    if links.empty:
        return case
    area_of = dict(zip(case["zones"]["zone"], case["zones"]["area"], strict=True))
    inward = links["to_zone"].map(area_of) == case.settings.study_area
    implied = pd.DataFrame(
        {
            "area": links["from_zone"].where(inward, links["to_zone"]).map(area_of),
            "import_capability_mw": links["forward_mw"].where(inward, links["reverse_mw"]),
        }
    )
    implied = implied.groupby(links["tie"], sort=False).agg({"area": "first", "import_capability_mw": "sum"})
    names = list(given["tie"]) if set(implied.index) <= set(given["tie"]) else list(implied.index)
    implied = implied.reindex(names)
    stated = given.set_index("tie")["import_capability_mw"].reindex(names)
    # A tie that has no row in the table is numbered after those that have one.
    rows = dict(zip(given["tie"], given.index, strict=True))
    for name in names:
        rows.setdefault(name, max(rows.values(), default=1) + 1)
    ties = pd.DataFrame(
        {
            "tie": names,
            "import_capability_mw": stated.fillna(implied["import_capability_mw"]).to_numpy(),
            "area": implied["area"].to_numpy(),
        },
        index=[rows[name] for name in names],
    )
    return case.with_tables(ties=ties)
