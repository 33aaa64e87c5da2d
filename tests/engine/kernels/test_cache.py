import os
import shutil
import subprocess
import sys
from pathlib import Path

from tiebenefits.engine import kernels

SCRIPT = """
import numpy as np
from tiebenefits.engine.kernels import added
added.double(np.ones(3))
print(len(added.double.stats.cache_hits))
"""
KERNEL = """
from tiebenefits.engine.kernels.jit import kernel

@kernel
def double(values):
    values[0] *= 2
"""


def test_kernels_compile_once_where_the_package_cannot_be_written_to_and_again_after_any_edit(tmp_path):
    package = tmp_path / "tiebenefits" / "engine" / "kernels"
    shutil.copytree(Path(kernels.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package.parent / "__init__.py").touch()
    (package / "added.py").write_text(KERNEL)
    (package / "__pycache__").touch()  # This blocks the folder even for an administrator, as permissions would not.
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment["XDG_CACHE_HOME"] = str(tmp_path / "cache")

    def cache_hits():
        return int(subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=environment))

    assert (cache_hits(), cache_hits()) == (0, 1)
    (package / "simplex.py").write_text("")
    assert cache_hits() == 0
