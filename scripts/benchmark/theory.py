"""The table on rewriting by the axioms."""

import json

from .bench import ROOT, WORK, Bench, agree, run_once
from .report import Table, cost

DINING = ROOT / "fixtures" / "dining.acp"


def rewriting(bench: Bench) -> Table:
    table = Table(["Job", "Equations", "Steps", "Time and memory"])
    plain, proof = WORK / "plain.acp", WORK / "dining.proof"
    if bench.selects(row := "eliminate dining 7"):
        run = bench.ours("eliminate", DINING, "-D", "N=7", "-o", plain)
        check = run_once([bench.bisim, "compare", DINING, plain, "-D", "N=7", "--json"], 3600)
        agree(row, check.answer(), ("equivalent",))
        fields = json.loads(run.output)
        table.rows.append([row, f"{fields['equations']:,}", f"{fields['rewrite_steps']:,}", cost(run)])
    if bench.selects(row := "prove dining 3 equal to its elimination"):
        run_once([bench.bisim, "eliminate", DINING, "-o", plain], 3600)
        proved, verified = bench.ours("prove", DINING, plain, "-o", proof), bench.ours("verify", proof)
        agree(row, verified.answer(), ("valid",))
        for name, run in {row: proved, "verify that proof": verified}.items():
            fields = json.loads(run.output)
            table.rows.append([name, f"{fields['equations']:,}", f"{fields['steps']:,}", cost(run)])
    return table


TABLES = {"theory": rewriting}
