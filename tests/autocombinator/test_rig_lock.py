import subprocess
import sys

import pytest

from autocombinator.rig_lock import RigHeld, hold
from tests.support import ROOT

HOLDER = """
import sys
from autocombinator.rig_lock import hold
with hold(sys.argv[1:]):
    print("held", flush=True)
    sys.stdin.read()
"""


def test_the_lock_keeps_out_another_process_and_dies_with_its_own(tmp_path):
    first, second = f"{tmp_path}/a", f"{tmp_path}/b"
    command = [sys.executable, "-c", HOLDER, second]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT
    ) as holder:
        assert holder.stdout.readline() == b"held\n"
        with pytest.raises(RigHeld, match="/b is held by another"), hold([first, second]):
            pass
        with hold([first, first]):
            holder.kill()
    with hold([first, second]), pytest.raises(RigHeld), hold([second]):
        pass
