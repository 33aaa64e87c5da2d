"""The tables of an allocation. `ALLOCATION_TABLES` maps each table's name to its schema."""

from pandera.pandas import Check, Column, DataFrameSchema

_TEXT = Column(str)
_SIGNED_MW = Column(float)
_MW = Column(float, Check.ge(0))
_MW_OR_BLANK = Column(float, Check.ge(0), nullable=True)
_WHOLE_MW = Column(int, Check.ge(0))
_SHARE = Column(float, Check.in_range(0, 1))
_MONTH = Column(int, Check.in_range(1, 12))

_AREA = {"area": _TEXT}
_TIE = {"area": _TEXT, "tie": _TEXT}
_FINAL = {"final_mw": _MW, "rounded_mw": _WHOLE_MW, "se_mw": _MW_OR_BLANK}
_BENEFITS = {"average_mw": _SIGNED_MW, "initial_mw": _MW, "capped_mw": _MW} | _FINAL
_PAIRS = {
    "with_state": _TEXT,
    "without_state": _TEXT,
    "with_mw": _SIGNED_MW,
    "without_mw": _SIGNED_MW,
    "difference_mw": _SIGNED_MW,
}
_SCALING = {
    "pairs": Column(int, Check.ge(1)),
    "average_mw": _SIGNED_MW,
    "by_capability": Column(bool),
    "weight": _MW,  # the average, or 0 if that is negative; the import capability where `by_capability`
    "share": _SHARE,  # the weight over the sum of its group's weights
    "group_mw": _MW,  # what is being shared: the initial total, or the area's initial value
    "initial_mw": _MW,
}


def _table(name: str, description: str, columns: dict[str, Column]) -> DataFrameSchema:
    return DataFrameSchema(columns, name=name, description=description, strict=True, ordered=True)


_SCHEMAS = (
    _table(
        "total_benefits",
        "Processes 2 and 7 and the upper limit, in one row.",
        {
            "method": _TEXT,
            "cut_none_mw": _SIGNED_MW,
            "cut_all_mw": _SIGNED_MW,
            "initial_mw": _MW,
            "capped_mw": _MW,
            "upper_limit_mw": _MW_OR_BLANK,
            "limit_factor": _SHARE,
        }
        | _FINAL,
    ),
    _table("area_benefits", "Each neighbour after Process 3, Process 6 and the upper limit.", _AREA | _BENEFITS),
    _table(
        "tie_benefits",
        "Each tie after Process 4, Process 5 and the upper limit, and the capability left for capacity imports.",
        _TIE | _BENEFITS | {"left_for_imports_mw": _MW, "left_for_new_imports_mw": _MW},
    ),
    _table("area_pairs", "Process 3: the pairs of states behind each neighbour's average.", _AREA | _PAIRS),
    _table("area_scaling", "Process 3: the averages scaled to the total.", _AREA | _SCALING),
    _table("tie_pairs", "Process 4: the pairs of states behind each tie's average.", _TIE | _PAIRS),
    _table("tie_scaling", "Process 4: the averages scaled to their area's value.", _TIE | _SCALING),
    _table(
        "import_caps",
        "Process 5: each tie against the capability that capacity imports leave.",
        _TIE | dict.fromkeys(("initial_mw", "import_capability_mw", "imports_mw", "remaining_mw", "capped_mw"), _MW),
    ),
    _table("ties", "The ties, as `allocate` reads them.", {"tie": _TEXT, "area": _TEXT, "import_capability_mw": _MW}),
    _table(
        "imports",
        "The capacity imports, as `allocate` reads them.",
        {"name": _TEXT, "tie": _TEXT, "mw": _MW, "icr_mw": _MW_OR_BLANK},
    ),
    _table(
        "hqicc",
        "The capability credits in each month, and the study that they come from.",
        {
            "month": _MONTH,
            "tie": _TEXT,
            "study": Column(str, Check.isin(["annual", "summer", "winter"])),
            "hqicc_mw": _MW,
        },
    ),
    _table(
        "hqicc_holders",
        "Each rights holder's credits in each month.",
        {"holder": _TEXT, "share": _SHARE, "month": _MONTH, "hqicc_mw": _MW},
    ),
    _table(
        "changes",
        "A reconfiguration's figures beside those of the result that it adjusts.",
        {
            "scope": Column(str, Check.isin(["total", "area", "tie"])),
            "name": _TEXT,
            "earlier_mw": _MW,
            "final_mw": _MW,
            "change_mw": _SIGNED_MW,
        },
    ),
)

ALLOCATION_TABLES: dict[str, DataFrameSchema] = {str(schema.name): schema for schema in _SCHEMAS}
