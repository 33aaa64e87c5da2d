"""Finds or starts the Prefect server, and sees that its history of runs is true."""
