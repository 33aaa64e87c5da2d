"""Settings and tables for the capacity requirement and the zonal limits."""

from pydantic import Field

from tiebenefits.schemas.columns import Table
from tiebenefits.schemas.section import Section


class Requirements(Section):
    tie_benefits_mw: float | None = Field(None, ge=0)
    """Total tie benefits. Blank takes them from the case's own study."""
    hqicc_mw: float | None = Field(None, ge=0)
    """The part of them that is credited to rights holders."""


REQUIREMENT_TABLES: tuple[Table, ...] = ()
