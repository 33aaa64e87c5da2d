"""The `[project]` section of `study.toml`."""

from tiebenefits.schemas.section import Section


class Project(Section):
    name: str = "Project"
    """The project's name in reports."""
