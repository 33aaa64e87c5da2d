"""The `tiebenefits` command."""

import atexit
import errno
import gc
import os
import sys
import warnings
from collections.abc import Callable
from importlib import metadata
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

from tiebenefits.flows.commands import store
from tiebenefits.flows.commands.allocate import allocate
from tiebenefits.flows.commands.capacity_value import capacity_value
from tiebenefits.flows.commands.compare import compare
from tiebenefits.flows.commands.explain import explain
from tiebenefits.flows.commands.import_load import import_load
from tiebenefits.flows.commands.import_pras import import_pras
from tiebenefits.flows.commands.import_units import import_units
from tiebenefits.flows.commands.init import init
from tiebenefits.flows.commands.project_benefits import project_benefits
from tiebenefits.flows.commands.reconfigure import reconfigure
from tiebenefits.flows.commands.requirements import requirements
from tiebenefits.flows.commands.run import assess, run
from tiebenefits.flows.commands.serve import serve
from tiebenefits.flows.commands.sweep import sweep
from tiebenefits.flows.commands.ui import ui
from tiebenefits.flows.commands.validate import validate
from tiebenefits.schemas.errors import InputError, ServiceError
from tiebenefits.tasks.runtime.environment import command_defaults

COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Tie benefits": [run, explain, sweep, compare, allocate, reconfigure],
    "Other studies": [assess, requirements, capacity_value, project_benefits],
    "Cases": [init, validate, import_load, import_units, import_pras],
    "Operations": [serve, ui],
}


class _BareFlags(TyperCommand):
    """Typer would show <bool> after a flag, as if it took a value."""

    def get_params(self, ctx: Any) -> list[Any]:
        parameters = super().get_params(ctx)
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
        return parameters


class _Group(TyperGroup, _BareFlags):  # type: ignore[misc]
    pass


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"tiebenefits {metadata.version('tiebenefits')}")
        raise typer.Exit


def build_app() -> typer.Typer:
    app = typer.Typer(cls=_Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def _root(
        version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
    ) -> None:
        """How much emergency help can an area count on from its neighbours?"""

    for group, commands in COMMANDS.items():
        for command in commands:
            app.command(cls=_BareFlags, rich_help_panel=group)(command)
    upkeep = typer.Typer(cls=_Group, no_args_is_help=True, help="Show or prune the work that is stored for reruns.")
    for command in (store.size, store.prune):
        upkeep.command(cls=_BareFlags)(command)
    app.add_typer(upkeep, name="store", rich_help_panel="Operations")
    return app


def _fail(message: str, status: int) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(status)


def main() -> None:
    os.environ.update(command_defaults())
    warnings.filterwarnings("ignore", "Failed to create the Prefect home")  # It is made when it is first needed.
    # Imports make a million lasting objects. Searching them for cycles, then and at exit, is a quarter of a rerun.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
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
