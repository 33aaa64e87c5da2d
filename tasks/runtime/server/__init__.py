"""Finds or starts the Prefect server. Importing this does not import Prefect."""

from tiebenefits.tasks.runtime.server.session import Server, prefect_session

__all__ = ["Server", "prefect_session"]
