"""Run requests, their random streams, and the runner that answers them."""
