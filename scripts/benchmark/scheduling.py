"""The tables on what every scheduler and fairness cost."""

import json

from . import workloads
from .bench import Bench, Command, agree, cached
from .report import Table, cost, times

# Peterson's lock for N threads. Variables 0 to N - 1 are their levels, and the others each level's victim.
FILTER_LOCK = """\
const N = 4;
sort Id = 0..N - 1; Var = 0..2 * N - 1;
act try, enter, leave: Id; rd, rd_, read, wr, wr_, write: Var # Id;
comm rd | rd_ = read; wr | wr_ = write;
proc Cell(v: Var, x: Id) = rd_(v, x) . Cell(v, x) + sum y: Id . wr_(v, y) . Cell(v, y);
     Thread(i: Id) = try(i) . Climb(i, 1);
     Climb(i: Id, level: Nat) = level < N -> wr(i, level) . wr(N + level, i) . Scan(i, level, 0)
                                          <> enter(i) . leave(i) . wr(i, 0) . Thread(i);
     Scan(i: Id, level: Nat, j: Nat) = j == N -> Climb(i, level + 1) <> j == i -> Scan(i, level, j + 1)
         <> sum x: Id . rd(j, x) . (x < level -> Scan(i, level, j + 1)
             <> sum y: Id . rd(N + level, y) . (y == i -> Scan(i, level, j) <> Climb(i, level + 1)));
     Memory = par v: Var . Cell(v, 0);
     Merged = encap({rd, rd_, wr, wr_}, (par i: Id . Thread(i)) || Memory);
     Scheduled = encap({rd, rd_, wr, wr_}, si[arbitrary](for i: Id . Thread(i)) || Memory);
"""
WORKERS = 8


def workers(strategy: str) -> Command:
    text = workloads.workers(WORKERS).replace("semaphores(2)", strategy)
    return [cached(f"workers-{WORKERS}-{strategy}", lambda file: file.write(text.encode()))]


def filter_lock(term: str) -> Command:
    return ["--spec", cached("filter-lock", lambda file: file.write(FILTER_LOCK.encode())), term]


def every_scheduler(bench: Bench) -> Table:
    table = Table(["Strategy", "States", "Transitions", "Time and memory", "States a second"])
    if not bench.selects(f"explore workers {WORKERS} under each strategy"):
        return table
    rates = []
    for strategy in ("semaphores(2)", "arbitrary"):
        run = bench.ours("explore", *workers(strategy))
        size = json.loads(run.output)
        rates.append(size["states"] / run.seconds)
        counts = f"{size['states']:,}", f"{size['transitions']:,}"
        table.rows.append([f"`{strategy}`", *counts, cost(run), f"{rates[-1] / 1e6:.2f} M"])
    table.summary = (
        f"`arbitrary` reaches {times(rates[1] / rates[0])} the states a second of `semaphores(2)`."
    )
    return table


def fairness(bench: Bench) -> Table:
    table = Table(
        ["System and property", "All runs", "Time and memory", "Fair runs", "Time and memory", "Ratio"]
    )
    merged, scheduled, free = filter_lock("Merged"), filter_lock("Scheduled"), workers("arbitrary")
    # Each with its verdicts on all runs and on the fair ones. A violation may end a check early.
    rows: list[tuple[str, Command, str, tuple[str, str]]] = [
        ("filter lock, merged", merged, "--response try:enter", ("violated", "holds")),
        ("filter lock, merged", merged, "--starvation enter", ("violated", "holds")),
        ("filter lock, `arbitrary`", scheduled, "--response try:enter", ("violated", "holds")),
        ("filter lock, `arbitrary`", scheduled, "--starvation enter", ("violated", "holds")),
        ("workers, `arbitrary`", free, "--starvation enter0", ("violated", "violated")),
        ("workers, `arbitrary`", free, "--livelock", ("holds", "holds")),
    ]
    # The ratios of the rows whose verdicts are the same, and of the others.
    ratios: dict[bool, list[float]] = {True: [], False: []}
    for name, system, option, verdicts in rows:
        if not bench.selects(row := f"{name}, `{option}`"):
            continue
        unfair, fair = (bench.ours("check", *system, *option.split(), *more) for more in ([], ["--fair"]))
        agree(row, unfair.answer() + fair.answer(), verdicts)
        ratio = fair.seconds / unfair.seconds
        ratios[verdicts[0] == verdicts[1]].append(ratio)
        table.rows.append([row, verdicts[0], cost(unfair), verdicts[1], cost(fair), times(ratio)])
    if all(ratios.values()):
        table.summary = (
            f"With the same verdict, a fair check costs at most {times(max(ratios[True]))} the other. Where the "
            f"other stops at the first unfair cycle and it must rule out all, that is {times(max(ratios[False]))}."
        )
    return table


TABLES = {"schedulers": every_scheduler, "fairness": fairness}
