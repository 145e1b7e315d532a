"""A suite's results as Markdown."""

from . import verdict
from .measure import Row, Samples


def rounded(number: float) -> str:
    return f"{number:.0f}" if number >= 100 else f"{number:.1f}"


def cell(samples: Samples | None) -> str:
    if samples is None:
        return "-"
    return "none" if samples.fault else f"{rounded(samples.median * 1000)} / {rounded(samples.megabytes)}"


def table(suite: str, rows: list[Row]) -> str:
    tools = list(dict.fromkeys(name for row in rows for name in row.samples))
    grid = [["workload", "size", *tools, "lead"], ["---", *["--:"] * (len(tools) + 2)]]
    for row in rows:
        lead = verdict.lead(row)
        times = (cell(row.samples.get(name)) for name in tools)
        grid.append([row.workload.name, str(row.workload.size), *times, rounded(lead) if lead else "-"])
    faults = [
        f"- {name} on {row.workload.name}: {samples.fault}"
        for row in rows
        for name, samples in row.samples.items()
        if samples.fault
    ]
    parts = [[f"### {suite}: median ms / peak MB"], [f"| {' | '.join(cells)} |" for cells in grid], faults]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)
