"""The manual's pages, which the dashboard shows as its help."""
