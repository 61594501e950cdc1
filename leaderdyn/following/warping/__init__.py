"""The paper's detector: dynamic time warping."""

LANES = 8
"""The pairs that the kernel warps at once."""
