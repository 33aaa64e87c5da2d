"""The allocation's working as tables, from which each step can be redone by hand."""

from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.allocation.lookup import StateRows
from tiebenefits.engine.allocation.processes import MW, Scaling, remaining_capability
from tiebenefits.engine.allocation.rounding import largest_remainder, nearest_mw
from tiebenefits.engine.allocation.states import StatePairs
from tiebenefits.engine.allocation.working import Working
from tiebenefits.schemas.settings import Allocation


def tabulate(working: Working, rows: StateRows, ties: pd.DataFrame, settings: Allocation) -> dict[str, pd.DataFrame]:
    area_names = {"area": list(working.members)}
    tie_names = {"area": list(ties["area"]), "tie": list(ties["tie"])}
    rounded_total, rounded_areas, rounded_ties = _rounded(working, ties)
    area_mw = dict(zip(working.members, working.areas.initial_mw[0], strict=True))
    left_mw = working.capability_mw - working.tie_mw[0]
    return {
        "total_benefits": _total(working, settings, rounded_total),
        "area_benefits": pd.DataFrame(
            area_names | _benefits(working.areas, working.capped_area_mw, working.area_mw, rounded_areas)
        ),
        "tie_benefits": pd.DataFrame(
            tie_names | _benefits(working.ties, working.capped_tie_mw, working.tie_mw, rounded_ties)
        ).assign(left_for_imports_mw=left_mw, left_for_new_imports_mw=np.maximum(left_mw - working.imports_mw, 0)),
        "area_pairs": _pairs(area_names, working.area_pairs, working.equivalent_mw[0], rows),
        "area_scaling": _scaling(area_names, working.area_pairs, working.areas, working.initial_total_mw[0]),
        "tie_pairs": _pairs(tie_names, working.tie_pairs, working.equivalent_mw[0], rows),
        "tie_scaling": _scaling(tie_names, working.tie_pairs, working.ties, [area_mw[area] for area in ties["area"]]),
        "import_caps": pd.DataFrame(tie_names).assign(
            initial_mw=working.ties.initial_mw[0],
            import_capability_mw=working.capability_mw,
            imports_mw=working.imports_mw,
            remaining_mw=remaining_capability(working.capability_mw, working.imports_mw),
            capped_mw=working.capped_tie_mw[0],
        ),
    }


def _rounded(working: Working, ties: pd.DataFrame) -> tuple[int, list[int], list[int]]:
    total = nearest_mw(float(working.total_mw[0]))
    areas = largest_remainder(working.members, working.area_mw[0], total)
    whole = np.zeros(len(ties), dtype=np.int64)
    for own, area_mw in zip(working.members.values(), areas, strict=True):
        whole[own] = largest_remainder(ties["tie"][own], working.tie_mw[0, own], area_mw)
    return total, areas, whole.tolist()


def _standard_error(samples: MW) -> MW:
    """The spread of the replicates, or NaN without them."""
    if len(samples) < 3:
        return np.full(samples.shape[1:], np.nan)
    # One contiguous row for each member, so that the order of the members cannot change how the sums are grouped.
    return np.ascontiguousarray((samples[1:] - samples[1]).T).std(axis=-1, ddof=1)


def _total(working: Working, settings: Allocation, rounded_mw: int) -> pd.DataFrame:
    row = {
        "method": settings.method,
        "cut_none_mw": working.cut_none_mw,
        "cut_all_mw": working.cut_all_mw,
        "initial_mw": working.initial_total_mw[0],
        "capped_mw": working.capped_total_mw[0],
        "upper_limit_mw": np.nan if settings.upper_limit_mw is None else float(settings.upper_limit_mw),
        "limit_factor": working.limit_factor[0],
        "final_mw": working.total_mw[0],
        "rounded_mw": rounded_mw,
        "se_mw": float(_standard_error(working.total_mw)),
    }
    return pd.DataFrame([row])


def _benefits(scaling: Scaling, capped_mw: MW, final_mw: MW, rounded_mw: list[int]) -> dict[str, Any]:
    return {
        "average_mw": scaling.average_mw[0],
        "initial_mw": scaling.initial_mw[0],
        "capped_mw": capped_mw[0],
        "final_mw": final_mw[0],
        "rounded_mw": rounded_mw,
        "se_mw": _standard_error(final_mw),
    }


def _pairs(
    names: dict[str, list[str]], pairs: dict[str, StatePairs], equivalent_mw: MW, rows: StateRows
) -> pd.DataFrame:
    counts = [len(each.with_it) for each in pairs.values()]
    with_it, without_it = (np.vstack(side) for side in zip(*pairs.values(), strict=True))
    with_mw, without_mw = equivalent_mw[rows(with_it)], equivalent_mw[rows(without_it)]
    return pd.DataFrame({column: np.repeat(values, counts) for column, values in names.items()}).assign(
        with_state=[rows.name(state) for state in with_it],
        without_state=[rows.name(state) for state in without_it],
        with_mw=with_mw,
        without_mw=without_mw,
        difference_mw=with_mw - without_mw,
    )


def _scaling(
    names: dict[str, list[str]], pairs: dict[str, StatePairs], scaling: Scaling, group_mw: float | list[float]
) -> pd.DataFrame:
    return pd.DataFrame(names).assign(
        pairs=[len(each.with_it) for each in pairs.values()],
        average_mw=scaling.average_mw[0],
        by_capability=scaling.by_capability[0],
        weight=scaling.weight[0],
        share=scaling.share[0],
        group_mw=group_mw,
        initial_mw=scaling.initial_mw[0],
    )
