"""`python killed_at.py EVENT TEXT N ARGUMENTS...` runs `jrp ARGUMENTS...`, and sends itself SIGKILL
just before the Nth audit event EVENT, such as a rename, that mentions TEXT."""

import os
import signal
import sys

from jrp_dagster.cli.app import main

event, text, left = sys.argv[1], sys.argv[2], int(sys.argv[3])


def watch(name, arguments):
    global left
    if name == event and text in str(arguments):
        left -= 1
        if not left:
            os.kill(os.getpid(), signal.SIGKILL)


os.environ["NUMBA_NUM_THREADS"] = "1"  # one supplier after another, so that the Nth event is always the same one
sys.addaudithook(watch)
del sys.argv[1:4]
main()
