"""The released feasibly ran this to make the stores beside it. Never run it here again."""

import numpy as np
from scipy.optimize import NonlinearConstraint

import feasibly

SMALL = {"algorithm": "de", "budget": 12}
LOAD = np.array([3.0, 4.0])


def cost(x):
    return (x - LOAD) @ (x - LOAD)


def sweep():
    grid = {"problem": ["g06", "bar", "slow.py:problem"], "runs": 1, "engine": "serial"}
    return feasibly.sweep(**SMALL, **grid, config_dir="conf", output="swept")


def minimize(version):
    limit = NonlinearConstraint(lambda x: x[0] + x[1], -np.inf, 5)
    return feasibly.minimize(cost, [(0, 9)] * 2, limit, **SMALL, output="kept", version=version)


def lab(noisy):
    keys = {"name": "noisy" if noisy else "exact", "noisy": noisy}
    return feasibly.Optimizer([feasibly.Real(0, 4, "dose")], **SMALL, output="lab", **keys)


if __name__ == "__main__":
    sweep()
    for version in None, "1":
        minimize(version)
    for noisy in False, True:
        search = lab(noisy)
        search.tell(search.ask(5), [1, 2, 3, 4, 5])
