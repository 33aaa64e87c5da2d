"""The Prefect flows, their deployments, the public functions and the command line."""

import tiebenefits.tasks  # noqa: F401  It turns off Prefect's analytics, before any flow imports Prefect.
