"""The base of every section of `study.toml`."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Refuses misspelt settings, NaN and infinity. Each field's docstring is its entry in the docs."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
