"""One wizard for each procedure. A wizard only builds settings."""
