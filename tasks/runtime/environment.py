"""Environment variables: where our files live, and what a command chooses for Prefect where the user has not."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import platformdirs


def home() -> Path:
    chosen = os.environ.get("TIEBENEFITS_HOME")
    return Path(chosen).expanduser().resolve() if chosen else platformdirs.user_data_path("tiebenefits", False)


def prefect_folder() -> Path:
    return home() / "prefect"


def command_defaults() -> dict[str, str]:
    """For a process that is ours alone. A flow that is called from Python leaves its caller's settings as they are."""
    # The work is spread over processes and threads already, so more threads inside each only compete.
    defaults = {"OPENBLAS_NUM_THREADS": "1", "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false"}
    if not {"PREFECT_LOGGING_LEVEL", "PREFECT_DEBUG_MODE"} & os.environ.keys():
        # Logs still go to the UI. On the console, the command itself says what went wrong.
        defaults |= {f"PREFECT_LOGGING_HANDLERS_{name}_LEVEL": "CRITICAL" for name in ("CONSOLE", "DEBUG")}
    if not Path("~/.prefect").expanduser().exists():
        defaults["PREFECT_HOME"] = str(prefect_folder())
    return {name: value for name, value in defaults.items() if not os.environ.get(name)}


@contextmanager
def environment(values: Mapping[str, str | None]) -> Iterator[None]:
    """Set variables, or with None remove them, and afterwards put them back as they were."""
    before = {name: os.environ.get(name) for name in values}
    _assign(values)
    try:
        yield
    finally:
        _assign(before)


def _assign(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
