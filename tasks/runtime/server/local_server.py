"""Starts and stops a Prefect server on this machine, with its history under TIEBENEFITS_HOME."""

import contextlib
import json
import os
import subprocess
import sys
import threading
import urllib.request
from pathlib import Path
from typing import Self

import psutil

from tiebenefits.schemas.errors import ServiceError
from tiebenefits.tasks import NO_ANALYTICS
from tiebenefits.tasks.runtime.environment import home, prefect_folder

FORMAT = 1
START_SECONDS = 300
STOP_SECONDS = 20
LOG_BYTES = 1_000_000
DATABASE = "prefect.db"

# Start-up makes millions of objects that all stay, so it does not look for garbage until it is done.
_PROGRAM = f"import gc; gc.disable(); from {__package__}.server_process import main; main({{port}}, {{lasting}})"

_SERVER_DEFAULTS = {
    **NO_ANALYTICS,
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "100",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_READ_BATCH_SIZE": "100",
    # Prefect rounds this down to whole seconds, and at zero it keeps a core busy.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    # Next year's review is booked at once, so it is not missed if the server is off when it falls due.
    "PREFECT_SERVER_SERVICES_SCHEDULER_MAX_SCHEDULED_TIME": "P400D",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    # Another command's server may be writing to the same database.
    "PREFECT_SERVER_DATABASE_TIMEOUT": "60",
}
# A task has three states. Written as each task ends, they leave the command no timer to wait for when it stops.
_TEMPORARY_DEFAULTS = {"PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "3"}


def address_file() -> Path:
    return prefect_folder() / "server.json"


def lasting_server_url() -> str | None:
    """The API of the server that `tiebenefits ui` or `serve` is running on this home, if there is one."""
    try:
        record = json.loads(address_file().read_bytes())
        api_url = f"http://127.0.0.1:{int(record['port'])}/api"
        # After a crash the file remains, and something else may have taken the port.
        if record["format"] != FORMAT or not psutil.pid_exists(record["pid"]):
            return None
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{api_url}/health", timeout=20):
            return api_url
    except (OSError, ValueError, KeyError, TypeError):
        return None


class LocalServer:
    """A server in a child process. It stops when its standard input closes, so it cannot outlive a killed command.

    With a `port` (0 for any) it is a lasting one, which has the UI and the scheduler.
    """

    def __init__(self, port: int | None = None) -> None:
        self.lasting = port is not None
        self.log = prefect_folder() / "server.log"
        self._port = port or 0
        self._answer = ""  # the port, once it serves
        self._listening = threading.Thread(target=self._listen, daemon=True)

    def __enter__(self) -> Self:
        self.log.parent.mkdir(parents=True, exist_ok=True)
        with self.log.open("wb" if self.log.exists() and self.log.stat().st_size > LOG_BYTES else "ab") as log:
            self._log_start = log.tell()
            # In a group of its own it misses Ctrl-C, and so can record the interrupted run.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM.format(port=self._port, lasting=self.lasting)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self.log.parent,
                env=_server_environment(self.lasting),
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        self._listening.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        assert self._process.stdin is not None
        try:
            self._process.stdin.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(STOP_SECONDS)
        finally:
            self._process.kill()
            self._process.wait()

    @property
    def is_starting(self) -> bool:
        return self._listening.is_alive()

    def wait(self) -> str:
        """The address of its API, once it serves."""
        if self.is_starting:
            print("Starting Prefect" + ("" if self.lasting else " (`tiebenefits ui` saves this wait)"), file=sys.stderr)
        for _ in range(5 * START_SECONDS):
            self._listening.join(0.2)  # Short waits, because Windows delivers Ctrl-C only between them.
        self.check()
        return f"http://127.0.0.1:{self._answer}/api"

    def check(self) -> None:
        if self._answer == "taken":
            raise ServiceError(f"port {self._port} is in use, or not allowed. Choose another with --port.")
        if not self._answer.isdigit() or self._process.poll() is not None:
            lines = self.log.read_bytes()[self._log_start :].decode(errors="replace").splitlines()
            cause = next((line.strip() for line in reversed(lines) if "Error" in line), "it gave no reason")
            raise ServiceError(
                f"the local Prefect server {'stopped' if self._answer else 'did not start'} ({cause[:300]}). See "
                f"{self.log}. Deleting that folder resets the history of runs, and loses no results."
            )

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as answers:
            self._answer = answers.readline().decode().strip()


def _server_environment(lasting: bool) -> dict[str, str]:
    # The user's settings for other servers, such as a database or a password, are not meant for this one.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    defaults = _SERVER_DEFAULTS | ({} if lasting else _TEMPORARY_DEFAULTS)
    chosen = {name: os.environ.get(name, value) for name, value in defaults.items()}
    direct = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), "127.0.0.1"]))
    fixed = {
        "TIEBENEFITS_HOME": str(home()),
        "PREFECT_HOME": str(prefect_folder()),
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": database_url(DATABASE),
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_ENABLED": str(lasting),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(prefect_folder() / "ui"),
        "PREFECT_API_BLOCKS_REGISTER_ON_START": str(lasting),
    }
    return inherited | chosen | fixed | {"NO_PROXY": direct, "no_proxy": direct}


def database_url(name: str) -> str:
    """Of a file in the server's working folder. In a whole path, % and ? would be read as parts of a URL."""
    return f"sqlite+aiosqlite:///{name}"
