"""Results out: the folder and its workbook, the report, the terminal and the Prefect UI."""

import logging

# When first imported, matplotlib reports on its cache of fonts and its folder. Reports need neither.
_CACHE_NOTICES = ("cache", "mkdir -p failed", "is not a writable directory")
for _name in ("matplotlib", "matplotlib.font_manager"):
    logging.getLogger(_name).addFilter(lambda record: not any(words in str(record.msg) for words in _CACHE_NOTICES))
