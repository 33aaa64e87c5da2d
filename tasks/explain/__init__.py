"""The tasks that say what moves the tie benefits, and why they changed."""
