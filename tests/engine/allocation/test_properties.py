"""What must hold for any table of states."""

import json
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from tests.engine.allocation.tables import figures, import_table, plain_final_mw, state_table, tie_table
from tiebenefits.engine.allocation import Allocated, allocate
from tiebenefits.schemas.settings import Allocation


class Trial(NamedTuple):
    states: pd.DataFrame
    ties: pd.DataFrame
    imports: pd.DataFrame
    settings: Allocation
    replicates: np.ndarray
    result: Allocated
    expected_mw: dict[str, float]


@pytest.fixture(scope="module", params=range(24))
def trial(request):
    """Up to six ties whose states are not monotone, often with equal values, and one tie that is worth nothing."""
    random = np.random.default_rng(request.param)
    rows = [(f"t{tie}", f"A{random.integers(3)}", 150 * random.integers(5)) for tie in range(random.integers(1, 6))]
    ties = tie_table(*rows, ("idle", f"A{random.integers(4)}", 0))
    values = {frozenset(): 0}
    spread = random.choice([2, 900])

    def worth(connected):
        return values.setdefault(connected - {"idle"}, 101 + int(random.integers(spread)))

    imports = {tie: int(random.integers(300)) for tie in ties["tie"] if random.random() < 0.3}
    method = str(random.choice(["state-average", "marginal"]))
    limit = int(random.integers(400)) if random.random() < 0.4 else None
    inputs = state_table(ties, worth), ties, import_table(imports), Allocation(method=method, upper_limit_mw=limit)
    replicates = inputs[0]["equivalent_mw"].to_numpy() * random.normal(1, 0.05, (20, len(inputs[0])))
    return Trial(
        *inputs, replicates, allocate(*inputs, replicates), plain_final_mw(ties, worth, imports, method, limit)
    )


def test_it_agrees_with_the_rules_in_exact_fractions(trial):
    assert figures(trial.result, "ties") == pytest.approx(trial.expected_mw)
    assert json.loads(json.dumps(trial.result.summary, allow_nan=False)) == trial.result.summary


def test_values_add_up(trial):
    summary = trial.result.summary
    for key in ("initial_mw", "final_mw", "rounded_mw"):
        for area, values in summary["areas"].items():
            assert sum(tie[key] for tie in summary["ties"].values() if tie["area"] == area) == pytest.approx(
                values[key]
            )
    assert sum(figures(trial.result, "areas", "initial_mw").values()) == pytest.approx(summary["initial_total_mw"])
    assert sum(figures(trial.result, "areas").values()) == pytest.approx(summary["total_mw"])
    assert abs(sum(figures(trial.result, "areas", "rounded_mw").values()) - summary["total_mw"]) <= 0.5 + 1e-8
    for values in (*summary["areas"].values(), *summary["ties"].values()):
        assert abs(values["rounded_mw"] - values["final_mw"]) < 1


def test_caps_hold_and_a_worthless_tie_gets_nothing(trial):
    imports = trial.imports.groupby("tie")["mw"].sum()
    summary = trial.result.summary
    for tie, _, capability_mw in trial.ties.to_numpy():
        assert 0 <= summary["ties"][tie]["final_mw"] <= max(capability_mw - imports.get(tie, 0), 0)
    limit = trial.settings.upper_limit_mw
    assert summary["total_mw"] <= (summary["initial_total_mw"] if limit is None else limit)
    assert [summary["ties"]["idle"][key] for key in ("average_mw", "final_mw", "rounded_mw")] == [0, 0, 0]


def test_order_changes_not_even_the_last_bit(trial):
    order = np.random.default_rng(0).permutation(len(trial.states))
    shuffled = trial.states.iloc[order, ::-1], trial.ties[::-1], trial.imports[::-1]
    result = allocate(*shuffled, trial.settings, trial.replicates[:, order])
    assert json.dumps(result.summary) == json.dumps(trial.result.summary)
    assert result.warnings == trial.result.warnings


def test_names_change_nothing(trial):
    names = sorted({*trial.ties["tie"], *trial.ties["area"]})
    new = {name: f"<{len(names) - place:02}>" for place, name in enumerate(names)}
    renamed = trial.states.rename(columns=new), trial.ties.replace(new), trial.imports.replace(new)
    result = allocate(*renamed, trial.settings, trial.replicates)
    for scope in ("areas", "ties"):
        for key in ("average_mw", "initial_mw", "final_mw", "se_mw"):
            assert figures(result, scope, key) == {new[k]: mw for k, mw in figures(trial.result, scope, key).items()}
