"""A study: its setup, its two containers, and running its analyses."""
