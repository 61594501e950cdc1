"""An analysis with its data, as one file for another leaderdyn. docs/export.md gives the format."""
