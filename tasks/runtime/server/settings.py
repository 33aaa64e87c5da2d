"""Prefect's settings, which it reads from the environment as it is imported."""

import logging
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from tiebenefits.tasks.runtime.home import home

# Planning data is confidential, so nothing calls out unless the user asks for it.
NO_ANALYTICS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_CONSOLE_LEVEL = "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"


def prefect_folder() -> Path:
    return home() / "prefect"


def client_defaults() -> dict[str, str]:
    """The settings that we choose where the user has not."""
    defaults = dict(NO_ANALYTICS)
    if not {"PREFECT_LOGGING_LEVEL", "PREFECT_DEBUG_MODE"} & os.environ.keys():
        # Logs still go to the UI. On the console, the command itself says what went wrong.
        defaults |= {_CONSOLE_LEVEL: "CRITICAL", "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL": "CRITICAL"}
    if not _has_settings_files():
        defaults["PREFECT_HOME"] = str(prefect_folder())
    return {name: value for name, value in defaults.items() if not os.environ.get(name)}


def local_server_settings(api_url: str) -> dict[str, str]:
    # A company's proxy cannot reach this machine's loopback address.
    bypassed = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), "127.0.0.1"]))
    return {"PREFECT_API_URL": api_url, "NO_PROXY": bypassed, "no_proxy": bypassed}


def configured_api_url() -> str | None:
    """The server that the user chose, in the environment, a profile or one of Prefect's settings files."""
    if url := os.environ.get("PREFECT_API_URL"):
        return url
    if not _has_settings_files() and "prefect" not in sys.modules:
        return None  # Asking Prefect takes a second, in which a server could be starting.
    from prefect.settings import get_current_settings

    return get_current_settings().api.url or None


def _has_settings_files() -> bool:
    folder = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    profiles = Path(os.environ.get("PREFECT_PROFILES_PATH") or folder / "profiles.toml")
    if "PREFECT_PROFILE" in os.environ or profiles.is_file() or Path("prefect.toml").is_file():
        return True
    mentions = {Path(".env"): b"prefect_", Path("pyproject.toml"): b"tool.prefect"}
    return any(path.is_file() and word in path.read_bytes().lower() for path, word in mentions.items())


@contextmanager
def applied(settings: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in settings}
    apply(settings)
    try:
        yield
    finally:
        for name in settings:
            os.environ.pop(name, None)
        apply({name: value for name, value in before.items() if value is not None})


def apply(settings: Mapping[str, str]) -> None:
    """Put settings in the environment, where Prefect and any child process will find them."""
    os.environ.update(settings)
    if "prefect.context" not in sys.modules:
        return
    from prefect.context import refresh_global_settings_context

    refresh_global_settings_context()
    if level := os.environ.get(_CONSOLE_LEVEL):
        for handler in logging.getLogger().handlers:
            if handler.name == "console":
                handler.setLevel(level)
