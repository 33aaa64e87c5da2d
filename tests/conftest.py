"""Fixtures that every test folder shares."""

import gc
import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tiebenefits.tasks.runtime.environment import command_defaults

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")
# Keep tests away from the user's own store, Prefect profile and server. Prefect reads these as it is imported.
_HOME = tempfile.TemporaryDirectory(prefix="tiebenefits-tests-", ignore_cleanup_errors=True)
for _name in [name for name in os.environ if name.startswith("PREFECT_")]:
    del os.environ[_name]
os.environ.update(TIEBENEFITS_HOME=_HOME.name, PREFECT_HOME=_HOME.name)
os.environ.update(command_defaults())
gc.set_threshold(200_000)


def _needs_services(test):
    return not {"prefect_server", "dask_cluster"}.isdisjoint(test.fixturenames)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One process starts the server and the cluster, and takes their tests, the longest share, first."""
    items.sort(key=lambda test: not _needs_services(test))
    for test in items:
        test.add_marker(pytest.mark.xdist_group("services" if _needs_services(test) else test.path.stem))
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """Third-party data that the project may not carry, in a folder beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the third-party data in ../shared")
    return folder
