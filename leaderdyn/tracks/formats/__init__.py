"""One module for each kind of file, from its bytes to a table or to fixes."""
