"""Interconnection capability credits (HQICCs): one tie's benefits, month by month, split among its rights holders."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings

_SHARE_TOLERANCE = 1e-3


def credits(
    summary: Mapping[str, Any],
    rights_holders: pd.DataFrame,
    settings: Settings,
    summer: Mapping[str, Any] | None = None,
    winter: Mapping[str, Any] | None = None,
) -> dict[str, pd.DataFrame]:
    """The tables `hqicc` and, with rights holders, `hqicc_holders`. None at all without `allocation.hqicc_tie`.

    `summary`, `summer` and `winter` are summaries from `allocate`. A season that has none takes the annual value.
    """
    tie = settings.allocation.hqicc_tie
    if tie is None:
        return {}
    if tie not in summary["ties"]:
        message = f'allocation.hqicc_tie is "{tie}", which is not a tie. The ties are {", ".join(summary["ties"])}.'
        raise InputError(Problem(message, "study.toml"))
    rows = []
    for month in range(1, 13):
        season, study = ("summer", summer) if month in settings.simulation.summer_months else ("winter", winter)
        if study is None:
            season, study = "annual", summary
        rows.append({"month": month, "tie": tie, "study": season, "hqicc_mw": float(study["ties"][tie]["final_mw"])})
    monthly = pd.DataFrame(rows)
    if rights_holders.empty:
        return {"hqicc": monthly}
    return {"hqicc": monthly, "hqicc_holders": _split(monthly, rights_holders)}


def _split(monthly: pd.DataFrame, rights_holders: pd.DataFrame) -> pd.DataFrame:
    total = math.fsum(rights_holders["share"])
    if not abs(total - 1) <= _SHARE_TOLERANCE:
        raise InputError(Problem(f"the shares sum to {total:g}, and must sum to 1.", "rights_holders", column="share"))
    split = rights_holders[["holder", "share"]].merge(monthly[["month", "hqicc_mw"]], how="cross")
    # Shares typed as 0.3333 still hand out the whole credit.
    return split.assign(share=split["share"].astype(float), hqicc_mw=split["hqicc_mw"] * split["share"] / total)
