"""Running one workload on every tool. Only a right answer earns a time."""

import functools
import hashlib
import json
import shutil
import statistics
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from . import process
from .tools import PEERS, Tool
from .workloads import Workload


@dataclass
class Samples:
    """The runs of one tool on one workload."""

    seconds: list[float] = field(default_factory=list)
    megabytes: float = 0
    digest: str | None = None
    fault: str | None = None

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    def add(self, run: process.Run) -> None:
        if run.status is None:
            self.fault = f"no answer in {run.seconds:.0f} s"
        elif run.status != 0:
            self.fault = f"exit status {run.status}: {opening(run.errors)}"
        elif (digest := digest_of(run.answer)) is None:
            self.fault = "the answer is not JSON"
        elif self.digest not in (None, digest):
            self.fault = "the answer varies"
        else:
            self.digest = digest
            self.seconds.append(run.seconds)
            self.megabytes = max(self.megabytes, run.megabytes)


@dataclass
class Row:
    workload: Workload
    samples: dict[str, Samples]

    def timed(self, tool: str) -> Samples | None:
        found = self.samples.get(tool)
        return found if found and not found.fault else None


def opening(text: str) -> str:
    return " ".join(text.split())[:100]


@functools.lru_cache(maxsize=len(PEERS))
def digest_of(answer: bytes) -> str | None:
    """A digest that ignores layout and key order."""
    try:
        canonical = json.dumps(json.loads(answer), sort_keys=True, separators=(",", ":"))
    except ValueError:
        return None
    return hashlib.sha256(canonical.encode()).hexdigest()


def verify(row: Row) -> None:
    """Holds every answer to the recorded digest or, at another size, to the peers' commonest."""
    votes = [found.digest for name in PEERS if (found := row.timed(name))]
    expected = [row.workload.digest] if row.workload.digest else statistics.multimode(votes)
    for samples in filter(None, map(row.timed, row.samples)):
        if len(expected) != 1:
            samples.fault = "unchecked: the peers give no one answer"
        elif samples.digest != expected[0]:
            samples.fault = "wrong answer"


def measure(workload: Workload, tools: dict[str, Tool], runs: int, timeout: float) -> Row:
    able = {name: tool for name, tool in tools.items() if workload.program(tool.extension).exists()}
    row = Row(workload, {name: Samples() for name in able})
    with tempfile.TemporaryDirectory(prefix="mallee-compare-") as scratch:
        folder = Path(scratch)
        workload.write_inputs(folder)
        files = {}
        for name, tool in able.items():
            files[name] = Path(shutil.copy(workload.program(tool.extension), folder)).name
            if tool.build:
                build = subprocess.run(tool.build_command(files[name]), cwd=folder, capture_output=True, text=True)
                if build.returncode != 0:
                    row.samples[name].fault = f"does not compile: {opening(build.stderr)}"
        # The tools take turns, so that a slow spell of the machine falls on them all.
        for _ in range(runs):
            for name, tool in able.items():
                if samples := row.timed(name):
                    command = tool.run_command(files[name], workload.size)
                    samples.add(process.run(command, folder, tool.stack_mib, timeout))
    verify(row)
    return row
