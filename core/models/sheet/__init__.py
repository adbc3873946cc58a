"""Run sheets, for a simulator that Suffice cannot call: a person carries the runs there and the results back."""
