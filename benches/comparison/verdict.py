"""A suite's headline ratios. The rival on each workload is the interpreter that was fastest on it."""

from dataclasses import dataclass
from statistics import geometric_mean

from .measure import Row, Samples
from .tools import MALLEE, NATIVE, PEERS


@dataclass(frozen=True)
class Verdict:
    lead: float
    least: float
    least_on: str
    memory: float
    native: float | None

    def __str__(self) -> str:
        text = (
            f"As geometric means, mallee has {self.lead:.2f} times the rival's speed"
            f" (least: {self.least:.2f}, on {self.least_on}) in {self.memory:.2f} times its memory."
        )
        return f"{text} It takes {self.native:.1f} times as long as ghc -O2." if self.native else text


@dataclass(frozen=True)
class Bounds:
    lead: float
    least: float
    memory: float
    native: float

    def admit(self, verdict: Verdict | None) -> bool:
        """A ratio that was not measured misses any bound that was set on it."""
        unknown = float("inf")
        verdict = verdict or Verdict(lead=0, least=0, least_on="", memory=unknown, native=None)
        return (
            verdict.lead >= self.lead
            and verdict.least >= self.least
            and verdict.memory <= self.memory
            and (verdict.native or unknown) <= self.native
        )


def rival(row: Row) -> Samples | None:
    interpreters = (row.timed(name) for name in PEERS if name != NATIVE)
    return min(filter(None, interpreters), key=lambda samples: samples.median, default=None)


def lead(row: Row) -> float | None:
    ours, theirs = row.timed(MALLEE), rival(row)
    return theirs.median / ours.median if ours and theirs else None


def of(rows: list[Row]) -> Verdict | None:
    """There is none unless every workload counts: failing a slow one must not help the mean."""
    if not all(map(lead, rows)):
        return None
    worst = min(rows, key=lead)
    native = [row.timed(MALLEE).median / row.timed(NATIVE).median for row in rows if row.timed(NATIVE)]
    return Verdict(
        lead=geometric_mean(map(lead, rows)),
        least=lead(worst),
        least_on=worst.workload.name,
        memory=geometric_mean(row.timed(MALLEE).megabytes / rival(row).megabytes for row in rows),
        native=geometric_mean(native) if native else None,
    )
