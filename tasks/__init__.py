"""The Prefect tasks of each subject, and what they need: a runtime, files in and results out."""

import os

# Planning data is confidential, and Prefect reports usage from the moment that it is imported unless these are set.
NO_ANALYTICS = {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false"}
os.environ.update({name: os.environ.get(name) or value for name, value in NO_ANALYTICS.items()})
