"""Proxies, passwords, encryption and odd folders, as a company's machines have them. Everything is on loopback."""

import contextlib
import http.server
import json
import logging
import os
import shutil
import threading

import dask
import httpx
import pytest
from prefect import flow

from tests.flows.services import closed_port, eventually, run_command, without_server
from tests.flows.small_case import write_small_case
from tiebenefits.flows.study import study_flow
from tiebenefits.schemas.errors import ServiceError
from tiebenefits.tasks.runtime.cluster.pool import DaskPool


@pytest.fixture
def case(tmp_path):
    return write_small_case(tmp_path / "case")


@contextlib.contextmanager
def in_front_of(api_url, status=None):
    """The address of a proxy that passes plain HTTP on and refuses WebSockets, or that answers all with `status`."""

    class Proxy(http.server.BaseHTTPRequestHandler):
        def answer(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            code, content = status or 400, b"{}"
            if not status and "Upgrade" not in self.headers:
                headers = {name: value for name, value in self.headers.items() if name.lower() != "host"}
                url = api_url.removesuffix("/api") + self.path
                passed = httpx.request(self.command, url, headers=headers, content=body, trust_env=False, timeout=60)
                code, content = passed.status_code, passed.content
            self.wfile.write(b"HTTP/1.1 %d -\r\nContent-Length: %d\r\nConnection: close\r\n\r\n" % (code, len(content)))
            self.wfile.write(content)

        do_GET = do_POST = do_PATCH = answer

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/api"
        server.shutdown()


def test_a_local_run_needs_no_proxy_and_takes_any_folder_and_an_encrypted_dask(case, tmp_path):
    awkward = "a%20b #[c] $HOME {d} é'" + ("" if os.name == "nt" else " e?f=%(g)s")
    environment = without_server(tmp_path / awkward) | {
        "ALL_PROXY": f"socks5://127.0.0.1:{closed_port()}",
        "HTTP_PROXY": f"socks4://127.0.0.1:{closed_port()}",  # which httpx does not know at all
        "DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION": "true",
        "DASK_DISTRIBUTED__COMM__DEFAULT_SCHEME": "tls",
        "DASK_DISTRIBUTED__COMM__TLS__CA_FILE": str(tmp_path / "the cluster's.pem"),
    }
    del environment["PREFECT_HOME"]
    environment |= {"HOME": str(tmp_path), "NO_PROXY": "", "no_proxy": ""}
    done = run_command("run", case, "--out", tmp_path / "out", "--workers", 1, env=environment)
    assert (done.returncode, "Warning" in done.stderr) == (0, False), done.stderr
    assert (tmp_path / awkward / "prefect" / "prefect.db").is_file()
    assert not (tmp_path / ".prefect").exists()


def test_workers_that_do_not_start_name_the_cause():
    with (
        dask.config.set({"distributed.scheduler.preload": ["no_such_module"]}),
        DaskPool(1) as pool,
        pytest.raises(ServiceError, match=r"did not start \(No module named 'no_such_module'"),
    ):
        pool.put(1)


def test_blocked_websockets_are_a_warning_on_the_console_and_in_the_ui(case, prefect_server, api, home, scheduler):
    out = case.parent / "out"
    with in_front_of(prefect_server.api_url) as url:
        done = run_command(
            "run", case, "--out", out, "--scheduler", scheduler, env=os.environ | {"PREFECT_API_URL": url}
        )
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    assert "tasks will be missing from the Prefect UI" in done.stderr
    run = json.loads((out / "run.json").read_bytes())["flow_run_id"]
    eventually(lambda: any("must allow WebSockets" in line for line in api.logs(run)))


@pytest.mark.parametrize(
    ("status", "advice"), [(401, ["PREFECT_API_AUTH_STRING", "PREFECT_API_KEY"]), (404, ["ends in /api"])]
)
def test_a_server_that_refuses_is_not_called_unreachable(status, advice, case, tmp_path):
    with in_front_of("", status) as url:
        done = run_command("run", case, env=without_server(tmp_path) | {"PREFECT_API_URL": url}, cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.startswith(f"Error: the Prefect server at {url} answered {status}")
    assert all(words in done.stderr for words in advice)
    assert not (tmp_path / "results").exists()


def test_a_subflow_takes_paths_and_leaves_its_callers_settings_alone(case, home, tmp_path):
    def settings():
        levels = {name: logging.getLogger(name).level for name in logging.root.manager.loggerDict}
        return json.dumps(dask.config.config, default=repr), dict(os.environ), {k: v for k, v in levels.items() if v}

    @flow
    def caller():
        before = settings()
        result = study_flow(case, tmp_path / "out", workers=1)
        shutil.rmtree(home / "store")
        with pytest.raises(ServiceError, match="cannot reach the Dask scheduler"):
            study_flow(case, tmp_path / "out", scheduler="nonsense://127.0.0.1:1")
        return result.summary["total_mw"], before, settings()

    total_mw, before, after = caller()
    assert total_mw > 0
    assert after == before
