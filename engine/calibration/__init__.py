"""Bringing areas to the target LOLE at once."""
