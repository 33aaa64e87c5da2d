"""Complete the `ties` table from the links."""

from dataclasses import replace

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.network import implied_ties


def with_ties(case: Case) -> Case:
    """Give `ties` a row for each tie, with its area and import capability."""
    implied, given = implied_ties(case), case["ties"]
    if implied.empty:
        return case
    names = list(given["tie"]) if set(implied.index) <= set(given["tie"]) else list(implied.index)
    implied = implied.reindex(names)
    stated = given.set_index("tie")["import_capability_mw"].reindex(names)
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
    case = case.with_tables(ties=ties)
    if "states" not in case.tables:
        return case
    states = case["states"]
    return replace(
        case, tables={**case.tables, "states": states[[*states.columns.difference(names, sort=False), *names]]}
    )
