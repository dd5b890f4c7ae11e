"""The tables on reducing and comparing .aut files."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import BinaryIO

from . import chart
from .bench import OUTPUT, REAL, WORK, Bench, Run, agree, cached, execute
from .report import Table, cost, times

FAMILIES = {
    "chain": 2_000_000,
    "fibonacci": 1_000_000,
    "hubs": 1_000_000,
    "tau_ladder": 1_000_000,
    "copies": 1_000_000,
    "cyclic_chain": 2_000_000,
    "cyclic_hubs": 1_000_000,
    "cyclic_tau_ladder": 1_000_000,
}
# A size at which merc finishes each family, whatever the equivalence.
SMALL = 10_000
# The sizes with about a million transitions.
GROWTH = {"chain": 1_000_000, "fibonacci": 800_000, "hubs": 333_333, "tau_ladder": 333_333, "copies": 250_000}


@dataclass(frozen=True)
class Job:
    """`reduce` of a file, or `compare` of a file with its quotient."""

    command: str
    equivalence: str
    silent: str = "tau"

    @staticmethod
    def on(name: str, command: str, equivalence: str) -> "Job":
        """The job on the input of this name, where the sliding window protocol's silent step is `i`."""
        return Job(
            command, equivalence, "i" if (name, equivalence) == ("sliding_window", "branching") else "tau"
        )

    def options(self) -> list[str]:
        return ["-e", self.equivalence] + (["--hide", self.silent] if self.silent != "tau" else [])

    def operands(self, bench: Bench, path: Path) -> list[Path]:
        if self.command == "reduce":
            return [path]
        quotient = WORK / "quotient.aut"
        execute([bench.bisim, "reduce", path, *self.options(), "-o", quotient])
        if self.silent != "tau":
            # merc knows one silent label at a time.
            quotient.write_bytes(quotient.read_bytes().replace(b'"tau"', f'"{self.silent}"'.encode()))
        return [path, quotient]

    def by_both(self, bench: Bench, row: str, operands: list[Path], timeout: int) -> tuple[Run, Run]:
        output = [OUTPUT] if self.command == "reduce" else []
        ours = bench.ours(self.command, *operands, *self.options(), *(f"--output={path}" for path in output))
        merc = bench.measure(
            [bench.merc, self.command, self.equivalence, self.silent, *operands, *output], timeout
        )
        if not merc.stopped:
            agree(row, ours.answer(), merc.answer())
        if self.command == "compare":
            agree(row, ours.answer(), ("equivalent",))
        return ours, merc


def transitions(path: Path) -> int:
    with path.open() as file:
        return int(file.readline().split(",")[1])


def beside_merc(bench: Bench) -> Table:
    table = Table(["Job", "Transitions", "Plain read", "bisim", "merc", "Speed-up", "Memory"])
    inputs: dict[str, Callable[[], Path]] = {
        name: partial(bench.real, name) for name in REAL if bench.examples
    }
    inputs |= {family: partial(bench.generated, family, size) for family, size in FAMILIES.items()}
    finished: list[tuple[Run, Run]] = []
    lines: list[chart.Line] = []

    def add(row: str, job: Job, path: Path) -> chart.Line:
        operands = job.operands(bench, path)
        floor = bench.plain_read(operands)
        ours, merc = job.by_both(bench, row, operands, bench.timeout)
        speed = "> " * merc.stopped + times(merc.seconds / ours.seconds)
        memory = "< " * merc.stopped + times(ours.megabytes / merc.megabytes)
        size = f"{sum(map(transitions, operands)) / 1e6:.2f} M"
        table.rows.append([row, size, f"{floor * 1000:.1f} ms", cost(ours), cost(merc), speed, memory])
        return chart.Line(row.removeprefix("reduce "), floor, ours, merc)

    for command, equivalence, name in product(["reduce", "compare"], ["strong", "branching"], inputs):
        if not bench.selects(row := f"{command} {name}, {equivalence}"):
            continue
        job = Job.on(name, command, equivalence)
        line = add(row, job, inputs[name]())
        lines += [line] * (command == "reduce")
        if not line.merc.stopped:
            finished.append((line.ours, line.merc))
        elif name in FAMILIES:
            job.by_both(bench, row, job.operands(bench, bench.generated(name, SMALL)), 3600)
    if bench.selects(row := f"reduce tau_ladder {SMALL}, branching"):
        add(row, Job("reduce", "branching"), bench.generated("tau_ladder", SMALL))
    if finished:
        speeds = [merc.seconds / ours.seconds for ours, merc in finished]
        memory = geometric_mean(ours.megabytes / merc.megabytes for ours, merc in finished)
        table.summary = (
            f"Over the {len(finished)} full-size jobs that merc finishes, the geometric mean of the speed-up is "
            f"{times(geometric_mean(speeds))} and the least is {times(min(speeds))}. "
            f"The geometric mean of the peak memory is {times(memory)} merc's."
        )
    table.chart = chart.draw(lines) if lines else ""
    return table


