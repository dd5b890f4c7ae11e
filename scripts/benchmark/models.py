"""The tables on exploring mCRL2's example models."""

import json
import os
import sys
from pathlib import Path
from statistics import geometric_mean

from .bench import OUTPUT, WORK, Bench, BenchError, Command, Run, agree, installed, run_once
from .report import Table, cost, times

REGISTERS = "academic/non-atomic_registers"
# The examples that mCRL2 finishes within a minute, but hardly within a second.
MODELS = {
    Path(name).name: f"{name}.mcrl2"
    for folder, names in {
        "academic": "bke/bke dining/dining_10 onebit/onebit parallel/parallel swp/swp_func",
        "academic/minepump_product_line/product_based_experiments/formula1": "minepump",
        f"{REGISTERS}/IDE projects/Szymanski_3bitlw_sem": "Szymanski_3bitlw_sem_spec",
        f"{REGISTERS}/IDE projects/Szymanski_fwb_pe": "Szymanski_fwb_pe_spec",
        f"{REGISTERS}/models": "Attiya-Welch_var Burns-Lynch Dekker_RW-safe_DFtoSF Dijkstra Kessels Knuth"
        " Lamport_1-bit Lamport_1-bit_DFtoSF Szymanski_3-bit_lin_wait_alt Szymanski_flag",
        "games": "magic_square/magic_square snake/snake sokoban/sokoban tictactoe/tictactoe"
        " tictactoe/tictactoe_fast",
        "industrial": "1394/1394-fin DIRAC/SMS SMMT/SMMT_Semantics_Model_Figure_1 chatbox/chatbox"
        " flexray/3_Ideal_trace.expanded flexray/Big_Deaf_follower.expanded ieee-11073/11073"
        " lift/lift3-final lift/lift3-init",
        "language": "sets_bags",
        "project": "wafer_stepper/wafer_stepper",
        "software_models": "Knuths_dancing_links/Dancing_links_no_stack/Dancing_links_no_stack_spec"
        " Treiber_stack/Treiber_CAS/Treiber_CAS_spec",
    }.items()
    for name in (f"{folder}/{each}" for each in names.split())
}
# Three that mCRL2 does not finish in that time.
HEAVY = [
    f"{REGISTERS}/models/Aravind_BLRU.mcrl2",
    f"{REGISTERS}/models/Szymanski_flag_bit.mcrl2",
    "academic/food_distribution/food_package.mcrl2",
]
# The seconds that `lps2lts` gets for a choice of options while no other has finished.
FIRST_TRY = 30
LINEAR, THEIRS = WORK / "model.lps", WORK / "theirs.aut"


def lps2lts(options: list[str], seconds: float) -> Run:
    """One run, which replaces THEIRS if it ends in time."""
    run = run_once([installed("lps2lts"), *options, LINEAR, OUTPUT], seconds)
    if not run.stopped:
        OUTPUT.rename(THEIRS)
    return run


def fastest() -> tuple[Run, list[str]]:
    """Switches one option of `lps2lts` at a time, and stops a run once it is slower than the best so far."""
    options = ["--cached"]
    best = lps2lts(options, FIRST_TRY)
    for option in (f"--threads={os.cpu_count()}", "--rewriter=jittyc", "--cached"):
        other = sorted(set(options) ^ {option})
        try:
            run = lps2lts(other, best.seconds)
        except BenchError as error:
            print(f"left out: {error}", file=sys.stderr)
            continue
        if not run.stopped and (best.stopped or run.seconds < best.seconds):
            options, best = other, run
    return best, options


def by_mcrl2(model: Path) -> tuple[Run, list[str]]:
    """Both tools, one after the other."""
    linearise = run_once([installed("mcrl22lps"), model, LINEAR], 3600)
    explore, options = fastest()
    seconds, megabytes = linearise.seconds + explore.seconds, max(linearise.megabytes, explore.megabytes)
    return Run(seconds, megabytes, "", explore.stopped), options


def beside_mcrl2(bench: Bench) -> Table:
    table = Table(["Model", "States", "bisim", "mCRL2", "Its options", "Speed-up", "Memory"])
    speeds, memories = [], []
    for row, name in MODELS.items():
        if not bench.selects(row):
            continue
        theirs, options = by_mcrl2(model := bench.example(name))
        ours = bench.ours("explore", model, "-o", OUTPUT)
        written = OUTPUT.rename(WORK / "ours.aut")
        verdict = run_once([bench.bisim, "compare", written, THEIRS, "--json"], 3600).answer()
        # mCRL2 adds infinite bags wrongly.
        if row != "sets_bags":
            agree(row, verdict, ("equivalent",))
        if theirs.seconds < 1:
            continue
        speeds.append(theirs.seconds / ours.seconds)
        memories.append(ours.megabytes / theirs.megabytes)
        states, chosen = json.loads(ours.output)["states"], " ".join(f"`{option}`" for option in options)
        ratios = times(speeds[-1]), times(memories[-1])
        table.rows.append([row, f"{states:,}", cost(ours), cost(theirs), chosen, *ratios])
    if speeds:
        table.summary = (
            f"Over the {len(speeds)} models that take mCRL2 a second or more, the geometric mean of the speed-up "
            f"is {times(geometric_mean(speeds))} and the least is {times(min(speeds))}. "
            f"The geometric mean of the peak memory is {times(geometric_mean(memories))} mCRL2's."
        )
    return table


def threads(bench: Bench) -> Table:
    table = Table(["Job", "States", "One thread", "Two threads", "Speed-up"])

    def add(row: str, model: Path) -> None:
        command: Command = [bench.bisim, "explore", model, "--json", "--threads"]
        one, two = bench.in_turns([[*command, count] for count in "12"])
        agree(row, two.answer(), one.answer())
        states = json.loads(one.output)["states"]
        table.rows.append([row, f"{states:,}", cost(one), cost(two), times(one.seconds / two.seconds)])

    for family, size in {"dining": 12, "workers": 8}.items():
        if bench.selects(row := f"explore {family} {size}"):
            add(row, bench.generated(family, size))
    for name in HEAVY if bench.examples else []:
        if bench.selects(row := f"explore {Path(name).stem}"):
            add(row, bench.example(name))
    return table


TABLES = {"models": beside_mcrl2, "threads": threads}
