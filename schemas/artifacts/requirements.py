"""The tables that the searches for the capacity requirement store, and those of its result."""

from pandera.pandas import Check, Column, DataFrameSchema

_TEXT = Column(str)
_SIGNED = Column(float)
_SIGNED_OR_BLANK = Column(float, nullable=True)
_AMOUNT = Column(float, Check.ge(0))
_AMOUNT_OR_BLANK = Column(float, Check.ge(0), nullable=True)
_RATE = Column(float, Check.in_range(0, 1 + 1e-9))
_RISK = {"lole": _AMOUNT, "lole_se": _AMOUNT_OR_BLANK, "eue_mwh": _AMOUNT, "eue_mwh_se": _AMOUNT_OR_BLANK}


def _estimates(column: Column, *names: str) -> dict[str, Column]:
    return {key: kind for name in names for key, kind in ((f"{name}_mw", column), (f"{name}_se_mw", _AMOUNT_OR_BLANK))}


_COLUMNS: dict[str, dict[str, Column]] = {
    "curve": {"beyond_mw": _SIGNED, **_RISK, "eue_rise": _SIGNED, "eue_rise_se": _AMOUNT_OR_BLANK},
    "resampled": {"mw": _SIGNED, "lole": Column(float, Check.ge(0), required=False)},
    "icr": {"figure": _TEXT, "mw": _SIGNED, "se_mw": _AMOUNT_OR_BLANK},
    "icr_capacity": {"group": _TEXT, "mw": _SIGNED, "outage_rate": _RATE},
    "icr_tie_benefits": {"tie": _TEXT, "zone": _TEXT, "mw": _AMOUNT},
    "alcc_curve": {"peak_mw": _SIGNED, "lole": _AMOUNT, "lole_se": _AMOUNT_OR_BLANK},
    "zonal_requirements": {"capacity_zone": _TEXT, "peak_mw": _SIGNED, "resources_mw": _SIGNED}
    | {"tsa_mw": _AMOUNT_OR_BLANK}
    | _estimates(_SIGNED_OR_BLANK, "lra", "lsr", "mcl"),
    "lra_working": {"capacity_zone": _TEXT, "constraint": Column(str, Check.isin(["import", "export"]))}
    | dict.fromkeys(("limit_mw", "tie_benefits_mw", "proxy_mw", "lole"), _AMOUNT)
    | {"resources_mw": _SIGNED, "outage_rate": _RATE}
    | _estimates(_SIGNED, "surplus", "firm_load", "lra"),
    "tsa_working": {"capacity_zone": _TEXT, "contingency": _TEXT, "load_mw": _SIGNED, "resources_mw": _SIGNED}
    | dict.fromkeys(("loss_mw", "import_limit_mw", "unavailable_mw", "tsa_mw"), _AMOUNT),
    "mri_curves": {"scope": _TEXT, "capacity_zone": _TEXT, "capacity_mw": _AMOUNT, **_RISK}
    | {"mri_hours": _SIGNED, "mri_hours_se": _AMOUNT_OR_BLANK, "price_per_kw_month": _SIGNED_OR_BLANK},
    "icr_changes": {"assumption": _TEXT, "previous_mw": _SIGNED_OR_BLANK, "current_mw": _SIGNED_OR_BLANK}
    | _estimates(_SIGNED_OR_BLANK, "effect", "icr"),
}

REQUIREMENT_RESULTS = {name: DataFrameSchema(columns, name=name, strict=True) for name, columns in _COLUMNS.items()}
