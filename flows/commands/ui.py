"""`tiebenefits ui`."""

import contextlib
import time
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(ui)


def ui(
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port on this machine. 0 takes any free one.")] = 4200,
) -> None:
    """Run a local Prefect server, to watch runs and browse their history. Other commands find it."""
    from tiebenefits.tasks.runtime.server import Server, settings
    from tiebenefits.tasks.runtime.server.local_server import LocalServer, lasting_server_url

    if running := lasting_server_url():
        typer.echo(f"The Prefect UI is already running at {running.removesuffix('/api')}")
        return
    settings.apply(settings.client_defaults())
    with contextlib.suppress(KeyboardInterrupt), LocalServer(port) as local:
        if settings.configured_api_url() not in (None, local.api_url):
            typer.echo("Warning: PREFECT_API_URL or your Prefect profile sends runs to another server.", err=True)
        with settings.applied(settings.local_server_settings(local.api_url)):
            Server(local.api_url, local).wait()
        typer.echo(f"The Prefect UI is at {local.api_url.removesuffix('/api')}\nPress Ctrl-C to stop it.")
        while True:
            time.sleep(0.5)
            local.check()
