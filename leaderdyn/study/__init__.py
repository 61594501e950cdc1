"""Questions put to finished results: attributes, trials, comparisons, and when a thing happened."""
