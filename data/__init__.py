"""Bundled cases."""
