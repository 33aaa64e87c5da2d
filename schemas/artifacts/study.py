"""The tables that the stages of a tie benefits study hand to one another."""

from pandera.pandas import Check, Column, DataFrameSchema

from tiebenefits.schemas.artifacts.allocation import ALLOCATION_TABLES

_TEXT = Column(str)
_FLAG = Column(bool)
_DATE = Column("datetime64[ms]", coerce=True)
_COUNT = Column(int, Check.ge(0))
_SIGNED = Column(float)
_AMOUNT = Column(float, Check.ge(0))
_AMOUNT_OR_BLANK = Column(float, Check.ge(0), nullable=True)
_INDICES = {
    f"{name}{suffix}": _AMOUNT_OR_BLANK if suffix else _AMOUNT
    for name in ("lole", "lole_any_hour", "lole_daily_peak", "lolh", "eue_mwh")
    for suffix in ("", "_se")
} | {"eue_ppm": _AMOUNT_OR_BLANK}
_REPLICATES = {"replicate": _COUNT, "state": _COUNT, "equivalent_mw": _AMOUNT}

_COLUMNS: dict[str, dict[str, Column]] = {
    "calibration": {
        "area": _TEXT,
        "adjusted": _FLAG,
        "capacity_mw": _AMOUNT,
        "peak_load_mw": _SIGNED,
        "proxy_mw": _AMOUNT,
        "adjustment_mw": _SIGNED,
        "adjustment_se_mw": Column(float, Check.ge(0), required=False),
        "lole": _AMOUNT,
        "at_jump": _FLAG,
    },
    "calibration_zones": {
        "zone": _TEXT,
        "area": _TEXT,
        "capacity_mw": _AMOUNT,
        "proxy_units": _COUNT,
        "proxy_mw": _AMOUNT,
        "adjustment_mw": _SIGNED,
    },
    "calibration_steps": {"step": _COUNT, "years": _COUNT, "area": _TEXT, "adjustment_mw": _SIGNED, "lole": _AMOUNT},
    "variance_reduction": {"part": _TEXT, "years": _COUNT},
    "area_days": {"block": _COUNT, "area": _TEXT, "days": _AMOUNT},
    "reliability": {"area": _TEXT} | _INDICES,
    "reliability_zones": {"zone": _TEXT, "area": _TEXT} | _INDICES,
    "risk_by_hour": {
        "area": _TEXT,
        "month": Column(int, Check.in_range(1, 12)),
        "hour": Column(int, Check.in_range(0, 23)),
        "lolh": _AMOUNT,
        "eue_mwh": _AMOUNT,
    },
    "shortfall_events": {"area": _TEXT, "measure": _TEXT}
    | dict.fromkeys(("events_per_year", "mean", "p50", "p90", "p99", "largest"), _AMOUNT),
    "unserved_tail": {"area": _TEXT, "percentile": _AMOUNT, "eue_mwh": _AMOUNT, "mean_beyond_mwh": _AMOUNT},
    "steps_needed": {"area": _TEXT, "step": _TEXT, "days": _AMOUNT, "days_se": _AMOUNT_OR_BLANK},
    "store_use": dict.fromkeys(("unit", "zone", "area"), _TEXT)
    | {"shared": _FLAG, "power_mw": _AMOUNT, "energy_mwh": _AMOUNT}
    | {
        f"{name}{suffix}": _AMOUNT_OR_BLANK if suffix else _AMOUNT
        for name in ("own_area_mwh", "other_areas_mwh", "empty_hours")
        for suffix in ("", "_se")
    }
    | {"energy_years": _COUNT},
    "energy_limits": dict.fromkeys(("area", "short_area", "weather_year"), _TEXT)
    | {"month": Column(int, Check.in_range(1, 12))}
    | dict.fromkeys(("shortfall_hours", "energy_limited_hours", "energy_limited_mwh"), _AMOUNT),
    "search_check": {"state": _TEXT} | dict.fromkeys(("equivalent_mw", "lole", "simulated_lole", "error_mw"), _AMOUNT),
    "maintenance_schedule": dict.fromkeys(("unit", "zone", "weather_year"), _TEXT)
    | {"start": _DATE, "end": _DATE, "fixed": _FLAG},
    "state_days": {"block": _COUNT, "weather": _COUNT, "state": _COUNT, "days": _AMOUNT},
    "critical_days": {"block": _COUNT, "weather": _COUNT, "weight": _AMOUNT, "critical_mw": Column(float, Check.gt(0))},
    "state_details": {"state": _TEXT} | dict.fromkeys(("lole", "lole_se", "equivalent_mw", "se_mw"), _AMOUNT),
    "replicates": _REPLICATES,
    "isolated_curve": {"firm_mw": _AMOUNT, "lole": _AMOUNT},
    "weather_states": {"weather_year": _TEXT, "weight": _AMOUNT, "equivalent_mw": _AMOUNT},
    "weather_replicates": _REPLICATES | {"weather_year": _TEXT},
    "by_weather_year": {"weather_year": _TEXT, "weight": _AMOUNT, "scope": _TEXT, "name": _TEXT}
    | {"final_mw": _AMOUNT, "se_mw": _AMOUNT_OR_BLANK},
}

_STATES = DataFrameSchema(
    {
        "lole": _AMOUNT,
        "equivalent_mw": _AMOUNT,
        r"(?s)^(?!(?:lole|equivalent_mw)$).+": Column(int, Check.isin([0, 1]), regex=True),
    },
    name="states",
)

STUDY_TABLES: dict[str, DataFrameSchema] = {
    **{name: DataFrameSchema(columns, name=name, strict=True) for name, columns in _COLUMNS.items()},
    "states": _STATES,
    **ALLOCATION_TABLES,
}
