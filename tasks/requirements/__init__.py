"""The stages of the capacity requirement, its result and its report. Nothing here imports Prefect."""
