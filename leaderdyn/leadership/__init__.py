"""Factions, their leaders, and how the lead changes hands."""
