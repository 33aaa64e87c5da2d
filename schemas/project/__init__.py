"""Inputs of the transmission project benefits study."""
