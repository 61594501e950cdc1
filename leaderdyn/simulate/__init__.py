"""Movement models and their ground truth."""
