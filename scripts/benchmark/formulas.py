"""The table on checking the formulas of mCRL2's examples."""

from pathlib import Path
from statistics import geometric_mean

from .bench import WORK, Bench, Command, Run, agree, cached, installed, run_once
from .report import Table, cost, times

REGISTERS, MINEPUMP = "academic/non-atomic_registers", "academic/minepump_product_line"
# A folder, and in it a model and a formula: a spread of those that take mCRL2 a second or more.
ROWS: list[tuple[str, str, str]] = [
    ("academic/bke", "bke", "secret_not_leaked"),
    ("academic/dining", "dining_10", "nodeadlock"),
    (f"{MINEPUMP}/family_based_experiments/formula4", "mp_fts_prop4", "prop4"),
    (f"{MINEPUMP}/product_based_experiments/formula1", "minepump", "prop1"),
    (REGISTERS, "models/Anderson", "properties/df_just_A"),
    (REGISTERS, "models/Dekker", "properties/sf_just_T"),
    (REGISTERS, "models/Knuth", "properties/mutex"),
    (REGISTERS, "models/Szymanski_flag", "properties/reach"),
    ("academic/onebit", "onebit", "infinitely_often_receive_for_all_d"),
    ("academic/onebit", "onebit", "read_then_eventually_send"),
    ("academic/swp", "swp_func", "infinitely_often_enabled_then_infinitely_often_taken"),
    ("academic/swp", "swp_lists", "no_duplication_of_messages"),
    ("games/house_santa_claus", "house_santa_claus", "draw_possible"),
    ("games/snake", "snake", "white_has_winning_strategy"),
    ("games/tictactoe", "tictactoe", "has_player_cross_a_winning_strategy"),
    ("industrial/1394", "1394-fin", "nodeadlock"),
    ("industrial/SMMT", "SMMT_Semantics_Model_Figure_1", "nodeadlock"),
    ("industrial/ieee-11073", "11073", "infinite_data_communication_is_possible"),
    ("industrial/lift", "lift3-init", "nodeadlock"),
    (
        "software_models/Treiber_stack/Treiber_CAS",
        "Treiber_CAS_spec",
        "properties/Correct release implies correct retrieve",
    ),
]
LINEAR, SYSTEM, EQUATIONS = WORK / "model.lps", WORK / "model.lts", WORK / "model.pbes"


def routes(formula: Path) -> dict[str, list[Command]]:
    """The two ways from a linear process to a verdict, the one that is mostly faster first."""
    solve: Command = [installed("pbessolve"), EQUATIONS]
    return {
        "lts2pbes": [
            [installed("lps2lts"), "--cached", LINEAR, SYSTEM],
            [installed("lts2pbes"), "-f", formula, SYSTEM, EQUATIONS],
            solve,
        ],
        "lps2pbes": [[installed("lps2pbes"), "-f", formula, LINEAR, EQUATIONS], solve],
    }


def in_a_row(commands: list[Command], allowance: float) -> Run:
    """The commands one after the other, until they have used up their seconds."""
    total = Run(0, 0, "", stopped=False)
    for command in commands:
        if total.stopped:
            break
        run = run_once(command, max(allowance - total.seconds, 0.01))
        total = Run(total.seconds + run.seconds, max(total.megabytes, run.megabytes), run.output, run.stopped)
    return total


def by_mcrl2(bench: Bench, row: str, model: Path, formula: Path) -> tuple[Run, str]:
    """The faster route. Both are tried the first time, the second only for as long as the first took."""
    linearise = run_once([installed("mcrl22lps"), model, LINEAR], 3600)
    ways = routes(formula)
    runs: dict[str, Run] = {}

    def race() -> str:
        for name, commands in ways.items():
            allowance = min([bench.timeout, *(run.seconds for run in runs.values())])
            runs[name] = in_a_row(commands, allowance)
        return min(runs, key=lambda name: (runs[name].stopped, runs[name].seconds))

    route = cached(f"{row}-route", lambda file: file.write(race().encode())).read_text()
    run = runs.get(route) or in_a_row(ways[route], bench.timeout)
    megabytes = max(linearise.megabytes, run.megabytes)
    return Run(linearise.seconds + run.seconds, megabytes, run.output, run.stopped), route


def beside_mcrl2(bench: Bench) -> Table:
    table = Table(["Model and formula", "Verdict", "bisim", "mCRL2", "Its route", "Speed-up", "Memory"])
    speeds, memories = [], []
    for folder, model_name, formula_name in ROWS:
        if not bench.selects(row := f"{Path(model_name).name}, {Path(formula_name).name}"):
            continue
        model = bench.example(f"{folder}/{model_name}.mcrl2")
        formula = bench.example(f"{folder}/{formula_name}.mcf")
        theirs, route = by_mcrl2(bench, row, model, formula)
        ours = bench.ours("check", model, "--formula-file", formula)
        [verdict] = ours.answer()
        if not theirs.stopped:
            agree(row, verdict, {"true": "holds", "false": "violated"}[theirs.output.strip()])
        if theirs.seconds < 1:
            continue
        speeds.append(theirs.seconds / ours.seconds)
        # Of a run that was stopped, the time is a lower bound and the peak is not known.
        ratios = [f"over {times(speeds[-1])}", ""]
        if not theirs.stopped:
            memories.append(ours.megabytes / theirs.megabytes)
            ratios = [times(speeds[-1]), times(memories[-1])]
        table.rows.append([row, str(verdict), cost(ours), cost(theirs), f"`{route}`", *ratios])
    if memories:
        table.summary = (
            f"Over the {len(speeds)} rows that take mCRL2 a second or more, the geometric mean of the speed-up "
            f"is {times(geometric_mean(speeds))} and the least is {times(min(speeds))}. "
            f"On the {len(memories)} that it finishes, the peak memory is at most {times(max(memories))} its own."
        )
    return table


TABLES = {"formulas": beside_mcrl2}
