"""The wall time and peak memory of one process."""

import ctypes
import os
import select
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

DATA_LIMIT_MIB = 8192
PR_SET_CHILD_SUBREAPER = 36

# Linux counts the memory of the process that forked a program in that program's peak, and Python
# is larger than some of the runs measured. So a shell forks, and leaves its child for us to adopt.
# The child waits for a line before it becomes the program, which keeps the shell off the clock.
STARTER = """
set -e
ulimit -c 0; ulimit -d "$1"; ulimit -s "$2"; shift 2
exec 9<&0
(read -r line <&9; exec "$@" 9<&-) >answer 2>errors </dev/null &
echo "$!"
"""


@dataclass(frozen=True)
class Run:
    status: int | None  # None if it ran out of time
    seconds: float
    megabytes: float
    answer: bytes
    errors: str


def run(command: list[str], folder: Path, stack_mib: int, timeout: float) -> Run:
    if ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, ctypes.c_ulong(1)) != 0:
        raise OSError("this process cannot adopt orphans")
    limits = (str(mib * 1024) for mib in (DATA_LIMIT_MIB, stack_mib))
    starter = ["sh", "-c", STARTER, "sh", *limits, *command]
    pipe = subprocess.PIPE
    with subprocess.Popen(starter, cwd=folder, stdin=pipe, stdout=pipe, start_new_session=True) as shell:
        announcement = shell.stdout.read()
        if shell.wait() != 0:
            raise OSError("the memory and stack limits cannot be set")
        child = int(announcement)
        with open(os.pidfd_open(child), "rb", buffering=0) as ending:
            try:
                started = time.perf_counter()
                os.write(shell.stdin.fileno(), b"\n")
                ended = bool(select.select([ending], [], [], timeout)[0])
                seconds = time.perf_counter() - started
            finally:
                # The child is not reaped yet, so its group exists and is still ours.
                os.killpg(shell.pid, signal.SIGKILL)
                _, status, usage = os.wait4(child, 0)
    return Run(
        status=os.waitstatus_to_exitcode(status) if ended else None,
        seconds=seconds,
        megabytes=usage.ru_maxrss * 1024 / 1e6,
        answer=(folder / "answer").read_bytes(),
        errors=(folder / "errors").read_text(errors="replace"),
    )
