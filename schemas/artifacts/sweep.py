"""The tables of a sweep. A blank `value` is an interface with no limit."""

from pandera.pandas import Check, Column, DataFrameSchema

_SIZE = Column(float, Check.ge(0), nullable=True)
_POINT = {"value": _SIZE, "as_given": Column(bool)}

_COLUMNS = {
    "sweep": {
        "scope": Column(str, Check.isin(["total", "area", "tie"])),
        "name": Column(str),
        "final_mw": Column(float, Check.ge(0)),
        "se_mw": _SIZE,
        "change_mw": Column(float, nullable=True),
        "change_se_mw": _SIZE,
    },
    "sweep_points": {
        "reached": Column(bool),
        "initial_total_mw": _SIZE,
        "isolated_lole": _SIZE,
        "problem": Column(str),
    },
    "sweep_calibration": {
        "area": Column(str),
        "proxy_mw": _SIZE,
        "adjustment_mw": Column(float),
        "adjustment_se_mw": _SIZE,
        "lole": _SIZE,
    },
}

SWEEP_TABLES = {name: DataFrameSchema(_POINT | columns, name=name, strict=True) for name, columns in _COLUMNS.items()}
