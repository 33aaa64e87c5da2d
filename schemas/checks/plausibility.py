"""Warnings about load and capacity that are possible, but more likely a slip."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import file_of
from tiebenefits.schemas.errors import Problem

_SPIKE = 1.6
_USUAL_RESERVE = (0.7, 2.5)
_THOUSANDFOLD = 100
_LARGEST_ZONE_MW = 200_000


def area_totals(case: Case) -> pd.DataFrame:
    """Each area's zones, units, summer capacity, storage power and coincident peak load."""
    zones, load = case["zones"], case["load"]
    area_of = dict(zip(zones["zone"], zones["area"], strict=True))
    units, storage = (case[name].groupby(case[name]["zone"].map(area_of)) for name in ("units", "storage"))
    members = zones.groupby("area", sort=False)["zone"].agg(list)
    totals = pd.DataFrame({"zones": members.map(len)}).assign(
        units=units.size(), capacity_mw=units["capacity_mw"].sum(), storage_mw=storage["power_mw"].sum()
    )
    peaks = [load[names].to_numpy().sum(axis=1).max() for names in members]
    return totals.fillna(0).astype({"units": int}).assign(peak_load_mw=peaks)


def capacity_far_from_peak(case: Case) -> Iterator[Problem]:
    for area in area_totals(case).itertuples():
        supply, peak = area.capacity_mw + area.storage_mw, area.peak_load_mw
        if peak <= 0 or _USUAL_RESERVE[0] <= supply / peak <= _USUAL_RESERVE[1]:
            continue
        advice = "Check that no units are missing or doubled, and that both are in MW."
        if supply and peak > _THOUSANDFOLD * supply:
            advice = "Is the load in kW? It must be in MW."
        elif supply > _THOUSANDFOLD * peak:
            advice = (
                "Is the load in GW or per unit, or capacity in kW? Both must be in MW, or set `peak_mw` in `zones`."
            )
        yield Problem(f"{area.Index} has {supply:,.0f} MW of capacity for a peak load of {peak:,.6g} MW. {advice}")


def odd_load(load: pd.DataFrame, file: str) -> Iterator[Problem]:
    """For each zone: a peak that no zone has, hours far from both of their neighbours, and negative load."""
    for zone in load.select_dtypes(float):
        values = load[zone].to_numpy()
        if values.max() > _LARGEST_ZONE_MW:
            yield Problem(f"peaks at {values.max():,.0f} MW. Is it in kW? It must be in MW.", file, column=zone)
        for what, odd in _odd_hours(values):
            if len(found := np.flatnonzero(odd)):
                others = f" So {'is 1 more hour' if len(found) == 2 else f'are {len(found) - 1:,} more hours'}."
                message = f"is {what}.{others if len(found) > 1 else ''} Check the data."
                yield Problem(message, file, int(load.index[found[0]]), zone, f"{values[found[0]]:g}")


def _odd_hours(values: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    yield "negative", values < 0
    if len(values) >= 24:
        padded = np.pad(values, 1, mode="reflect")
        higher, lower = np.maximum(padded[:-2], padded[2:]), np.minimum(padded[:-2], padded[2:])
        typical = np.median(values)
        far_above_all = values > 5 * typical if typical > 0 else False
        yield (
            "a spike, far above the hours around it",
            ((values > _SPIKE * higher) & (values > typical)) | far_above_all,
        )
        yield (
            "a dip, far below the hours around it",
            (values >= 0) & (values < lower / _SPIKE**2) & (lower > typical / 2),
        )


def doubtful_load(case: Case) -> Iterator[Problem]:
    return odd_load(case["load"], file_of(case, "load"))


def doubtful_profiles(case: Case) -> Iterator[Problem]:
    profiles = case["profiles"]
    for name in case["units"]["rating_profile"].unique():
        if name and (highest := profiles[name].max()) > 1.5:
            message = f"reaches {highest:g}, but it multiplies a unit's rating. Is it in MW or percent?"
            yield Problem(message, file_of(case, "profiles"), column=name)
