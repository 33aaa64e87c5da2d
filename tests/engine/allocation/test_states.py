"""Which states an allocation needs, and what it says when a table is wrong."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.allocation.tables import fca10, import_table, tie_table
from tiebenefits.engine.allocation import all_states, allocate, needed_state_count, needed_states, state_name
from tiebenefits.schemas.errors import InputError
from tiebenefits.schemas.settings import Allocation

METHODS = ["state-average", "marginal"]


def ties_of(sizes):
    return tie_table(*[(f"{area}-{tie}", f"{area}", 100) for area, size in enumerate(sizes) for tie in range(size)])


def test_states_are_listed_as_fca10_lists_them():
    states, ties, _ = fca10()
    assert all_states(ties).tolist() == states[ties["tie"]].astype(bool).to_numpy().tolist()


def test_state_names():
    names = [state_name(["a", "b", "c", "d"], state) for state in all_states(ties_of([4]))]
    assert names[:3] == ["Cut all", "Cut none", "Cut a"]
    assert (names[6], names[-1]) == ("Cut a & b", "Cut b, c & d")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sizes", [[], [1], [2], [3], [1, 1], [2, 1], [1, 2, 2], [4, 3, 1, 2]])
def test_needed_states_are_counted_without_listing_them(sizes, method):
    assert needed_state_count(ties_of(sizes), method) == len(needed_states(ties_of(sizes), method))


@pytest.mark.parametrize(("method", "count"), [("state-average", 24), ("marginal", 9)])
def test_the_needed_states_are_enough_and_all_are_read(method, count):
    states, ties, imports = fca10()
    needed = pd.DataFrame(needed_states(ties, method).astype(int), columns=ties["tie"]).merge(states)
    result = allocate(needed, ties, imports, Allocation(method=method))
    assert result.summary == allocate(states, ties, imports, Allocation(method=method)).summary
    pairs = pd.concat([result.tables["area_pairs"], result.tables["tie_pairs"]])
    assert len(needed) == len({"Cut all", *pairs["with_state"], *pairs["without_state"]}) == count


def test_missing_and_repeated_states_are_named_together():
    states, ties, imports = fca10()
    with pytest.raises(InputError) as error:
        allocate(pd.concat([states.drop(index=11), states[3:4]]), ties, imports, Allocation())
    assert '"Cut Phase II" appears more than once' in str(error.value)
    assert '"Cut Phase II & Highgate" is missing' in str(error.value)


def test_a_table_that_is_far_too_short_is_refused_without_listing_what_it_lacks():
    ties = ties_of([1] * 70)
    states = pd.DataFrame([[0] * 71, [1] * 71], columns=[*ties["tie"], "equivalent_mw"])
    with pytest.raises(InputError, match=f"needs {2**70:,} states"):
        allocate(states, ties, import_table({}), Allocation())


@pytest.mark.parametrize(
    ("table", "spoil", "message"),
    [
        (0, lambda states: states.drop(columns="Highgate"), "column Highgate: every tie needs a column"),
        (0, lambda states: states.replace({"Highgate": {1: 2}}), "column Highgate: every tie needs a column"),
        (0, lambda states: states.replace({1105: np.inf}), '"Cut Phase II" has no finite equivalent_mw'),
        (0, lambda states: states.assign(equivalent_mw=1990 - states["equivalent_mw"]), "1 marks a tie that is in"),
        (0, lambda states: states[:0], "4 more problems"),
        (1, lambda ties: ties[:0], "no ties"),
        (1, lambda ties: ties.replace({"Maritimes": ""}), '"New Brunswick" needs an area'),
        (1, lambda ties: ties.replace({700: np.nan}), '"New Brunswick" needs an import_capability_mw'),
        (1, lambda ties: pd.concat([ties, ties[:1]]), '"New Brunswick" appears more than once'),
        (2, lambda imports: imports.replace({"Highgate": "Higate"}), '"Higate" is not a tie'),
    ],
)
def test_bad_tables_are_refused(table, spoil, message):
    tables = fca10()
    tables[table] = spoil(tables[table])
    with pytest.raises(InputError, match=message):
        allocate(*tables, Allocation())
