"""Stored data sets, results and job state."""
