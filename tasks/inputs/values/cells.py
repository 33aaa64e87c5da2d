"""Work on each different cell of a column once, since a long table repeats its times and names."""

from typing import Any

import numpy as np
import pandas as pd


def is_untyped(cells: Any) -> bool:
    """Whether the cells are as they were written, and not yet numbers or times."""
    return cells.dtype.kind == "O"


def distinct(cells: Any) -> tuple[Any, np.ndarray]:
    """The different cells, and where among them each cell is."""
    if isinstance(cells, pd.Categorical):
        places, codes = pd.factorize(cells.codes)
        return cells.categories.to_numpy()[codes], places
    if cells.dtype == object and pd.api.types.infer_dtype(cells, skipna=False) != "string":
        # A workbook's TRUE equals its 1, but only one of them is a number.
        typed = np.fromiter(((type(cell), cell) if isinstance(cell, bool) else cell for cell in cells), object)
        places = pd.factorize(typed, use_na_sentinel=False)[0]
        return cells[np.unique(places, return_index=True)[1]], places
    places, different = pd.factorize(cells, use_na_sentinel=False)
    return different, places
