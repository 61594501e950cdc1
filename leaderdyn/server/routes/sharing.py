"""Bundles and videos."""
