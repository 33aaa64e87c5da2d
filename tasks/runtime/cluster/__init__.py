"""Runs the engine's jobs on Dask. Nothing here imports Prefect, which the workers do without."""
