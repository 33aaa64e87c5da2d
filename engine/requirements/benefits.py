"""The tie benefits that the requirement counts on, and the zones where they land."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tiebenefits.engine.allocation.lookup import StateRows
from tiebenefits.engine.allocation.processes import MW
from tiebenefits.engine.allocation.working import work_out
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.requirements import credited_tie
from tiebenefits.schemas.errors import InputError, Problem

ELSEWHERE = "(outside the capacity zones)"  # the zone of whatever the case does not place


@dataclass(frozen=True)
class TieBenefits:
    """The first axis is the estimate and then, for values from a study, each of its resamples."""

    source: str  # "study" or "given"
    by_tie: pd.DataFrame  # a column for each tie, or one named "" in a case without ties
    hqicc_mw: MW
    warnings: tuple[str, ...] = ()

    @property
    def total_mw(self) -> MW:
        return self.by_tie.to_numpy().sum(axis=1)

    def by_zone(self, case: Case) -> pd.DataFrame:
        return self.by_tie @ landing_shares(case).loc[self.by_tie.columns]


def landing_shares(case: Case) -> pd.DataFrame:
    """(tie, zone), with a row for "" too: as `tie_landings` says, or else by the links' inward limits."""
    zones = sorted(case["zones"]["zone"][case["zones"]["area"] == case.settings.study_area])
    weights = pd.DataFrame(0.0, index=["", *case["ties"]["tie"]], columns=[*zones, ELSEWHERE])
    links = case["links"][case["links"]["tie"] != ""].sort_values("link")
    inward = links["to_zone"].isin(zones)
    limit = links["forward_mw"].where(inward, links["reverse_mw"])
    limit = limit.where(limit.groupby(links["tie"]).transform("sum") > 0, 1.0)
    linked = links[["tie"]].assign(zone=links["to_zone"].where(inward, links["from_zone"]), share=limit)
    stated = case["tie_landings"]
    for table in (stated, linked[~linked["tie"].isin(stated["tie"])]):
        for tie, zone, share in zip(table["tie"], table["zone"], table["share"], strict=True):
            weights.loc[tie, zone] += share
    weights[ELSEWHERE] = 1.0 * (weights.sum(axis=1) == 0)
    return weights.div(weights.sum(axis=1), axis=0)


def studied_by_tie(case: Case, states: pd.DataFrame, replicates: pd.DataFrame) -> pd.DataFrame:
    """Each tie's final MW, from a study's tables of those names."""
    drawn = np.reshape(replicates["equivalent_mw"].to_numpy(), (-1, len(states)))
    ties, settings = case["ties"].reset_index(drop=True), case.settings.allocation
    samples = np.vstack([states["equivalent_mw"], drawn])
    working = work_out(samples, StateRows(states, ties, settings.method), ties, case["imports"], settings)
    return pd.DataFrame(working.tie_mw, columns=list(ties["tie"]))


def tie_benefits_of(case: Case, studied: pd.DataFrame | None = None) -> TieBenefits:
    """What the case gives comes first, and `studied` fills in the rest."""
    given, listed = case.settings.requirements, case["given_tie_benefits"].set_index("tie")["mw"]
    known = pd.DataFrame([listed.reindex(case["ties"]["tie"], fill_value=0.0).to_dict()]) if len(listed) else studied
    hqicc_mw, warnings = _hqicc(case, known)
    if known is not None and (len(listed) or given.tie_benefits_mw is None):
        benefits = TieBenefits("given" if len(listed) else "study", known.sort_index(axis=1), hqicc_mw)
    else:
        benefits = _shared_out(case, given.tie_benefits_mw or 0.0, hqicc_mw)
    if hqicc_mw[0] > benefits.total_mw[0] + 1e-6:
        message = (
            f"the HQICCs, {hqicc_mw[0]:,.1f} MW, are more than the tie benefits, {benefits.total_mw[0]:,.1f} MW, which "
            "include them. Set both `requirements.tie_benefits_mw` and `requirements.hqicc_mw`, or neither."
        )
        raise InputError(Problem(message, case.files.get("settings", "study.toml")))
    warnings += _beyond_capability(case, listed)
    return replace(benefits, warnings=(*warnings, *benefits.warnings))


def counted_imports(case: Case) -> pd.Series:
    """The MW of imports that the requirement counts, by tie."""
    imports = case["imports"].sort_values(["tie", "name"])
    return imports["icr_mw"].fillna(imports["mw"]).groupby(imports["tie"]).sum()


def _hqicc(case: Case, by_tie: pd.DataFrame | None) -> tuple[MW, list[str]]:
    if (given := case.settings.requirements.hqicc_mw) is not None:
        return np.array([given]), []
    remedy = "Set allocation.hqicc_tie or requirements.hqicc_mw"
    if (tie := credited_tie(case)) is None or by_tie is None:
        return np.zeros(1), [f"No tie is credited, so the HQICCs are 0 and the ICR is the net ICR. {remedy} to say so."]
    assumed = [f"The HQICCs are taken to be the tie benefits of {tie}. {remedy} to choose."]
    return by_tie[tie].to_numpy(), [] if case.settings.allocation.hqicc_tie else assumed


def _room_mw(case: Case) -> pd.Series:
    capability = case["ties"].set_index("tie")["import_capability_mw"].sort_index()
    return capability - counted_imports(case).reindex(capability.index, fill_value=0.0)


def _shared_out(case: Case, total_mw: float, hqicc_mw: MW) -> TieBenefits:
    """A total alone does not say where it lands, which matters only to capacity zones."""
    room, credited = _room_mw(case).clip(lower=0), credited_tie(case)
    on_credited = float(hqicc_mw[0]) if credited else 0.0
    others = room.drop(credited) if credited and room.drop(credited).sum() > 0 else room
    if others.sum() > 0:
        by_tie = ((total_mw - on_credited) * others / others.sum()).to_dict()
        how = "the HQICCs count on their tie, and the rest" if credited else "it"
        how += " is shared among the ties by their spare import capability. Use given_tie_benefits to place it."
    else:
        by_tie = {"": total_mw - on_credited}
        how = "with no tie to carry it, it counts outside every capacity zone."
    if credited:
        by_tie[credited] = by_tie.get(credited, 0.0) + on_credited
    matters = len(case["capacity_zones"]) and total_mw > 0
    warnings = (f"Only the total of the tie benefits is given, so {how}",) if matters else ()
    return TieBenefits("given", pd.DataFrame([by_tie]), hqicc_mw, warnings)


def _beyond_capability(case: Case, listed: pd.Series) -> list[str]:
    room = _room_mw(case)
    return [
        f"{tie} is given {mw:,g} MW of tie benefits, but its imports leave room for {max(room[str(tie)], 0):,g} MW."
        for tie, mw in listed.sort_index().items()
        if mw > max(room[str(tie)], 0) + 1
    ]
