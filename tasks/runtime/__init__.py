"""How a task runs: the `stage` decorator, the store, the cluster and the server. It knows no power systems."""
