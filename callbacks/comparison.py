"""Choosing what to compare."""
