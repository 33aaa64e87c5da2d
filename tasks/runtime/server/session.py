"""Gives a command a Prefect server: the user's own, the one from `tiebenefits ui`, or else a temporary one."""

import atexit
import gc
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from tiebenefits.schemas.errors import ServiceError
from tiebenefits.tasks.runtime.server import records, settings
from tiebenefits.tasks.runtime.server.local_server import LocalServer, lasting_server_url
from tiebenefits.tasks.runtime.server.postponed import postpone_unused_modules

CONNECT_SECONDS = 10


@dataclass
class Server:
    api_url: str
    started: LocalServer | None = None  # None for a server that was running already
    answered: bool = False

    @property
    def temporary(self) -> bool:
        return self.started is not None and not self.started.lasting

    @property
    def ui_url(self) -> str:
        from prefect.settings import get_current_settings

        return _without_password(get_current_settings().ui_url or self.api_url.removesuffix("/api"))

    def wait(self) -> None:
        """Return once flows can run, or raise ServiceError."""
        # This import takes seconds, which are free while a server starts.
        from prefect import flow_engine  # noqa: F401

        from tiebenefits.tasks.runtime.server.abandoned import close_abandoned_runs

        _resume_collecting_garbage()
        if self.started is not None:
            self.started.wait()
        elif not self.answered:
            self._greet()
        close_abandoned_runs()

    def _greet(self) -> None:
        import httpx
        from prefect import get_client
        from prefect.context import SettingsContext, get_settings_context

        # Not `temporary_settings`, which reads and checks every setting again.
        usual = get_settings_context()
        at_once = usual.settings.client.model_copy(update={"max_retries": 0, "server_version_check_enabled": False})
        try:
            with (
                SettingsContext(profile=usual.profile, settings=usual.settings.model_copy(update={"client": at_once})),
                get_client(sync_client=True, httpx_settings={"timeout": CONNECT_SECONDS}) as client,
            ):
                client.hello()
        except (httpx.HTTPError, httpx.InvalidURL, RuntimeError, ValueError) as error:
            raise ServiceError(
                f"cannot reach the Prefect server at {_without_password(self.api_url)} ({_cause(error)}). Start it, or "
                "remove PREFECT_API_URL from the environment and the Prefect profile to run without it."
            ) from error


@contextmanager
def prefect_session(*, lasting_port: int | None = None) -> Iterator[Server]:
    """Enter this before importing Prefect, and call `wait()` on its value before running a flow.

    A server that has to be started does so in the background, and is stopped on leaving. With `lasting_port`, it has
    the UI and the scheduler, and other commands find it.
    """
    settings.apply(settings.client_defaults())
    postpone_unused_modules()
    with ExitStack() as stack:
        _pause_collecting_garbage(stack)
        if api_url := settings.configured_api_url():
            server = Server(api_url)
        else:
            if api_url := lasting_server_url():
                server = Server(api_url, answered=True)
            else:
                started = stack.enter_context(LocalServer(lasting_port))
                server = Server(started.api_url, started)
            stack.enter_context(settings.applied(settings.local_server_settings(server.api_url)))
        stack.callback(_deliver_records, server)
        try:
            yield server
        except Exception as error:
            if _is_server_failure(error):
                raise ServiceError(_failure_message(server, error)) from error
            raise


def _pause_collecting_garbage(stack: ExitStack) -> None:
    """Imports make a million lasting objects. Searching them for cycles, then and at exit, is a quarter of a rerun."""
    stack.callback(gc.set_threshold, *gc.get_threshold())
    stack.callback(gc.enable)
    gc.set_threshold(200_000)
    gc.disable()
    atexit.register(gc.freeze)


def _resume_collecting_garbage() -> None:
    if not gc.isenabled():
        gc.freeze()
        gc.enable()


def _deliver_records(server: Server) -> None:
    expected = records.take_expected()
    records.send_queued()
    if expected and server.started is not None:
        records.wait_until_recorded(server.api_url, expected)


def _is_server_failure(error: BaseException | None) -> bool:
    if error is None or isinstance(error, ServiceError) or "httpx" not in sys.modules:
        return False
    return isinstance(error, sys.modules["httpx"].HTTPError) or _is_server_failure(error.__cause__)


def _failure_message(server: Server, error: Exception) -> str:
    hint = "" if server.started is None else f" Is the disk full? Its log is {server.started.log}."
    return (
        f"the Prefect server at {_without_password(server.api_url)} failed during the run ({_cause(error)}).{hint} "
        "Finished work is kept, so run again once it is mended."
    )


def _cause(error: BaseException) -> str:
    text = str(error.__cause__ or error) or type(error).__name__
    return _without_password(text.splitlines()[0])


def _without_password(text: str) -> str:
    return re.sub(r"//[^/@\s]*@", "//", text)
