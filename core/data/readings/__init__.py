"""The ways of turning columns into observations, one for each `read_as`, and the handling of time that they share."""
