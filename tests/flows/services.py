"""Real processes for the tests, all on loopback."""

import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time

import httpx
import psutil

TIEBENEFITS = [sys.executable, "-m", "tiebenefits.flows.cli"]
# Dask's watch on itself would take a tenth of a core for as long as the tests last.
_RESTFUL_DASK = {
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL": "10s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__GIL__ENABLED": "False",
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__WORKER__MEMORY__MONITOR_INTERVAL": "10s",
}


def run_command(*arguments, **options):
    line = [*TIEBENEFITS, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, timeout=600, check=False, **options)


def eventually(check, seconds=120):
    """The first true value that `check` gives."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return value


def closed_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def without_server(home):
    """The environment of a user who has configured nothing."""
    ours = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return ours | {"TIEBENEFITS_HOME": str(home), "PREFECT_HOME": str(home / "prefect-client")}


class PrefectApi:
    def __init__(self, url):
        self.client = httpx.Client(base_url=url, trust_env=False, timeout=60)

    def get(self, path):
        return self._send("GET", path).json()

    def post(self, path, **body):
        return self._send("POST", path, body).json()

    def patch(self, path, **body):
        self._send("PATCH", path, body)

    def _send(self, method, path, body=None):
        def answer():
            response = self.client.request(method, path, json=body)
            return response.status_code != 503 and response  # SQLite is busy, and any client tries again.

        return eventually(answer).raise_for_status()

    def task_runs(self, flow_run_id, count):
        """A flow run's tasks, once `count` of them have ended."""

        def ended():
            runs = self.post("/task_runs/filter", flow_runs={"id": {"any_": [str(flow_run_id)]}})
            return runs if sum(run["end_time"] is not None for run in runs) >= count else None

        return eventually(ended)

    def artifacts(self, flow_run_id):
        return self.post("/artifacts/filter", artifacts={"flow_run_id": {"any_": [str(flow_run_id)]}})

    def logs(self, flow_run_id):
        return [log["message"] for log in self.post("/logs/filter", logs={"flow_run_id": {"any_": [str(flow_run_id)]}})]


class DaskCluster:
    """`dask scheduler` and `dask worker` processes, each with its own folder and its own, unused, home."""

    def __init__(self, folder, workers=2):
        self.folder = folder
        self.processes = []
        self._workers = workers

    def __enter__(self):
        file = self.folder / "scheduler.json"
        try:
            self._start("scheduler", "--port", "0", "--scheduler-file", file)
            for _ in range(self._workers):
                self.add_worker()
            eventually(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
            self.address = json.loads(file.read_text())["address"]
            eventually(lambda: self._logs().count("Registered to:") >= self._workers)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()

    def add_worker(self, **environment):
        options = ["--scheduler-file", self.folder / "scheduler.json", "--nthreads", "1", "--no-nanny"]
        return self._start("worker", *options, "--local-directory", ".", "--memory-limit", "0", **environment)

    def _logs(self):
        return "".join(path.read_text() for path in self.folder.glob("*/log.txt"))

    def _start(self, role, *options, **environment):
        folder = self.folder / f"{role}-{len(self.processes)}"
        folder.mkdir()
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with (folder / "log.txt").open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", role, *loopback, *map(str, options)],
                cwd=folder,
                env=without_server(folder / "home") | _RESTFUL_DASK | environment,
                stdout=log,
                stderr=log,
            )
        self.processes.append(process)
        return process


class Running:
    """A command in the background, in a process group of its own, as under a terminal."""

    def __init__(self, log, *arguments, **options):
        self._log = log
        self._family = set()
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [*TIEBENEFITS, *map(str, arguments)],
                stdout=output,
                stderr=output,
                start_new_session=True,
                # A shell's background job ignores Ctrl-C, and so would its children.
                preexec_fn=(lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) if os.name == "posix" else None,
                **options,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.descendants():
            with contextlib.suppress(psutil.Error):
                process.kill()
        self.process.kill()
        self.process.wait()

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def descendants(self):
        """Those still alive, of all that this has ever been seen to start."""
        if self.process.poll() is None:
            with contextlib.suppress(psutil.Error):
                self._family.update(psutil.Process(self.process.pid).children(recursive=True))
        return [process for process in self._family if _is_alive(process)]

    def wait_for(self, pattern):
        def found():
            ended = self.process.poll() is not None
            match = re.search(pattern, self.output)
            assert match or not ended, self.output
            self.descendants()
            return match

        return eventually(found, 300)

    def press_ctrl_c(self):
        self.descendants()
        os.killpg(self.process.pid, signal.SIGINT)

    def finish(self):
        """The exit status, once nothing that the command started is left."""
        eventually(lambda: (self.descendants(), self.process.poll())[1] is not None, 300)
        eventually(lambda: not self.descendants(), 30)
        assert "Traceback" not in self.output, self.output
        return self.process.returncode


def _is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
