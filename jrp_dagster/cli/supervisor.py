"""Running Dagster's servers so that none outlives `jrp ui`, however that ends.

The supervisor is the process that the user started. The servers have a process group of their own, whose leader
reads a pipe from the supervisor. The system closes that pipe even if the supervisor is killed, and the leader then
kills the group. If it is the leader that ends first, the supervisor does.
"""

import os
import runpy
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

_LEADER = "--leader"
_SECONDS_TO_END, _SECONDS_BETWEEN_LOOKS = 15, 0.1


def supervise(arguments: list[str]) -> int:
    """Run `dagster` with these arguments, and return its exit code."""
    command = [sys.executable, "-m", __spec__.name, _LEADER, *arguments]
    leader = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
    signal.signal(signal.SIGINT, lambda *_: _signal_group(leader.pid, signal.SIGINT))  # as a terminal would
    for ending in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(ending) != signal.SIG_IGN:
            signal.signal(ending, lambda *_: leader.terminate())
    code = leader.wait()
    _signal_group(leader.pid, signal.SIGINT)  # so that runs which are still going record their end
    deadline = time.monotonic() + _SECONDS_TO_END
    while _signal_group(leader.pid, 0) and time.monotonic() < deadline:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    _signal_group(leader.pid, signal.SIGKILL)
    return code if code >= 0 else 128 - code


def _signal_group(group: int, number: int) -> bool:
    """Whether any process is left in the group."""
    with suppress(ProcessLookupError):
        os.killpg(group, number)
        return True
    return False


def _lead(arguments: list[str]) -> None:
    def end_with_supervisor() -> None:
        os.read(sys.stdin.fileno(), 1)
        _signal_group(os.getpid(), signal.SIGKILL)

    threading.Thread(target=end_with_supervisor, daemon=True).start()
    sys.argv[1:] = arguments
    runpy.run_module("dagster", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    if sys.argv[1] == _LEADER:
        _lead(sys.argv[2:])
    else:
        sys.exit(supervise(sys.argv[1:]))
