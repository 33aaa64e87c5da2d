"""The stored hours at risk."""

import pandas as pd
from pandera.pandas import Check, Column, DataFrameSchema


def _outages_are_counts(table: pd.DataFrame) -> bool:
    # One check for all of them: a column for each of hundreds of zones would cost more than drawing them.
    outages = table.filter(like="outage_").to_numpy()
    return bool(outages.dtype == "int32" and outages.min(initial=0) >= 0)


HOURS_AT_RISK = DataFrameSchema(
    {
        "year": Column("int32", Check.ge(0)),
        "hour": Column("int32", Check.ge(0)),
        "levels": Column("int64", Check.gt(0)),  # a bit for each load level at which the hour is at risk
        "starts": Column("int64", Check.ge(0)),  # a bit for each at which storage carries nothing into it
        "ample": Column("int64", Check.ge(0)),  # a bit for each at which the reservoirs never run low that year
    },
    checks=Check(_outages_are_counts),
    name="hours_at_risk",
)
