"""The tables of a capacity value study. *Risk* is LOLE in days a year, or EUE in MWh a year."""

from pandera.pandas import Check, Column, DataFrameSchema

_NAME = Column(str)
_MEASURED = Column(float, Check.ge(0))
_MEASURED_OR_BLANK = Column(float, Check.ge(0), nullable=True)
_VALUES = ("elcc_mw", "elcc_se_mw", "elcc_share", "efc_mw", "efc_se_mw", "efc_share")

_COLUMNS = {
    "risk_by_block": {"risk": _MEASURED},
    "capacity_values": {
        "resource": _NAME,
        "members": Column(int, Check.gt(0)),
        "rating_mw": _MEASURED,
        "highest_mw": _MEASURED,
        **dict.fromkeys(_VALUES, _MEASURED_OR_BLANK),
        "risk_without": _MEASURED,
        "risk_without_se": _MEASURED,
        "elcc_years": Column(int, Check.gt(0)),
    },
    "capacity_value_zones": {"resource": _NAME, "zone": _NAME, "highest_mw": _MEASURED, "share": _MEASURED},
    "capacity_value_search": {
        "resource": _NAME,
        "measure": Column(str, Check.isin(["efc", "elcc"])),
        "firm_mw": _MEASURED,
        "risk": _MEASURED,
    },
}

CAPACITY_VALUE_TABLES = {name: DataFrameSchema(columns, name=name, strict=True) for name, columns in _COLUMNS.items()}
