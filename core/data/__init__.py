"""From files and pasted text to tables, and from tables to observations."""
