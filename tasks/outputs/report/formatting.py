"""Numbers and column names as people read them."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any

import numpy as np
import pandas as pd

_UNITS = {"mw": "MW", "mwh": "MWh", "usd": "$", "ppm": "ppm"}
_ACRONYMS = {
    "alcc", "cone", "efc", "elcc", "eue", "hqicc", "icap", "icr", "lbmp", "lole", "lolh", "lra", "lsr", "mcl", "mri",
    "ntac", "se", "tcc", "tsa", "tsc",
}  # fmt: skip
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")
_RIGHT_TO_LEFT_END = re.compile(r"(?<=[\u0590-\u08ff])(?=: | \()")


def is_blank(value: Any) -> bool:
    return (
        value is None
        or value is pd.NA
        or value is pd.NaT
        or (isinstance(value, float | np.floating) and value != value)
    )


def is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def printable(text: object) -> str:
    """Text without control characters, which a terminal would obey."""
    return _CONTROL.sub("", str(text))


def left_to_right(text: str) -> str:
    """Without this mark, a name in Arabic or Hebrew draws in the figure after it, and "(15%)" reads "(%15)"."""
    return _RIGHT_TO_LEFT_END.sub("\u200e", text)


def listed(items: Sequence[str]) -> str:
    """`a, b and c`"""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def number(value: Any, spec: str = "") -> str:
    """`value` in a Python format such as ",.1f". With none, to about four figures. Blanks stay blank."""
    if is_blank(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.strftime("%Y-%m-%d" if value.time() == time() else "%Y-%m-%d %H:%M")
    if isinstance(value, date) or not is_number(value):
        return str(value)
    if math.isinf(value):
        return "unlimited" if value > 0 else "-unlimited"
    text = format(value, spec or (",.0f" if abs(value) >= 1000 else ".4g"))
    # A small negative number must not print as "-0.0".
    return text if re.search("[1-9]", text) else text.replace("-", "")


def exact(value: Any) -> str:
    """An input as it might have been typed, to twelve figures."""
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(exact, value))
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    return number(value, "d" if isinstance(value, int | np.integer) else ".12g")


def spec_for_error(se: float | None) -> str:
    """The format that stops at a standard error's first figure, or "" where there is no error to go by."""
    if se is None or is_blank(se) or not 1e-9 < se < math.inf:
        return ""
    return f",.{max(0, -math.floor(math.log10(se)))}f"


def estimate(value: float | None, se: float | None, spec: str = "") -> str:
    """`1.37 ± 0.01`. With no format, the standard error decides how many digits are worth showing."""
    digits = spec_for_error(se)
    if is_blank(value) or not digits:
        return number(value, spec)
    error = number(se, spec or digits)
    return f"{number(value, spec or digits)} ± {error if re.search('[1-9]', error) else number(se, digits)}"


def heading(name: str) -> str:
    """A readable header for a column or key: `net_icr_mw` becomes "Net ICR, MW"."""
    if not re.fullmatch("[a-z0-9_]+", name):
        return name
    *words, last = name.split("_")
    unit = _UNITS.get(last) if words else None
    text = " ".join(
        word.upper() if word in _ACRONYMS else _UNITS.get(word, word) for word in [*words, last][: -1 if unit else None]
    )
    return text[:1].upper() + text[1:] + (f", {unit}" if unit else "")


def default_format(name: str) -> str:
    """The format that a column's name suggests."""
    if name in ("year", "seed") or (name.endswith("_year") and "per_" not in name):
        return ".0f"
    if name == "mw" or name.endswith(("_mw", "_mwh")):
        return ",.1f"
    return ",.0f" if name.endswith("_usd") else ""


def error_names(name: str) -> tuple[str, ...]:
    """The names under which results keep the standard error of `name`, likeliest first."""
    own = (f"{name}_se", f"{name.removesuffix('_mw')}_se_mw")
    return (*own, "se_mw") if name in ("mw", "final_mw", "equivalent_mw") else own
