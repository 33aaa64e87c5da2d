"""Runs the engine's jobs on Dask. Dask is imported on first use, and Prefect never."""

from tiebenefits.tasks.runtime.cluster.pool import DaskPool

__all__ = ["DaskPool"]
