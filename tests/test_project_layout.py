"""The layers, the docs' links, and the package as it is installed."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version
from typer.testing import CliRunner

from tiebenefits.flows.cli import build_app

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ("schemas", "engine", "tasks", "flows")


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_nothing_from_those_that_use_it(layer):
    banned = tuple(f"tiebenefits.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :])
    banned += ("prefect", "dask", "distributed") if layer != "tasks" else ()
    assert [
        (path, name) for path in (ROOT / layer).rglob("*.py") for name in imported(path) if name.startswith(banned)
    ] == []


@pytest.mark.parametrize("part", ["runtime", "inputs", "outputs"])
def test_a_part_of_tasks_imports_only_from_those_above_it(part):
    order = ["runtime", "inputs", "outputs"]
    allowed = tuple(f"tiebenefits.tasks.{name}" for name in order[: order.index(part) + 1])
    names = {name for path in (ROOT / "tasks" / part).rglob("*.py") for name in imported(path)}
    assert {name for name in names if name.startswith("tiebenefits.tasks.") and not name.startswith(allowed)} == set()
    if part == "runtime":  # It knows no power systems.
        below = {name for name in names if name.startswith(("tiebenefits.engine", "tiebenefits.schemas"))}
        assert below == {"tiebenefits.engine.pool", "tiebenefits.schemas.errors"}


def test_only_commands_import_inside_functions():
    def has_late_import(path):
        functions = (one for one in ast.walk(ast.parse(path.read_bytes())) if isinstance(one, ast.FunctionDef))
        return any(isinstance(node, ast.Import | ast.ImportFrom) for one in functions for node in ast.walk(one))

    late = {path for layer in LAYERS for path in (ROOT / layer).rglob("*.py") if has_late_import(path)}
    # The exception is a probe that is sent to workers, which may not have the package.
    assert late - set((ROOT / "flows" / "commands").iterdir()) == {ROOT / "tasks/runtime/cluster/connection.py"}


@pytest.mark.parametrize("first", ["prefect.main", "tiebenefits.flows.review"])
def test_flows_import_before_or_after_prefect_with_its_analytics_off(first, tmp_path):
    flows = [f"tiebenefits.flows.{path.stem}" for path in sorted((ROOT / "flows").glob("[!_]*.py"))]
    code = f"import os, {first}, {', '.join(flows)}; print(os.environ['DO_NOT_TRACK'])"
    # Prefect alone would report that it was imported.
    chosen = {"DO_NOT_TRACK": "1" if first.startswith("prefect") else "", "PREFECT_HOME": str(tmp_path), "CI": "true"}
    assert subprocess.check_output([sys.executable, "-c", code], env=os.environ | chosen, text=True) == "1\n"


def test_libraries_whose_internals_we_use_have_an_upper_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    bounds = {one.name: one.specifier for one in map(Requirement, project["dependencies"])}
    for name in ("prefect", "dask"):
        tested = Version(re.search(rf"^{name}==(.*)", (ROOT / "constraints.txt").read_text(), re.MULTILINE)[1])
        assert tested in bounds[name]
        assert f"{tested.major}.{tested.minor + 1}" not in bounds[name]


def test_help_lists_run_first_in_groups_and_gives_flags_no_type():
    pages = [CliRunner().invoke(build_app(), [*words, "--help"]).output for words in ([], ["sweep"], ["store", "size"])]
    assert re.search(r"Tie benefits.*\n\W+run ", pages[0])
    assert "--reverse" in pages[1]
    assert [page for page in pages if "<bool>" in page] == []


def test_help_imports_nothing_heavy():
    code = "import sys; from tiebenefits.flows.cli import build_app; build_app(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {"numpy", "pandas", "prefect", "pydantic"}.isdisjoint(loaded)


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_every_link_in_the_docs_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_a_wheel_holds_every_source_and_data_file(tmp_path):
    folders, source = (*LAYERS, "data"), tmp_path / "source"
    for name in folders:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    wanted = {
        f"tiebenefits/{path.relative_to(source).as_posix()}"
        for name in folders
        for path in (source / name).rglob("*.*")
    }
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    assert wanted - set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist()) == set()
