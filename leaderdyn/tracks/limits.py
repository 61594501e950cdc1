"""How much is read. Larger input is refused before memory is taken for it."""

MAX_FILE_BYTES = 4 * 10**9
MAX_UNPACKED_BYTES = 16 * 10**9
MAX_INDIVIDUALS = 5_000
MAX_GRID_CELLS = 250_000_000
"""Individuals times steps."""
