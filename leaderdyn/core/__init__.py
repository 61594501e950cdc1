"""What all else stands on: errors, options, progress, stages and threads. It knows nothing of leadership."""
