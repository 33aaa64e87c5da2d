"""The program that `LocalServer` starts. It prints its port when it can serve."""

import asyncio
import contextlib
import gc
import json
import os
import socket
import sqlite3
import sys
import threading
import time
import zlib
from importlib.metadata import version
from pathlib import Path

import uvicorn
from filelock import FileLock
from prefect.server.api.server import create_app
from prefect.server.database import provide_database_interface
from prefect.server.database.configurations import AioSqliteConfiguration
from prefect.server.database.dependencies import temporary_database_config
from prefect.settings import temporary_settings

from tiebenefits.tasks.runtime.environment import prefect_folder
from tiebenefits.tasks.runtime.files import move
from tiebenefits.tasks.runtime.server.local_server import DATABASE, FORMAT, STOP_SECONDS, address_file, database_url

if sys.platform == "win32":
    import _winapi
    import msvcrt


class _Lifeline:
    """Ends this process when the parent closes our standard input, or dies."""

    def __init__(self) -> None:
        self.cut = threading.Event()
        self.busy = threading.Lock()  # held while stopping at once could damage something
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        if sys.platform == "win32":
            # A blocking read of a pipe would hold up the loading of libraries on other threads.
            with contextlib.suppress(OSError):
                while True:
                    _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))
                    time.sleep(0.1)
        else:
            os.read(0, 1)
        self.cut.set()
        self.busy.acquire(timeout=STOP_SECONDS)
        os._exit(0)


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        print("taken", flush=True)
        raise
    # Accepted connections inherit this. Without it each small reply waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _migrate(path: Path, stamp: int) -> None:
    with temporary_database_config(AioSqliteConfiguration(connection_url=database_url(path.name))):
        asyncio.run(provide_database_interface().create_db())
    with contextlib.closing(sqlite3.connect(path, timeout=60)) as connection:
        connection.execute(f"PRAGMA user_version = {stamp}")


def _prepare_database(database: Path, lifeline: _Lifeline) -> None:
    """Bring the database up to this version of Prefect, one process at a time, and only when it needs it."""
    stamp = zlib.crc32(version("prefect").encode()) >> 1
    with FileLock(database.with_suffix(".lock")):
        if not database.exists():
            _create_database(database, stamp)
        with contextlib.closing(sqlite3.connect(database, timeout=60)) as connection:
            current = connection.execute("PRAGMA user_version").fetchone()[0] == stamp
        if not current:
            with lifeline.busy:
                _migrate(database, stamp)


def _create_database(database: Path, stamp: int) -> None:
    # Built aside, because a command that meets bad input stops this process at any moment.
    draft, whole = database.with_name("draft.db"), database.with_name("draft.db-whole")
    for leftover in [*database.parent.glob("draft.db*"), *database.parent.glob(f"{database.name}-*")]:
        leftover.unlink()
    _migrate(draft, stamp)
    with contextlib.closing(sqlite3.connect(draft)) as connection:
        connection.execute("VACUUM INTO ?", [str(whole)])
    move(whole, database)
    for leftover in database.parent.glob("draft.db*"):
        with contextlib.suppress(OSError):
            leftover.unlink()


async def _serve(listener: socket.socket, lasting: bool, lifeline: _Lifeline) -> None:
    app = create_app(ephemeral=not lasting)
    config = uvicorn.Config(app, log_level="warning", lifespan="on", timeout_graceful_shutdown=2, timeout_keep_alive=60)
    server = uvicorn.Server(config)
    with lifeline.busy:
        serving = asyncio.create_task(server.serve([listener]))
        while not (server.started or serving.done() or lifeline.cut.is_set()):
            await asyncio.sleep(0.02)
        if not server.started:
            os._exit(1)
        gc.freeze()
        gc.enable()
        if lasting:
            record = {"format": FORMAT, "port": listener.getsockname()[1], "pid": os.getpid()}
            address_file().write_text(json.dumps(record))
        with contextlib.suppress(OSError):
            print(listener.getsockname()[1], flush=True)
        os.dup2(2, 1)
        while not (serving.done() or lifeline.cut.is_set()):
            await asyncio.sleep(0.05)
        if lasting:
            address_file().unlink(missing_ok=True)
        server.should_exit = True
        await serving
    os._exit(0)


def main(port: int, lasting: bool) -> None:
    listener, lifeline = _listen(port), _Lifeline()
    port = listener.getsockname()[1]
    _prepare_database(prefect_folder() / DATABASE, lifeline)
    # Without these origins, any web page that the user opens could read the results and start runs.
    origins = f"http://127.0.0.1:{port},http://localhost:{port}"
    with temporary_settings({"api.url": f"http://127.0.0.1:{port}/api", "server.api.cors_allowed_origins": origins}):
        asyncio.run(_serve(listener, lasting, lifeline))
