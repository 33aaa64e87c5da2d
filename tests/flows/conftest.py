"""One real Prefect server and one real Dask cluster for the whole test session."""

import pytest

from tests.flows.services import DaskCluster, PrefectApi, run_command
from tiebenefits.tasks.runtime.environment import environment
from tiebenefits.tasks.runtime.server import session


@pytest.fixture(scope="session")
def prefect_server():
    """A server with its UI and scheduler. Flows in this process and in child processes use it from now on."""
    with session.prefect_server(lasting_port=0) as server:
        server.wait()
        with environment({"PREFECT_API_URL": server.api_url}):
            yield server


@pytest.fixture
def api(prefect_server):
    return PrefectApi(prefect_server.api_url)


@pytest.fixture(scope="session")
def dask_cluster(tmp_path_factory):
    with DaskCluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


@pytest.fixture
def scheduler(dask_cluster):
    """The address of a separately started scheduler with two workers."""
    return dask_cluster.address


@pytest.fixture
def home(prefect_server, tmp_path, monkeypatch):
    """An empty store for one test, beside the shared server."""
    monkeypatch.setenv("TIEBENEFITS_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def command(home):
    """Runs `tiebenefits` in a process of its own: `command("run", case, "--out", out)`."""
    return run_command
