"""The base of every section of `study.toml`."""

from collections.abc import Collection
from typing import Self

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Refuses misspelt settings, NaN and infinity. Each field's docstring is its entry in the docs."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def narrowed(self, names: Collection[str], *, keep: bool) -> Self:
        """A copy with or without only these settings, such as "simulation.seed". Reading another is an error."""
        copy = self.model_copy()
        for field, value in self:
            inner = [name.removeprefix(f"{field}.") for name in names if name.startswith(f"{field}.")]
            if inner and isinstance(value, Section):
                vars(copy)[field] = value.narrowed(inner, keep=keep)
            elif not inner and (field in names) != keep:
                del vars(copy)[field]
        return copy
