"""Set up a private environment in `.venv`, then run a command in it.

python start.py run      any tiebenefits command, with its arguments
python start.py test     the tests, with any pytest arguments
python start.py setup    only the set-up, with the tools for development
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / "python")


def install(*, development: bool) -> None:
    wanted = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")))
    stamp = ENVIRONMENT / f"installed-{'dev' if development else 'base'}"
    if stamp.exists() and stamp.read_text() == wanted.hexdigest():
        return
    print("Setting up .venv; this happens once.", file=sys.stderr, flush=True)
    if not (ENVIRONMENT / "pyvenv.cfg").exists():
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    uv = [PYTHON, "-m", "uv", "pip", "install", "--quiet", "--python", PYTHON]
    # Compiling every library takes longer than installing it, and Python compiles the part that is used, if it may.
    uv.append("--compile-bytecode" if sys.dont_write_bytecode else "--no-compile-bytecode")
    project = ["--constraint", "constraints.txt", "--editable", ".[dev]" if development else "."]
    # uv is ten times as fast, but only pip knows about a company's own package index.
    attempt = subprocess.run([*pip, "uv"], capture_output=True, check=False)
    if attempt.returncode or subprocess.call([*uv, *project], cwd=ROOT):
        subprocess.run([*pip, *project], cwd=ROOT, check=True)
    subprocess.call([PYTHON, "-m", "compileall", "-q", "schemas", "engine", "tasks", "flows"], cwd=ROOT)
    stamp.write_text(wanted.hexdigest())


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("tiebenefits needs Python 3.11 or later.")
    command = arguments[0] if arguments else "--help"
    install(development=command in ("test", "setup"))
    if command == "setup":
        return 0
    if command == "test":
        sharing = ["-n", "2", "--dist", "loadgroup", "--no-loadscope-reorder"]
        return subprocess.call([PYTHON, "-m", "pytest", *sharing, *arguments[1:]], cwd=ROOT)
    with subprocess.Popen([str(PROGRAMS / "tiebenefits"), command, *arguments[1:]]) as child:
        while True:
            try:
                return child.wait()
            except KeyboardInterrupt:
                continue  # The command gets the same Ctrl-C, and needs time to stop what it started.


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
