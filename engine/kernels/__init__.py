"""Compiled inner loops. They allocate nothing: their callers hand them every array."""
