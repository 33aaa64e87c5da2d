"""Small allocation inputs, and a plain restatement of the rules in exact fractions."""

from fractions import Fraction
from itertools import combinations, product
from statistics import mean

import pandas as pd

from tiebenefits.data import example_path
from tiebenefits.engine.allocation import allocate
from tiebenefits.schemas.settings import Allocation


def fca10():
    return [pd.read_csv(example_path("fca10-published") / f"{name}.csv") for name in ("states", "ties", "imports")]


def tie_table(*rows):
    return pd.DataFrame(rows, columns=["tie", "area", "import_capability_mw"])


def import_table(mw_by_tie):
    return pd.DataFrame([(f"Over {tie}", tie, mw) for tie, mw in mw_by_tie.items()], columns=["name", "tie", "mw"])


def state_table(ties, worth):
    """All states. `worth` takes the set of ties that are in."""
    names = list(ties["tie"])
    rows = [
        (*flags, worth(frozenset(name for name, is_in in zip(names, flags, strict=True) if is_in)))
        for flags in product((0, 1), repeat=len(names))
    ]
    return pd.DataFrame(rows, columns=[*names, "equivalent_mw"])


def allocated(ties, worth, imports=None, **settings):
    return allocate(state_table(ties, worth), ties, import_table(imports or {}), Allocation(**settings))


def figures(result, scope, key="final_mw"):
    return {name: values[key] for name, values in result.summary[scope].items()}


def plain_final_mw(ties, worth, imports, method, upper_limit_mw):
    capability = dict(zip(ties["tie"], map(Fraction, ties["import_capability_mw"]), strict=True))
    areas = {area: frozenset(group["tie"]) for area, group in ties.groupby("area")}

    def average(own, others):
        sizes = [len(others)] if method == "marginal" else range(len(others) + 1)
        rests = [frozenset().union(*chosen) for size in sizes for chosen in combinations(others, size)]
        return mean(Fraction(worth(rest | own) - worth(rest)) for rest in rests)

    def shared(value, groups, outside):
        averages = [max(average(own, [other for other in groups if other != own] + outside), 0) for own in groups]
        capabilities = [sum(capability[tie] for tie in own) for own in groups]
        weights = next(each for each in (averages, capabilities, [1] * len(groups)) if any(each))
        return {own: Fraction(value) * weight / sum(weights) for own, weight in zip(groups, weights, strict=True)}

    final = {}
    for own, value in shared(worth(frozenset(capability)) - worth(frozenset()), list(areas.values()), []).items():
        outside = [other for other in areas.values() if other != own]
        for (tie,), mw in shared(value, [frozenset([tie]) for tie in own], outside).items():
            final[tie] = min(mw, max(capability[tie] - imports.get(tie, 0), 0))
    total = sum(final.values())
    factor = upper_limit_mw / total if upper_limit_mw is not None and total > upper_limit_mw else 1
    return {tie: float(mw * factor) for tie, mw in final.items()}
