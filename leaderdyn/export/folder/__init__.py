"""A folder of results. It may hold the user's own files too, and none of those is ever replaced."""
