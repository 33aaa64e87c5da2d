"""The tables that say what limits the tie benefits."""

from pandera.pandas import Check, Column, DataFrameSchema

_CAUSES = ("full", "out", "zero limit", "no spare", "short itself", "took help", "stores low", "out of reach")
_SHARE = Column(float, Check.in_range(0, 1 + 1e-9))
_COLUMNS = {
    "limited_by": {
        "kind": Column(str, Check.isin(("tie", "interface", "link", "supply"))),
        "name": Column(str),
        "cause": Column(str, Check.isin(_CAUSES)),
        "own": Column(bool),
        "share": _SHARE,
    },
    "help_duration": {
        "area": Column(str),
        "share_of_hours": _SHARE,
        "deliverable_mw": Column(float, Check.ge(0)),
        "tie_limit_mw": Column(float, Check.ge(0)),
    },
}

LIMIT_TABLES = {name: DataFrameSchema(columns, name=name, strict=True) for name, columns in _COLUMNS.items()}
