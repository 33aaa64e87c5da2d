"""The ways that people write numbers, dates and times."""