def write_changed(original: Path, share: float, file: BinaryIO) -> None:
    """Copies a system, with a new label on the line that lies this share of the way through it."""
    changed = round(share * transitions(original))
    with original.open("rb") as lines:
        for number, line in enumerate(lines):
            if number == changed:
                file.write(line[: line.index(b",")] + b',"changed"' + line[line.rindex(b",") :])
            else:
                file.write(line)


def formula(bench: Bench) -> Table:
    table = Table(["File and changed line", "With itself", "With the changed copy", "Ratio"])
    places = {"middle": 0.5, "last": 1.0}
    for equivalence, name, (place, share) in product(["strong", "branching"], REAL, places.items()):
        if not bench.selects(row := f"{name}, {place}, {equivalence}"):
            continue
        path, options = bench.real(name), Job.on(name, "compare", equivalence).options()
        changed = cached(f"{name}-{place}", partial(write_changed, path, share))
        same, different = (bench.ours("compare", path, other, *options) for other in (path, changed))
        agree(row, same.answer() + different.answer(), ("equivalent", "different"))
        agree(row, "a formula" if json.loads(different.output).get("formula") else "no formula", "a formula")
        table.rows.append([row, cost(same), cost(different), times(different.seconds / same.seconds)])
    return table


def tenfold(runs: list[Run], sizes: list[int]) -> list[str]:
    """By what factor time and memory grow when the transitions grow by ten."""
    (small, large), exponent = runs, 1 / math.log10(sizes[1] / sizes[0])
    ratios = (large.seconds / small.seconds, large.megabytes / small.megabytes)
    return ["> " * large.stopped + times(ratio**exponent) for ratio in ratios]


def growth(bench: Bench) -> Table:
    table = Table(["Family", "Transitions", "bisim, time", "bisim, memory", "merc, time", "merc, memory"])

    def add(row: str, sizes: list[int], ours: list[Run], merc: list[Run]) -> None:
        span = " to ".join(f"{size / 1e6:.1f} M" for size in sizes)
        table.rows.append([row, span, *tenfold(ours, sizes), *(tenfold(merc, sizes) if merc else ["", ""])])

    for family, size in GROWTH.items():
        if bench.selects(row := f"{family}, strong"):
            paths = [bench.generated(family, size), bench.generated(family, 10 * size)]
            runs = [Job("reduce", "strong").by_both(bench, row, [path], 5 * bench.timeout) for path in paths]
            add(row, list(map(transitions, paths)), [ours for ours, _ in runs], [merc for _, merc in runs])
    # Only this family has silent steps, and merc does not finish the larger one.
    if bench.selects(row := "tau_ladder, branching"):
        paths = [bench.generated("tau_ladder", factor * GROWTH["tau_ladder"]) for factor in (1, 10)]
        ladders = [bench.ours("reduce", path, "-e", "branching", "-o", OUTPUT) for path in paths]
        add(row, list(map(transitions, paths)), ladders, [])
    for family, counts in {"dining": (10, 12), "workers": (7, 8)}.items():
        if bench.selects(row := f"{family}, explore"):
            explored = [bench.ours("explore", bench.generated(family, count)) for count in counts]
            add(row, [json.loads(run.output)["transitions"] for run in explored], explored, [])
    return table


TABLES = {"files": beside_merc, "formula": formula, "growth": growth}
