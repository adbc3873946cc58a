"""How long should I run it? Where a series has settled, and its mean from there on."""
