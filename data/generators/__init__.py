"""Makes the tables of the bundled cases. `python -m tiebenefits.data.generators` writes them all again."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from tiebenefits.data.generators import coming_grid, icr_2014_15, new_england, rts79

GENERATORS: dict[str, Callable[[], dict[str, pd.DataFrame]]] = {
    "coming-grid": coming_grid.tables,
    "icr-2014-15": icr_2014_15.tables,
    "new-england": new_england.tables,
    "rts79": rts79.one_area,
    "rts79-two-areas": rts79.two_areas,
}


def write_tables(example: str, folder: Path) -> None:
    for name, table in GENERATORS[example]().items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n", encoding="utf-8")
