"""From the bytes of a file to a grid, for each kind of file."""
