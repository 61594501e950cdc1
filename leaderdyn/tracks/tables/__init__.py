"""From a table of cells to fixes: the roles of its columns, its numbers and its times."""
