"""python die_with_parent.py SCRIPT ARGS... runs a Python script that dies when its parent does.

Ray's agents would otherwise outlive a killed driver by a minute or more.
"""

import ctypes
import os
import signal
import sys

PR_SET_PDEATHSIG = 1

if __name__ == "__main__":
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
        with open(f"/proc/{os.getppid()}/comm") as parent:
            if parent.read() != "raylet\n":  # it has died already
                sys.exit()
    os.execv(sys.executable, [sys.executable, "-u", *sys.argv[1:]])
