"""Naming, pooling and deleting what is stored."""
