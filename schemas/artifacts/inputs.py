"""The case's tables as the load stage stores them, from the same descriptions that the readers use."""

import pandas as pd
from pandera.pandas import Check, Column, DataFrameSchema

from tiebenefits.schemas import columns
from tiebenefits.schemas.case import TABLES


def _column(described: columns.Column) -> Column:
    if described.kind not in ("number", "fraction", "integer"):
        flag = "boolean" if described.default is None else bool
        return Column({"text": str, "flag": flag}.get(described.kind), nullable=not described.required)
    limits = ((Check.ge, described.minimum), (Check.le, described.maximum))
    return Column(checks=[check(limit) for check, limit in limits if limit is not None], nullable=True)


def _has_no_gaps(table: pd.DataFrame) -> bool:
    return bool(table.notna().all(axis=None))


INPUT_TABLES: dict[str, DataFrameSchema] = {
    name: DataFrameSchema(
        {column.name: _column(column) for column in table.columns},
        checks=[Check(_has_no_gaps)] if name in ("load", "profiles") else [],
        name=name,
    )
    for name, table in TABLES.items()
}
