"""The tables on composing and reducing."""

from collections.abc import Callable
from dataclasses import dataclass

from .bench import ROOT, Bench, Command, agree
from .report import Table, cost, times

DINING, MILNER, BUFFERS = (ROOT / "fixtures" / f"{name}.acp" for name in ("dining", "milner", "buffers"))
REGISTERS = "academic/non-atomic_registers/models"


@dataclass(frozen=True)
class Job:
    command: Command
    flat_size: str
    answer: tuple[object, ...]


def buffers(count: int, other: str) -> Command:
    return ["compare", "--spec", BUFFERS, "Chain", f"{other}([])", "-e", "branching", "-D", f"N={count}"]


def lefty(count: int) -> Command:
    return [DINING, "-D", f"N={count}", "-D", "Lefty=true"]


LARGE = {
    "reduce Milner's scheduler, 100 tasks": Job(
        ["reduce", MILNER, "-D", "N=100", "--hide", "finish", "-e", "branching"], "over 2^100", (100, 100)
    ),
    "deadlock of 100 philosophers": Job(
        ["check", DINING, "-D", "N=100", "--deadlock"], "about 3^100", ("violated",)
    ),
    "no deadlock with a left-handed one": Job(
        ["check", *lefty(100), "--deadlock"], "about 3^100", ("holds",)
    ),
    "20 buffers equal a queue": Job(buffers(20, "Queue"), "3^20", ("equivalent",)),
    "30 buffers differ from a stack": Job(buffers(30, "Stack"), "3^30", ("different",)),
}


def composed(bench: Bench) -> Table:
    table = Table(["Job", "Flat size", "Time and memory"])
    for row, job in LARGE.items():
        if bench.selects(row):
            run = bench.ours(*job.command)
            agree(row, run.answer(), job.answer)
            table.rows.append([row, job.flat_size, cost(run)])
    return table


# Composing has little to hide in the first three, and the fourth needs the flat search for a shortest trace.
BOTH: dict[str, Callable[[Bench], Command]] = {
    "reduce dining 12, strong": lambda _: ["reduce", DINING, "-D", "N=12"],
    "reduce Milner 14, branching": lambda _: ["reduce", MILNER, "-D", "N=14", "-e", "branching"],
    "compare dining 11 with itself, weak": lambda _: ["compare", DINING, DINING, "-D", "N=11", "-e", "weak"],
    "deadlock of 12 philosophers": lambda _: ["check", DINING, "-D", "N=12", "--deadlock"],
    "no deadlock of 12 philosophers": lambda _: ["check", *lefty(12), "--deadlock"],
    "13 buffers equal a queue": lambda _: buffers(13, "Queue"),
    "no deadlock in Dijkstra": lambda bench: [
        "check",
        bench.example(f"{REGISTERS}/Dijkstra.mcrl2"),
        "--deadlock",
    ],
    "reduce Szymanski_flag, branching": lambda bench: [
        "reduce",
        bench.example(f"{REGISTERS}/Szymanski_flag.mcrl2"),
        "-e",
        "branching",
    ],
}


def choice(bench: Bench) -> Table:
    table = Table(["Job", "By default", "With `--compose never`", "Ratio"])
    for row, command in BOTH.items():
        if bench.selects(row):
            default, flat = (bench.ours(*command(bench), "--compose", way) for way in ("auto", "never"))
            agree(row, default.answer(), flat.answer())
            table.rows.append([row, cost(default), cost(flat), times(default.seconds / flat.seconds)])
    return table


TABLES = {"composed": composed, "choice": choice}
