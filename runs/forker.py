"""A warm process that forks a worker for each run. That takes milliseconds, and the workers share its memory.

Its standard input is a socket, and it ends when that closes. A request is two pipes. One becomes the worker's
standard input. The worker writes its process id to the other, its lifeline, and holds that open until it ends.

The fork server of `multiprocessing` would block its caller while it loads, and be in the way of Ctrl-C.
"""

import gc
import os
import signal
import socket
import sys
from contextlib import suppress

import numpy as np

from . import worker

assert sys.platform == "linux"


def _fork_on_request() -> list[int]:
    """Returns only in a new process, with its two pipes."""
    with socket.socket(fileno=os.dup(0)) as requests:
        while pipes := socket.recv_fds(requests, 1, 2)[1]:
            # If the system has no room for a process, the launcher sees one that has ended.
            with suppress(OSError):
                if not os.fork():
                    return pipes
            for pipe in pipes:
                os.close(pipe)
    sys.exit()


def _hold(lifeline: int) -> None:
    """No process that the worker starts may keep it open."""
    os.set_inheritable(lifeline, False)
    file = os.fdopen(lifeline, "wb", buffering=0)
    os.register_at_fork(after_in_child=file.close)
    with suppress(BrokenPipeError):
        file.write(str(os.getpid()).encode())


def main() -> None:
    worker.warm_up()
    # The collector would write to every page, and so give each worker a copy of it.
    gc.freeze()
    # The system then clears away the workers that have ended.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    orders, lifeline = _fork_on_request()

    # From here on, be as a worker that was started afresh.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.setpgid(0, 0)
    _hold(lifeline)
    os.dup2(orders, 0)
    os.close(orders)
    np.random.seed()
    worker.carry_out()


if __name__ == "__main__":
    main()
