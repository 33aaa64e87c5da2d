"""The Prefect server for a command that runs a flow."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, ParamSpec, TypeVar

from tiebenefits.tasks.runtime.server.local_server import LocalServer, lasting_server_url

P = ParamSpec("P")
R = TypeVar("R")


class CommandServer:
    def __init__(self, stack: ExitStack, no_server: bool) -> None:
        self._stack, self._no_server = stack, no_server
        # It takes as long to start as Prefect does to import, so it cannot wait to hear of another in Prefect's files.
        has_other = no_server or os.environ.get("PREFECT_API_URL") or lasting_server_url()
        self._started = None if has_other else stack.enter_context(LocalServer())

    def ready(self, flow: Callable[P, R], meanwhile: Callable[[], object] = lambda: None) -> Callable[P, R]:
        """The flow, once it can run, or with no server its bare function. `meanwhile` is as for `Server.wait`."""
        from tiebenefits.tasks.runtime.server.session import prefect_server

        if self._no_server:
            bare: Any = flow
            return bare.fn
        self._stack.enter_context(prefect_server(started=self._started)).wait(meanwhile)
        return flow


@contextmanager
def command_server(no_server: bool) -> Iterator[CommandServer]:
    """A temporary server, if one is needed, starts at once and stops on leaving."""
    with ExitStack() as stack:
        yield CommandServer(stack, no_server)
