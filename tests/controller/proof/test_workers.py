"""Workers that die lose no job, and a parent that dies leaves no worker."""

import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has workers")

# In a process of its own, since none is forked while pytest's threads run.
START = """
import os, signal, sys
from functools import partial
from controller.proof import workers
workers._cores = lambda: 2
parent = os.getpid()
"""


def test_the_jobs_of_a_killed_worker_are_done_all_the_same():
    program = f"""{START}
def job(number):
    if number == 3 and os.getpid() != parent:
        os.kill(os.getpid(), signal.SIGKILL)
    return number, os.getpid() == parent
done = list(workers.results([partial(job, number) for number in range(8)]))
print([number for number, _ in done], done[3][1])
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stdout == "[0, 1, 2, 3, 4, 5, 6, 7] True\n", result.stderr


def test_workers_end_with_their_parent():
    program = f"""{START}
def job():
    os.write(1, b"working\\n")
    signal.pause()
list(workers.results([job, job]))
"""
    command = [sys.executable, "-c", program]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as process:
        assert process.stdout.readline() == process.stdout.readline() == b"working\n"
        process.kill()
        try:
            # The pipe closes only when the last worker has gone.
            assert process.communicate(timeout=60)[0] == b""
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
