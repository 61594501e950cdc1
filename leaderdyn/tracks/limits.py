"""How much is read. Larger input is refused before memory is taken for it."""

MAX_FILE_BYTES = 4 * 10**9
MAX_UNPACKED_BYTES = 16 * 10**9
MAX_INDIVIDUALS = 5_000
MAX_GRID_CELLS = 250_000_000
"""Individuals times steps."""
MAX_FILES = 10_000
"""In one list, folder or zip."""
MAX_LOADED_BYTES = 2 * 10**9
"""The unpacked content of a file that is loaded whole: a workbook, or an HDF5, MATLAB, NumPy or R file."""
MAX_SHEET_CELLS = 50_000_000
"""From A1 to the last row and column that are used."""
MAX_PARQUET_ROWS = 100_000_000
BYTES_A_FIX = 150
"""What a fix takes at most on its way to the grid, beside its text."""
BYTES_A_PARSED_ROW = 70
"""The same for a row whose position is parsed as it is loaded."""
KEEP_LESS = "Save only the individuals and the period that you need, or use a computer with more memory."
