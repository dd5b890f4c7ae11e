"""The table on the failures preorders and ready simulation, beside `ltscompare`."""

import json
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import BinaryIO

from .bench import REAL, Bench, Command, Run, agree, cached, execute, installed, run_once
from .report import Table, cost, times

# By mCRL2's names, which bisim takes too.
PREORDERS = ["failures", "weak-failures", "failures-divergence", "ready-sim"]
# The share of --timeout that `ltscompare` gets for a row, so that the table takes about three minutes.
PEER_SHARE = 0.4


def write_quotient(bench: Bench, original: Path, file: BinaryIO) -> None:
    execute([bench.bisim, "reduce", original, "--quiet", "-o", "-"], output=file)


def write_dropped(original: Path, file: BinaryIO) -> None:
    """Copies a system without the transition in its middle."""
    with original.open("rb") as lines:
        start, count, end = next(lines).split(b",")
        file.write(b"%s,%d,%s" % (start, int(count) - 1, end))
        file.writelines(line for number, line in enumerate(lines) if number != int(count) // 2)


def operands(bench: Bench, name: str, question: str) -> list[Path]:
    original = bench.real(name)
    if question == "in its quotient":
        return [original, cached(f"{name}-quotient", partial(write_quotient, bench, original))]
    dropped = cached(f"{name}-dropped", partial(write_dropped, original))
    return [original, dropped] if question == "in a copy" else [dropped, original]


def beside_ltscompare(bench: Bench) -> Table:
    table = Table(["Job", "Verdict", "bisim", "ltscompare", "Speed-up", "Memory"])
    runs: list[tuple[Run, Run]] = []
    for name, question, preorder in product(
        REAL, ["in its quotient", "in a copy", "a copy in it"], PREORDERS
    ):
        if not bench.selects(row := f"{name}, {question}, {preorder}"):
            continue
        ltscompare, files = installed("ltscompare"), operands(bench, name, question)
        patience = PEER_SHARE * bench.timeout
        peer = run_once([ltscompare, "--in1=aut", "--in2=aut", "-p", preorder, *files], patience)
        command: Command = [bench.bisim, "compare", "--json", "--preorder", preorder, *files]
        ours = run_once(command, patience if peer.stopped else 3600)
        if ours.stopped:
            table.rows.append([row, "undecided", cost(ours), cost(peer), "", ""])
            continue
        verdict = json.loads(ours.output)["verdict"]
        if not peer.stopped:
            agree(row, verdict, "included" if peer.output.split()[-1] == "true" else "not-included")
        speed = "> " * peer.stopped + times(peer.seconds / ours.seconds)
        memory = "< " * peer.stopped + times(ours.megabytes / peer.megabytes)
        table.rows.append([row, verdict, cost(ours), cost(peer), speed, memory])
        runs.append((ours, peer))
    if runs:
        speed = times(geometric_mean(peer.seconds / ours.seconds for ours, peer in runs))
        memory = times(geometric_mean(ours.megabytes / peer.megabytes for ours, peer in runs))
        table.summary = (
            "A copy lacks the transition in the middle of the file. Each job is run once, and only bisim gives a "
            f"reason. Jobs that neither finished, {len(table.rows) - len(runs)} in all, are left out of the means. "
            f"`ltscompare` alone was stopped on {sum(peer.stopped for _, peer in runs)} of the other {len(runs)}, "
            f"which count with what it had used by then. The geometric mean of the speed-up is at least {speed}, "
            f"and that of the peak memory at most {memory} that of `ltscompare`."
        )
    return table


TABLES = {"preorders": beside_ltscompare}
