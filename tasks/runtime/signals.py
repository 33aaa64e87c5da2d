"""Ctrl-C reaches every process of a command. It is meant for the command, which stops the others in order."""

import signal
import sys
from multiprocessing import resource_tracker


def shield_children_from_ctrl_c() -> None:
    """For the processes that this thread starts, from their first instant. Never call it on the main thread."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # Starting it later would lift the block.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
