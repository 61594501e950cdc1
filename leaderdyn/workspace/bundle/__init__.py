"""An analysis with its data, as one file for another leaderdyn. docs/sharing.md gives the format."""
