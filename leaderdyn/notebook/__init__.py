"""What only a user of Python needs: figures, reports, and results that show themselves."""
