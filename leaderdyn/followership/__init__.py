"""Who stays with whom, and under whose lead."""
