"""What the text of a cell means: a number, a time, a date, a range or a name."""
