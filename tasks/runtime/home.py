"""Where the store and the local Prefect data live."""

import os
from pathlib import Path

import platformdirs


def home() -> Path:
    chosen = os.environ.get("TIEBENEFITS_HOME")
    return Path(chosen).expanduser().resolve() if chosen else platformdirs.user_data_path("tiebenefits", False)
