"""`tiebenefits ui`."""

import contextlib
import time
from typing import Annotated

import typer


def ui(
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port on this machine. 0 takes any free one.")] = 4200,
) -> None:
    """Run a local Prefect server, to watch runs and browse their history. Other commands find it."""
    from prefect.settings import get_current_settings, temporary_settings

    from tiebenefits.tasks.runtime.server.local_server import lasting_server_url
    from tiebenefits.tasks.runtime.server.session import prefect_server

    if running := lasting_server_url():
        typer.echo(f"The Prefect UI is already running at {running.removesuffix('/api')}")
        return
    configured = get_current_settings().api.url
    with (
        contextlib.suppress(KeyboardInterrupt),
        temporary_settings({"api.url": None}),
        prefect_server(lasting_port=port) as server,
    ):
        server.wait()
        if configured not in (None, server.api_url):
            typer.echo("Warning: PREFECT_API_URL or your Prefect profile sends runs to another server.", err=True)
        typer.echo(f"The Prefect UI is at {server.ui_url}\nPress Ctrl-C to stop it.")
        while server.started:
            time.sleep(0.5)
            server.started.check()
