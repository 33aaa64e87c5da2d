"""Probabilities, weights and shares that must sum to 1."""

from collections.abc import Iterator

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import file_of
from tiebenefits.schemas.errors import Problem

# Enough for thirds written to six decimals, and too little to move a result.
SUM_TOLERANCE = 1e-5


def not_summing_to_one(case: Case, table: str, values: pd.Series, what: str) -> Iterator[Problem]:
    total = values.sum(skipna=False)
    if len(values) and abs(total - 1) > SUM_TOLERANCE:
        message = f"{what} sum to {total:.7g}. Make them sum to 1."
        yield Problem(message, file_of(case, table), int(values.index[0]), str(values.name))


def weather_weights(case: Case) -> Iterator[Problem]:
    return not_summing_to_one(case, "weather_years", case["weather_years"]["weight"], "the weights")


def holders_shares(case: Case) -> Iterator[Problem]:
    return not_summing_to_one(case, "rights_holders", case["rights_holders"]["share"], "the shares")
