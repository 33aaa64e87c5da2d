"""The `tiebenefits` command. Each module in `commands` adds its own commands through `register`."""

import errno
import importlib
import os
import pkgutil
import sys
from typing import Annotated, NoReturn

import typer

from tiebenefits.flows import commands
from tiebenefits.schemas.errors import InputError, ServiceError


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"tiebenefits {version('tiebenefits')}")
        raise typer.Exit


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def _root(
        version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
    ) -> None:
        """How much emergency help can an area count on from its neighbours?"""

    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def _fail(message: str, status: int) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(status)


def main() -> None:
    # The work is spread over processes and threads already, so more threads inside each only compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page must not turn a zone's name into a crash.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        build_app()(prog_name="tiebenefits")
    except InputError as error:
        count = len(error.problems)
        _fail(str(error) if count == 1 else f"{count} problems in the inputs:\n{error}", 2)
    except ServiceError as error:
        _fail(str(error), 1)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            _fail(f"the disk is full ({error}). Free some space and run again; finished work is kept.", 1)
        _fail(str(error), 1)


if __name__ == "__main__":
    main()
