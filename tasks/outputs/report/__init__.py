"""Reports: a small model that any flow can fill in, and the pages and Markdown made from it."""

from tiebenefits.tasks.outputs.report.charts import Series, bar_chart, heat_map, line_chart, tornado, waterfall
from tiebenefits.tasks.outputs.report.formatting import estimate, number
from tiebenefits.tasks.outputs.report.markdown import escape_markdown, markdown_table
from tiebenefits.tasks.outputs.report.model import (
    Block,
    Bullets,
    Column,
    Figure,
    Formula,
    Headline,
    Paragraph,
    Report,
    Section,
    Table,
)

__all__ = [
    "Block", "Bullets", "Column", "Figure", "Formula", "Headline", "Paragraph", "Report", "Section", "Series", "Table",
    "bar_chart", "escape_markdown", "estimate", "heat_map", "line_chart", "markdown_table", "number", "tornado",
    "waterfall",
]  # fmt: skip
