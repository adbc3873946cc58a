"""Jobs pass through a row of stations, each with one machine. A factor is a station's mean time for a job."""

import random

JOBS = 100


def simulate(gap, **minutes):
    free_at = dict.fromkeys((name for name in minutes if name.startswith("station")), 0.0)
    arrival = total = 0.0
    for _ in range(JOBS):
        now = arrival = arrival + gap()
        for name in free_at:
            now = free_at[name] = max(now, free_at[name]) + minutes[name] * random.triangular(0.5, 1.5)
        total += now - arrival
    return {"flow_time": total / JOBS}
