"""Tables, and their place in the manual."""

import os
import platform
import re
from dataclasses import dataclass, field
from pathlib import Path

from .bench import ROOT, BenchError, Run

PAGE = ROOT / "docs" / "performance.md"


@dataclass
class Table:
    columns: list[str]
    rows: list[list[str]] = field(default_factory=list)
    summary: str = ""
    chart: str = ""

    def markdown(self) -> str:
        lines = [self.columns, ["---"] + ["---:"] * (len(self.columns) - 1), *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        text = "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
        return f"{text}\n\n{self.summary}".strip()


def seconds(value: float) -> str:
    return f"{value:.{3 if value < 1 else 2 if value < 10 else 1}f} s"


def cost(run: Run) -> str:
    return f"{'stopped at ' * run.stopped}{seconds(run.seconds)}, {run.megabytes:.0f} MB"


def times(ratio: float) -> str:
    return f"{ratio:.{2 if ratio < 3 else 1 if ratio < 30 else 0}f}×"


def hardware() -> str:
    description = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", description.read_text()) if description.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    processor = model[1] if model else platform.machine()
    return f"Hardware: {os.cpu_count()} cores of {processor}, {memory:.0f} GB, {platform.system()}."


def publish(name: str, table: Table) -> None:
    """Replaces what stands between `<!-- name -->` and `<!-- end -->` on the page."""
    page = PAGE.read_text()
    for mark, text in ((name, table.markdown()), ("hardware", hardware())):
        before, start, rest = page.partition(f"<!-- {mark} -->\n")
        _, end, after = rest.partition("<!-- end -->")
        if not end:
            raise BenchError(f"{PAGE} has no place for {mark}")
        page = f"{before}{start}\n{text}\n\n{end}{after}"
    PAGE.write_text(page)
    if table.chart:
        PAGE.with_suffix(".svg").write_text(table.chart)
