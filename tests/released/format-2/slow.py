import time

import feasibly


def bowl(x):
    time.sleep(0.01)
    return (x[0] - 1) ** 2


problem = feasibly.Problem(bowl, [feasibly.Real(-2, 2)])
