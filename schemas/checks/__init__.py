"""Checks that look across rows and tables. Each yields a Problem for everything that it finds."""
