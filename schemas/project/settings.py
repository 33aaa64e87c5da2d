"""The `[project]` section of `study.toml`."""

from typing import Literal

from pydantic import Field

from tiebenefits.schemas.section import Section

STUDY_YEARS = 10


class Project(Section):
    name: str = "Project"
    """The project's name in reports."""
    first_year: int | None = Field(None, ge=1900, le=2200)
    """The year of commercial operation, and the first of the ten. Blank is the first year of `market_load`."""
    discount_rate: float | None = Field(None, ge=0, lt=1)
    """A fraction a year, for present values in `first_year`. Needed by any study of a later year."""
    partial_years: bool = False
    """Allows hourly tables that cover less than the ten years. Dollars are then for the hours given, unscaled."""
    tcc_revenue_factor: float = Field(0.9, ge=0, le=2)
    """What a TCC sells for at auction, as a share of the congestion rents that it earns."""
    congestion: Literal["added", "subtracted", "lbmp"] = "added"
    """Whether the congestion tables add to the LBMP or, as NYISO posts them, subtract from it. With `lbmp` there are
    no losses and no congestion tables: every difference between two LBMPs is congestion."""
    net_cone_year: int | None = Field(None, ge=1900, le=2200)
    """The year of the dollars in `demand_curves`. Blank is `first_year`."""
    escalation_rate: float | None = Field(None, gt=-1, lt=1)
    """A fraction a year, by which Net CONE grows. Needed by the ICAP metrics."""
    proxy_requirement: Literal["capacity", "margin"] = "capacity"
    """What is carried to other years from the year in which LOLE reaches the target: MW, or MW per MW of peak."""
