"""Gives a command a Prefect server: the user's own, the one from `tiebenefits ui`, or else a temporary one."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from urllib.parse import urlsplit

import httpx
from prefect import get_client
from prefect.settings import get_current_settings, temporary_settings

from tiebenefits.schemas.errors import ServiceError
from tiebenefits.tasks.runtime.environment import environment
from tiebenefits.tasks.runtime.faults import causes, root_cause, without_password
from tiebenefits.tasks.runtime.server.abandoned import close_abandoned_runs
from tiebenefits.tasks.runtime.server.local_server import LocalServer, lasting_server_url
from tiebenefits.tasks.runtime.server.records import deliver_records

CONNECT_SECONDS = 10
# Of a server that we started, the answers are known. To give them, it would first set up all of its routes.
_NO_QUESTIONS = {"client.server_version_check_enabled": False, "client.csrf_support_enabled": False}
_CREDENTIALS = (
    "Set PREFECT_API_AUTH_STRING to user:password for a server of your own, or PREFECT_API_KEY for Prefect Cloud. "
    "If one is set, check it."
)
_ADVICE = {
    401: _CREDENTIALS,
    403: f"{_CREDENTIALS} A proxy may also have refused it.",
    404: "Check PREFECT_API_URL, which usually ends in /api.",
    407: "Give the proxy a user and password in HTTPS_PROXY, or name the server in NO_PROXY.",
}


class Server:
    """`started` is None for one that was running already."""

    def __init__(self, api_url: str | None, started: LocalServer | None, stack: ExitStack) -> None:
        self.api_url, self.started, self._stack = api_url or "", started, stack

    @property
    def ui_url(self) -> str:
        chosen = None if self.started else get_current_settings().ui_url
        return without_password(chosen or self.api_url.removesuffix("/api"))

    def wait(self, meanwhile: Callable[[], object] = lambda: None) -> None:
        """Return once flows can run. `meanwhile` is called if there is a wait, so that bad input is found sooner."""
        if self.started is not None:
            if self.started.is_starting:
                meanwhile()
            self.api_url = self.started.wait()
        if urlsplit(self.api_url).hostname in ("127.0.0.1", "localhost", "::1"):
            # A company's proxy cannot reach this machine, and a command talks to no other server over HTTP.
            self._stack.enter_context(environment({"NO_PROXY": "*", "no_proxy": "*"}))
        if self.api_url != get_current_settings().api.url:
            ours: Any = {"api.url": self.api_url} | (_NO_QUESTIONS if self.started else {})
            self._stack.enter_context(temporary_settings(ours, restore_defaults=["ui_url"]))
        else:
            self._greet()
        self._stack.callback(deliver_records, wait_for_server=self.started is not None)
        close_abandoned_runs()

    def _greet(self) -> None:
        try:
            with (
                temporary_settings({"client.max_retries": 0, "client.server_version_check_enabled": False}),
                get_client(sync_client=True, httpx_settings={"timeout": CONNECT_SECONDS}) as client,
            ):
                client.read_flows(limit=1)  # A greeting may need no password, and this does.
        except Exception as error:
            raise self.refusal(error) or ServiceError(
                f"cannot reach the Prefect server at {without_password(self.api_url)} ({root_cause(error)}). Start it, "
                "or remove PREFECT_API_URL from the environment and the Prefect profile to run without it."
            ) from error

    def refusal(self, error: Exception) -> ServiceError | None:
        """What to say of a server that is there, but will not serve this client."""
        cause = root_cause(error)
        statuses = [one.response.status_code for one in causes(error) if isinstance(one, httpx.HTTPStatusError)]
        if statuses and statuses[0] in _ADVICE:
            fault = f"answered {statuses[0]} {httpx.codes.get_reason_phrase(statuses[0])}. {_ADVICE[statuses[0]]}"
        elif "CERTIFICATE_VERIFY_FAILED" in cause:
            fault = f"is not trusted ({cause}). Set PREFECT_API_SSL_CERT_FILE to your company's certificates."
        elif any(isinstance(one, httpx.ProxyError) for one in causes(error)):
            fault = f"lies behind a proxy that refused the connection ({cause}). {_ADVICE[407]}"
        else:
            return None
        return ServiceError(f"the Prefect server at {without_password(self.api_url)} {fault}")


@contextmanager
def prefect_server(*, lasting_port: int | None = None, started: LocalServer | None = None) -> Iterator[Server]:
    """Call `wait` on its value before running a flow. A server that has to be started does so in the background.

    That one is stopped on leaving. With `lasting_port` it has the UI and the scheduler, and other commands find it.
    The caller may have `started` it already, and then it is stopped at once if Prefect's settings name another.
    """
    with ExitStack() as stack:
        api_url = get_current_settings().api.url or (None if started else lasting_server_url())
        if api_url and started:
            started.stop()
        server = Server(api_url, None if api_url else started or stack.enter_context(LocalServer(lasting_port)), stack)
        try:
            yield server
        except Exception as error:
            if isinstance(error, ServiceError) or not any(isinstance(one, httpx.HTTPError) for one in causes(error)):
                raise
            log = f" Its log is {server.started.log}." if server.started else ""
            raise server.refusal(error) or ServiceError(
                f"the Prefect server at {without_password(server.api_url)} failed during the run "
                f"({root_cause(error)}).{log} Finished work is kept, so run again once it is mended."
            ) from error
