"""The stages of a tie benefits study. Nothing here imports Prefect, and the engine loads only when work is needed."""
