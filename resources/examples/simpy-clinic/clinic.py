"""A walk-in clinic in SimPy, to show how Suffice calls a model.

Suffice passes the arguments that the function names. An input, such as `consultation`, is a function that gives its
next value. A factor, such as `doctors`, is a plain value. Add `seed` if the model has randomness of its own.
"""

import simpy

PATIENTS = 40


def simulate(interarrival, consultation, doctors):
    """One session of the clinic, which starts empty."""
    env = simpy.Environment()
    rooms = simpy.Resource(env, capacity=doctors)
    waits = []

    def visit():
        arrived = env.now
        with rooms.request() as turn:
            yield turn
            waits.append(env.now - arrived)
            yield env.timeout(consultation())

    def door():
        for _ in range(PATIENTS):
            yield env.timeout(interarrival())
            env.process(visit())

    env.process(door())
    env.run()
    return {"wait": sum(waits) / len(waits), "longest_wait": max(waits)}
