"""A case's table in one fixed order, so that how a file is sorted changes neither its hash nor what is reused."""

import numpy as np
import pandas as pd


def canonical(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """Rows keep their order only where it has a meaning: for hours, and for operators' steps."""
    frame = frame[sorted(frame.columns, key=str)]
    if frame.columns.empty or "timestamp" in frame or name == "emergency_steps":
        return frame
    return frame.iloc[np.lexsort([_ranks(column) for _, column in frame.items()][::-1])]


def _ranks(column: pd.Series) -> np.ndarray:
    if column.dtype == object or isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object).map(repr)
    return pd.factorize(column, sort=True)[0]
