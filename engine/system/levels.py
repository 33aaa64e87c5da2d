"""Load levels: a probability each, and a multiplier for each month and area."""

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.schemas.case import Case


def levels_from_percentiles(percentiles: pd.DataFrame) -> pd.DataFrame:
    """Each percentile stands for the range up to halfway to its neighbours; the outer two take the tails."""
    points = np.unique(percentiles["percentile"])
    probability = np.diff(np.r_[0, (points[1:] + points[:-1]) / 2, 100]) / 100
    median = percentiles[percentiles["percentile"] == 50].set_index("area")["peak_mw"]
    return pd.DataFrame(
        {
            "level": percentiles["percentile"].map("{:g}".format),
            "probability": probability[np.searchsorted(points, percentiles["percentile"])],
            "area": percentiles["area"],
            "multiplier": percentiles["peak_mw"] / percentiles["area"].map(median),
            "month": np.nan,
        }
    )


def load_levels(case: Case, areas: list[str]) -> tuple[Floats, Floats]:
    """Probabilities, and multipliers by (level, month, area), from the highest level to the lowest."""
    table = levels_from_percentiles(case["load_percentiles"]) if len(case["load_percentiles"]) else case["load_levels"]
    table = table[table["probability"] > 0]
    if table.empty:
        return np.ones(1), np.ones((1, 12, len(areas)))
    probability = table.groupby("level")["probability"].max()
    multiplier = np.ones((len(probability), 12, len(areas)))
    rows = table.sort_values("month", na_position="first")[["level", "area", "month", "multiplier"]]
    for level, area, month, value in rows.itertuples(index=False):
        months = slice(None) if pd.isna(month) else int(month) - 1
        multiplier[probability.index.get_loc(level), months, areas.index(area)] = value
    order = np.argsort(-multiplier.mean(axis=(1, 2)), kind="stable")
    return probability.to_numpy()[order] / probability.sum(), multiplier[order]
