"""Wiring only: read the inputs, call leaderdyn, return the outputs."""
