"""The Prefect server for a command that runs flows."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from tiebenefits.tasks.runtime.server.local_server import LocalServer, lasting_server_url

if TYPE_CHECKING:
    from tiebenefits.tasks.runtime.server.session import Server


@contextmanager
def command_server(lasting_port: int | None = None) -> Iterator["Server"]:
    """As `prefect_server`. One that is sure to be needed starts at once, and not after Prefect has been imported."""
    with ExitStack() as stack:
        has_other = _may_be_configured() or lasting_server_url()
        started = None if has_other else stack.enter_context(LocalServer(lasting_port))
        from tiebenefits.tasks.runtime.server.session import prefect_server

        yield stack.enter_context(prefect_server(lasting_port=lasting_port, started=started))


def _may_be_configured() -> bool:
    """Whether there is anywhere that Prefect could find a server's address. Only Prefect can say if it does."""
    profiles = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser() / "profiles.toml"
    named = any(os.environ.get(name) for name in ("PREFECT_API_URL", "PREFECT_PROFILES_PATH"))
    files = (path for path in (profiles, Path("prefect.toml"), Path(".env"), Path("pyproject.toml")) if path.is_file())
    return named or any(word in path.read_bytes().lower() for path in files for word in (b"url", b"profiles_path"))
