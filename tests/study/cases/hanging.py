"""Apart from the other cases, since each timeout starts a process that imports it again."""

import time


def normal(n, rng):
    return rng.normal(0, 1, n)


def sometimes_hangs(sample):
    while sample[0] > 2.2:
        time.sleep(1)
    return {"mean": sample.mean()}
