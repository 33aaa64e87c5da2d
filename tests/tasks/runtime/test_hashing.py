from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from tiebenefits.schemas.settings import Simulation
from tiebenefits.tasks.inputs.canonical import canonical
from tiebenefits.tasks.runtime.store import digest

UNITS = pd.DataFrame(
    {
        "unit": ["b", "a", "c"],
        "mw": [1.0, np.nan, 0.0],
        "months": [(1, 2), None, (3,)],
        "start": pd.to_datetime(["2020-01-01", None, "2020-01-03"], utc=True),
    }
)


@dataclass
class Fleet:
    mw: np.ndarray


class Pair(NamedTuple):
    first: int
    second: np.ndarray


def test_different_content_gives_different_digests():
    values = [
        *(None, "", "1", 1, 1.5, True, b"1", (), {}, ("ab", "c"), ("a", "bc"), [[1], 2], [1, [2]], {1}, {"a": 1}),
        *(np.zeros(4), np.zeros((2, 2)), np.zeros(4, int), np.zeros(0), np.array(["a"]), np.array(0.0)),
        *(Fleet(np.ones(2)), Fleet(np.ones(3)), Pair(1, np.ones(2)), Pair(2, np.ones(2))),
        *(Simulation(), Simulation(seed=2), range(3), range(4)),
        *(UNITS, UNITS[::-1], UNITS.rename(columns={"mw": "kw"}), UNITS.assign(mw=[1.0, 0.0, 0.0]), UNITS[:0]),
    ]
    assert len({digest(value) for value in values}) == len(values)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (50, 50.0),
        (np.float64(0.1), 0.1),
        ({"a": 1, "b": 2}, {"b": 2, "a": 1}),
        (np.array([0.0, np.nan]), np.array([-0.0, -np.nan])),
        (np.arange(6).reshape(2, 3), np.asfortranarray(np.arange(6).reshape(2, 3))),
        (UNITS, UNITS.set_axis([7, 8, 9])),
        (UNITS, UNITS.astype({"unit": object, "start": "datetime64[ns, UTC]"})),
    ],
)
def test_how_a_value_is_held_does_not_matter(one, other):
    assert digest(one) == digest(other)


def test_a_table_digest_ignores_order_but_keeps_rows_together():
    def table_digest(table):
        return digest(canonical("units", table))

    assert table_digest(UNITS) == table_digest(UNITS.iloc[[2, 0, 1], ::-1])
    assert table_digest(UNITS) != table_digest(UNITS.assign(unit=["a", "b", "c"]))
    assert table_digest(UNITS) != table_digest(pd.concat([UNITS, UNITS[:1]]))


def test_a_path_is_refused():
    with pytest.raises(TypeError, match="what the file holds"):
        digest(Path("units.csv"))
