"""A queueing network: its description, its checks, and the one kernel that runs every network."""
