"""Asking for a video."""
