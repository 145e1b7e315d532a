"""The workloads, their sizes and their generated inputs."""

import math
import subprocess
import sys
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "workloads"
SUITES = ("config", "lazy")


@dataclass(frozen=True)
class Workload:
    """One table of workloads.toml, which describes the fields."""

    suite: str
    name: str
    size: int
    digest: str | None = None
    input: str | None = None
    growth: float | None = None
    power: float = 1

    def program(self, extension: str) -> Path:
        return FOLDER / self.suite / f"{self.name}.{extension}"

    def scaled(self, factor: float) -> "Workload":
        """About `factor` times the work. The digest holds only for the usual size."""
        if self.growth:
            exact = self.size + math.log(factor) / math.log(self.growth)
        else:
            exact = self.size * factor ** (1 / self.power)
        size = max(round(exact), 1)
        return replace(self, size=size, digest=self.digest if size == self.size else None)

    def write_inputs(self, folder: Path) -> None:
        if self.input:
            script = FOLDER / "inputs" / f"{self.input}.py"
            subprocess.run([sys.executable, script, str(self.size)], cwd=folder, check=True)


def load(suite: str | None, only: list[str]) -> list[Workload]:
    manifest = tomllib.loads((FOLDER / "workloads.toml").read_text())
    available = [
        Workload(title, name, **table)
        for title, tables in manifest.items()
        if suite in (None, title)
        for name, table in tables.items()
    ]
    for name in only:
        if all(workload.name != name for workload in available):
            raise LookupError(f"no workload is called {name}")
    return [workload for workload in available if not only or workload.name in only]
