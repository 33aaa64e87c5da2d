"""Limits on the size of a case. Each is far above real use, and keeps a wrong file from exhausting the machine."""

MAX_AREAS = 60
MAX_ZONES = 1_000
MAX_TIES = 60
MAX_LOAD_LEVELS = 60
MAX_MW = 1e7
MAX_HOURLY_LIMITS = 50_000_000  # hours, times the links and interfaces that have a profile
MAX_STORE_HOURS = 100_000_000  # hours, times the shared stores

MAX_ROWS = 200_000
MAX_HOURS = 1_000_000
MAX_READINGS = 10_000_000  # rows of a table that has one for each zone and time
MAX_COLUMNS = 5_000
MAX_TEXT_LENGTH = 1_000
MAX_CELLS = 100_000_000
MAX_FILE_BYTES = 2_000_000_000
MAX_SETTINGS_BYTES = 1_000_000

# Workbooks and untidy text files are read cell by cell, which takes about ten times the memory.
MAX_UNTIDY_CELLS = 20_000_000
MAX_UNTIDY_BYTES = 200_000_000

MAX_FILLED_HOURS = 168
