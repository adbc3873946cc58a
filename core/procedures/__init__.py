"""One module or package for each question that Suffice answers."""
