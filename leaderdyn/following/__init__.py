"""Who follows whom, window by window."""
