"""The tables that say what moves the tie benefits, and why they changed."""

from pandera.pandas import Check, Column, DataFrameSchema

_CHANGE = {"change_mw": Column(float), "change_se_mw": Column(float, Check.ge(0))}

_COLUMNS = {
    "sensitivities": {
        "kind": Column(str, Check.isin(["tie", "interface", "load"])),
        "name": Column(str),
        "step": Column(float, Check.gt(0)),
        "scope": Column(str, Check.isin(["total", "area"])),
        "of": Column(str),
    },
    "changes_by_group": {
        "group": Column(str),
        "scope": Column(str, Check.isin(["total", "area", "tie"])),
        "name": Column(str),
    },
}

EXPLAIN_TABLES = {
    name: DataFrameSchema(columns | _CHANGE, name=name, strict=True, coerce=True) for name, columns in _COLUMNS.items()
}
