"""Postpone modules that Prefect imports for features that our flows do not use: a sixth of its import time."""

import importlib
import sys
import threading
from types import ModuleType
from typing import Any

UNUSED = ("prefect.blocks.notifications", "prefect.blocks.webhook", "jsonschema", "coolname")

_lock = threading.Lock()


class _Postponed(ModuleType):
    """Stands in for a module until something in it is wanted. `importlib`'s LazyLoader would load it at `import`."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name != "__path__":
            raise AttributeError(name)
        with _lock:
            if sys.modules.get(self.__name__) is self:
                del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


def postpone_unused_modules() -> None:
    for name in UNUSED:
        sys.modules.setdefault(name, _Postponed(name))
    # httpx does without its own command line if this import fails.
    sys.modules.setdefault("httpx._main", None)  # type: ignore[arg-type]
