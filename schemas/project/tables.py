"""The tables that describe a transmission project."""

from tiebenefits.schemas.columns import Table

PROJECT_TABLES: tuple[Table, ...] = ()
