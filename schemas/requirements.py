"""Settings and tables for the capacity requirement and the zonal limits."""

from typing import Annotated

from pydantic import Field

from tiebenefits.schemas.columns import Column, Table
from tiebenefits.schemas.section import Section


class Requirements(Section):
    tie_benefits_mw: float | None = Field(None, ge=0, le=1e6)
    """Total tie benefits. Blank takes them from `given_tie_benefits`, or else from the case's own study."""
    hqicc_mw: float | None = Field(None, ge=0, le=1e6)
    """The part of them that is credited to rights holders. Blank is the benefits of `allocation.hqicc_tie`."""
    transmission_lole: float = Field(0.005, gt=0, le=365)
    """The days a year that a capacity zone's interface may add to `target_lole`."""
    proxy_zone: str | None = None
    """The zone in which proxy units stand. Blank is outside every capacity zone."""
    reliability_hours: tuple[Annotated[int, Field(ge=1, le=24)], ...] = (14, 15, 16, 17, 18)
    """Summer hours, by their ending. A unit with a `rating_profile` counts for its median output in them."""
    net_cone_per_kw_month: float | None = Field(None, gt=0)
    """Net cost of new entry, in dollars. Setting it turns the reliability impact curves into demand curves."""


def _mw(name: str, meaning: str, *, required: bool = False) -> Column:
    return Column(name, "number", meaning, required=required, minimum=0, maximum=1e6)


_TIE = Column("tie", "text", "The tie.", required=True, refers_to="ties.tie")

CAPACITY_ZONES = Table(
    "capacity_zones",
    "Parts of the study area behind an interface. Each has an import limit, an export limit or both.",
    (
        Column("capacity_zone", "text", "Its name.", required=True),
        _mw("import_limit_mw", "The N-1 limit into it. Gives it an LRA, a TSA and an LSR."),
        _mw("export_limit_mw", "The N-1 limit out of it. Gives it an MCL."),
        _mw("n_1_1_limit_mw", "The N-1-1 limit into it, for the TSA."),
        _mw("peak_90_10_mw", "Its load in the TSA. Blank is its peak at the 90th percentile of the load levels."),
        _mw("largest_unit_mw", "The generator that the TSA loses. Blank is its largest."),
        _mw("unavailable_mw", "Capacity that the TSA derates. Blank is each resource's MW times its outage rate."),
        _mw("tsa_mw", "A TSA requirement from elsewhere, in place of the four columns before it."),
    ),
    key=("capacity_zone",),
)

CAPACITY_ZONE_MEMBERS = Table(
    "capacity_zone_members",
    "The zones that make up each capacity zone. A zone may be in several.",
    (
        Column("capacity_zone", "text", "The capacity zone.", required=True, refers_to="capacity_zones.capacity_zone"),
        Column("zone", "text", "One of its zones.", required=True, refers_to="zones.zone"),
    ),
    key=("capacity_zone", "zone"),
)

TSA_OUTAGE_RATES = Table(
    "tsa_outage_rates",
    "Outage rates that the TSA assumes in place of the resources' own, as for fast-start units.",
    (
        Column("category", "text", "A `category` of units or storage.", required=True),
        Column("outage_rate", "fraction", "The share that is derated.", required=True, minimum=0, maximum=1),
    ),
    key=("category",),
)

GIVEN_TIE_BENEFITS = Table(
    "given_tie_benefits",
    "Tie benefits by tie, in place of the case's own study. A tie with no row has none.",
    (_TIE, _mw("mw", "Its tie benefits, with any HQICCs.", required=True)),
    key=("tie",),
)

TIE_LANDINGS = Table(
    "tie_landings",
    "Where a tie's benefits and imports count. A tie with no row shares them by its links' limits.",
    (
        _TIE,
        Column("zone", "text", "A zone of the study area.", required=True, refers_to="zones.zone"),
        Column("share", "fraction", "That zone's share. A tie's shares sum to 1.", default=1.0, minimum=0, maximum=1),
    ),
    key=("tie", "zone"),
)

REQUIREMENT_TABLES = (CAPACITY_ZONES, CAPACITY_ZONE_MEMBERS, TSA_OUTAGE_RATES, GIVEN_TIE_BENEFITS, TIE_LANDINGS)
