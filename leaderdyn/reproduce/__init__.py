"""The simulation study of the paper, run again."""
