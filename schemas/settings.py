"""The settings in `study.toml`."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from tiebenefits.schemas.project.settings import Project
from tiebenefits.schemas.requirements import Requirements
from tiebenefits.schemas.section import Section

CASE_FORMAT = 1
MAX_YEARS = 100_000_000


class Simulation(Section):
    years: int = Field(5000, ge=1, le=MAX_YEARS)
    """Years to simulate."""
    seed: int = Field(1, ge=0, lt=2**63)
    """Fixes the random outages."""
    lole: Literal["any-hour", "daily-peak"] = "any-hour"
    """Whether a day counts when any of its hours is short, or only when its peak hour is."""
    summer_months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = (6, 7, 8, 9)
    """Months in which summer ratings apply."""
    target_se_mw: float | None = Field(None, gt=0)
    """Add years until the total's standard error is below this."""
    max_years: int = Field(50_000, ge=1, le=MAX_YEARS)
    """The ceiling on years when `target_se_mw` is set."""
    variance_reduction: bool = False
    """Simulate the months, weather years and load levels that add little to the tie benefits' error in fewer years."""


class Calibration(Section):
    conditions: Literal["at-criteria", "as-is", "none"] = "at-criteria"
    """Which areas are brought to the target: all, the study area alone, or none."""
    target_lole: float = Field(0.1, gt=0, le=365)
    """The reliability criterion, in days a year."""
    removal: Literal["capacity", "surplus"] = "capacity"
    """Whether zones give up capacity in proportion to what they have, or to their surplus over their peak."""


class Allocation(Section):
    method: Literal["state-average", "marginal"] = "state-average"
    """The tariff's method, or the rule before 2011."""
    upper_limit_mw: float | None = Field(None, ge=0)
    """The upper operational limit on the total."""
    hqicc_tie: str | None = None
    """The tie whose benefits are credited to `rights_holders`."""


class Network(Section):
    relaxed_interfaces: tuple[str, ...] = ()
    """Interfaces that are not enforced, because a capacity zone already covers them."""


class VoltageReduction(Section):
    formula: Literal["90/10", "50/50"] = "90/10"
    """The 90/10 peak less all demand resources, or the 50/50 peak less passive ones."""
    fraction: float = Field(0.015, ge=0, le=1)
    """The share of that load that a voltage reduction removes."""
    emergency_generation_cap_mw: float = Field(600, ge=0)
    """The most emergency generation in an area that the 90/10 formula subtracts."""
    shared: bool = False
    """Whether the step may be called to help another area."""
    order: float | None = None
    """Its place among the `order` values of `emergency_steps`. Blank is last."""


class Seasons(Section):
    summer_share: float | None = Field(None, gt=0, lt=1)
    """Summer's share of `target_lole`. Setting it adds a summer and a winter study to the annual one."""


class Review(Section):
    threshold_mw: float = Field(50, ge=0)
    """A review flags a change that is larger than this and than sampling error."""
    max_age_years: float = Field(3, gt=0)
    """A review flags a study that is older than this."""


class Reading(Section):
    fill_gaps: bool = False
    """Fill missing hours, up to a week at a time, instead of stopping at them."""
    fill_zeros: bool | None = None
    """Take missing hours as zero, as for solar at night. With `fill_gaps`, only in columns that lack them daily."""
    clock: Literal["standard", "local"] | None = None
    """What 24 rows on every day mean: standard time all year, or the local clock with a stand-in hour in spring."""
    date_order: Literal["month-first", "day-first"] | None = None
    """How to read 01/02/2019 in a file whose other dates do not show it."""
    decimal_mark: Literal[".", ","] | None = None
    """How to read 1,234 or 1.234 in a file whose other numbers do not show it."""
    encoding: str | None = None
    """The code page of text files that are not Unicode, such as `cp850`. Blank is Western Windows."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "ascii")
        except (LookupError, ValueError):
            raise ValueError('is not an encoding. Use a name such as "cp1252"') from None
        return name


class Settings(Section):
    format: int = CASE_FORMAT
    """The version of the case format."""
    name: str = ""
    """The study's name in results."""
    note: str = ""
    """Shown with every result. Say here what is synthetic or assumed."""
    study_area: str = ""
    """The area whose tie benefits are wanted."""
    timezone: str = "UTC"
    """Where days and months are cut, and the clock of timestamps that have no offset."""
    simulation: Simulation = Simulation()
    calibration: Calibration = Calibration()
    allocation: Allocation = Allocation()
    network: Network = Network()
    voltage_reduction: VoltageReduction = VoltageReduction()
    seasons: Seasons = Seasons()
    review: Review = Review()
    requirements: Requirements = Requirements()
    project: Project | None = None
    reading: Reading = Reading()

    @field_validator("timezone")
    @classmethod
    def _known_timezone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError('is not a time zone. Use a name such as "America/New_York" or "UTC"') from None
        return name
