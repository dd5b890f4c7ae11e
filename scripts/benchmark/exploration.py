"""The tables on exploring specifications."""

import json
import os
import re
import time
from statistics import median

from .bench import ROOT, WORK, Bench, BenchError, Command, Run, agree, execute
from .report import Table, cost, times

PHILOSOPHERS = 12


def promela(count: int) -> str:
    """The dining philosophers as one process of indivisible steps, so that Spin has just our states."""
    steps = []
    for own in range(count):
        left, right = f"fork[{own}]", f"fork[{(own + 1) % count}]"
        moves = [(f"!{left}", f"{left} = 1"), (f"!{right}", f"{right} = 1"), ("true", "skip")]
        moves += [("true", f"{left} = 0"), ("true", f"{right} = 0")]
        for at, (guard, effect) in enumerate(moves):
            steps.append(
                f"  :: d_step {{ at[{own}] == {at} && {guard} -> {effect}; at[{own}] = {(at + 1) % 5} }}"
            )
    return "\n".join(
        [f"byte at[{count}], fork[{count}];", "active proctype table() {", "  do", *steps, "  od", "}\n"]
    )


def spin() -> Command:
    """Spin's verifier, compiled."""
    (WORK / "dining.pml").write_text(promela(PHILOSOPHERS))
    execute(["spin", "-a", "dining.pml"], WORK)
    execute(
        ["cc", "-O2", "-w", "-DBFS", "-DNOREDUCE", "-DSAFETY", "-DNOBOUNDCHECK", "-o", "pan", "pan.c"], WORK
    )
    # -E goes on past the deadlock, and -w22 is a hash table that fits the states.
    return [WORK / "pan", "-E", "-w22"]


def size_by_spin(run: Run) -> tuple[int, int]:
    found = re.search(r"(\d+) states, stored.*?(\d+) states, matched", run.output, re.DOTALL)
    if not found:
        raise BenchError(f"Spin did not finish:\n{run.output}")
    stored, matched = map(int, found.groups())
    return stored, stored + matched - 1


def beside_spin(bench: Bench) -> Table:
    table = Table(["Job", "States", "Time and memory", "States a second", "Time beside Spin's"])
    jobs: dict[str, Command] = {
        f"dining {PHILOSOPHERS}": [bench.generated("dining", PHILOSOPHERS)],
        f"dining {PHILOSOPHERS} with data": [ROOT / "fixtures" / "dining.acp", "-D", f"N={PHILOSOPHERS}"],
        "workers 8": [bench.generated("workers", 8)],
    }
    commands: dict[str, Command] = {
        row: [bench.bisim, "explore", *job, "--json"]
        for name, job in jobs.items()
        if bench.selects(row := f"explore {name}")
    }
    if not commands:
        return table
    peer, *runs = bench.in_turns([spin(), *commands.values()])
    size = size_by_spin(peer)

    def add(row: str, states: int, run: Run, ratio: str) -> None:
        table.rows.append([row, f"{states:,}", cost(run), f"{states / run.seconds / 1e6:.2f} M", ratio])

    add(f"Spin, dining {PHILOSOPHERS}", size[0], peer, "")
    for row, run in zip(commands, runs, strict=True):
        if dining := "dining" in row:
            agree(row, run.answer(), size)
        add(row, json.loads(run.output)["states"], run, times(run.seconds / peer.seconds) if dining else "")
    return table


def scale(bench: Bench) -> Table:
    table = Table(["Job", "States", "Transitions", "Time and memory", "Bytes a transition"])
    if bench.selects(row := "reduce dining 14"):
        arguments: Command = [bench.generated("dining", 14), "--max-states", "100000000"]
        size, run = json.loads(bench.ours("explore", *arguments).output), bench.ours("reduce", *arguments)
        each = run.megabytes * 2**20 / size["transitions"]
        table.rows.append([row, f"{size['states']:,}", f"{size['transitions']:,}", cost(run), f"{each:.0f}"])
    return table


def lifetime(command: list[str], expected: int) -> float:
    """The seconds from starting a process to its end."""
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    began = time.perf_counter()
    _, status = os.waitpid(os.posix_spawn(command[0], command, {}, file_actions=quiet), 0)
    elapsed = time.perf_counter() - began
    agree(" ".join(command), os.waitstatus_to_exitcode(status), expected)
    return elapsed


def start(bench: Bench) -> Table:
    table = Table(["Job", "bisim", "/bin/true", "Ratio"])
    if bench.selects(row := "compare two small terms"):
        ours = [str(bench.bisim), "compare", "-t", "a . (b + c)", "a . b + a . c"]
        pairs = [(lifetime(ours, 1), lifetime(["/bin/true"], 0)) for _ in range(500)]
        own, floor = map(median, zip(*pairs, strict=True))
        table.rows.append([row, f"{own * 1000:.2f} ms", f"{floor * 1000:.2f} ms", times(own / floor)])
    return table


TABLES = {"explore": beside_spin, "scale": scale, "start": start}
