"""The ten steps of the TCC revenue forecast, as the report shows them."""

from collections.abc import Mapping

import pandas as pd

from tiebenefits.tasks.outputs.report import Column, Section, Table
from tiebenefits.tasks.outputs.report.formatting import heading
from tiebenefits.tasks.project.display import dollars

_SCENARIO = Column("scenario", "Project")
_RATE = Column("impact_per_mwh", "Impact, $/MWh", ",.4f")
_LOAD = Column("load_mwh", "Load that pays, MWh", ",.0f")


def _money(*names: str) -> list[Column]:
    return [dollars(name, heading(name).replace("tccs", "TCCs")) for name in names]


def tcc_section(tables: Mapping[str, pd.DataFrame], factor: float) -> Section:
    """Steps 1, 2 and 4 are summed here, because a real case has hundreds of buses and holdings."""

    def summed(name: str, *keys: str) -> pd.DataFrame:
        return tables[name].groupby(["scenario", "year", *keys], sort=False, as_index=False).sum(numeric_only=True)

    def by_year(frame: pd.DataFrame, caption: str, *columns: Column | str) -> Table:
        return Table(frame.sort_values("year", kind="stable"), ["year", _SCENARIO, *columns], caption)

    offsets: list[Column | str] = ["owner", *_money("offset_without", "offset_with", "impact"), _LOAD, _RATE]
    steps = [
        by_year(
            summed("step_01_congestion_rents"),
            "Step 1. Congestion rents",
            *_money("paid_by_withdrawals", "paid_to_injections", "congestion_rents"),
        ),
        by_year(
            summed("step_02_holder_payments", "kind"),
            "Step 2. Payments to holders of incremental and grandfathered TCCs",
            "kind",
            *_money("payment"),
        ),
        by_year(
            tables["step_03_auction_revenue"],
            f"Step 3. Auction revenue, at a revenue factor of {factor:g}",
            *_money("congestion_rents", "rents_for_sale", "auction_revenue"),
        ),
        by_year(
            summed("step_04_allocated_payments", "owner", "kind"),
            "Step 4. Payments for Original Residual TCCs and ETCNL",
            "owner",
            "kind",
            *_money("rents", "payment"),
        ),
        by_year(
            tables["step_05_residual_revenue"],
            "Step 5. Residual auction revenue",
            *_money("auction_revenue", "allocated_payments", "residual_revenue"),
        ),
        by_year(
            tables["step_06_owner_shares"],
            "Step 6. Each owner's share of it",
            "owner",
            Column("residual_share", "Share", ".1%"),
            *_money("payment"),
        ),
        by_year(tables["step_07_tsc_offsets"], "Step 7. TSC offsets", *offsets),
        by_year(tables["step_08_ntac_offset"], "Step 8. The NTAC offset", *offsets),
        by_year(
            tables["step_09_direct_payments"],
            "Step 9. Payments that reach load directly",
            "zone",
            *_money("grandfathered_without", "grandfathered_with", "incremental_without", "incremental_with", "impact"),
        ),
        by_year(
            tables["step_10_zone_impacts"],
            "Step 10. The impact on each zone's load",
            "zone",
            *_money("tsc_impact", "ntac_impact", "direct_impact", "tcc_revenue_impact"),
        ),
    ]
    about = (
        "Steps 1 to 6 are done without the project and with it. An impact is with less without. The step_ tables "
        "beside this report have every bus and holding."
    )
    return Section("TCC revenue impact", [about, *(step for step in steps if len(step.frame))])
