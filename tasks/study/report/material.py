"""What every section of the study's report draws on."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.report.formatting import number
from tiebenefits.tasks.outputs.report.model import Block, Section
from tiebenefits.tasks.outputs.report.network import area_colours

Blocks = list[Block | Section | str]
WHOLE = ",.0f"
FINE = ",.2f"


@dataclass(frozen=True)
class Material:
    case: Case
    summary: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]

    def has(self, *names: str) -> bool:
        return all(name in self.tables and len(self.tables[name]) for name in names)

    @property
    def study_area(self) -> str:
        return self.summary.get("study_area") or self.case.settings.study_area

    @property
    def subject(self) -> str:
        return self.study_area or "the study area"

    @property
    def simulated(self) -> bool:
        return self.has("reliability") or self.has("isolated_curve")

    @cached_property
    def colours(self) -> dict[str, str]:
        return area_colours([*self.case["zones"]["area"], *self.summary.get("areas", ())], self.study_area)


def fine(value: float) -> str:
    """MW in arithmetic, with enough digits for a calculator to follow."""
    return number(value, FINE)


def added(values: "pd.Series[float]") -> str:
    return " + ".join(f"({fine(value)})" if value < 0 else fine(value) for value in values)
