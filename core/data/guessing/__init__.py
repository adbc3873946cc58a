"""What a table seems to hold, going by its names and its first rows."""
