#!/usr/bin/env python3
"""Holds bisim to mCRL2: random formulas with data must get its verdicts on random models.

`mcrl22lps`, `lps2pbes` and `pbessolve` must be on the PATH. A formula that they refuse, or do not decide in
time, is skipped. Exits with 1 if there is any disagreement.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from random_mcrl2.formula import Sampler, Scope

ROOT = Path(__file__).resolve().parent.parent
TOOLS = ["mcrl22lps", "lps2pbes", "pbessolve"]
FORMULAS_A_MODEL = 10
SECONDS = 2


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--count", type=int, default=100, help="the number of random models (default: %(default)s)")
    add("--seed", type=int, default=0, help="that of the first random model; the others count on from it")
    add("--bisim", type=Path, default=ROOT / "target/release/bisim", help="the binary to test")
    return parser.parse_args()


def verdict_of_mcrl2(linear: Path, formula: Path) -> bool | None:
    equations = formula.with_suffix(".pbes")
    commands = [["lps2pbes", "-f", str(formula), str(linear), str(equations)], ["pbessolve", str(equations)]]
    try:
        runs = [subprocess.run(it, capture_output=True, check=True, timeout=SECONDS) for it in commands]
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
        return None
    return runs[-1].stdout.strip() == b"true"


def outcomes(seed: int, folder: Path, bisim: Path) -> Counter[str]:
    """How many formulas on one model agree, disagree, and are skipped."""
    sampler, counts = Sampler(seed), Counter[str]()
    model, linear, formula = folder / "model.mcrl2", folder / "model.lps", folder / "formula.mcf"
    model.write_text(sampler.model())
    subprocess.run(["mcrl22lps", model, linear], check=True)
    for index in range(FORMULAS_A_MODEL):
        formula.write_text(sampler.formula(2 + index % 4, Scope()))
        if (holds := verdict_of_mcrl2(linear, formula)) is None:
            counts["skipped"] += 1
            continue
        command: list[str | Path] = [bisim, "check", model, "--formula-file", formula, "--quiet"]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        agrees = run.returncode == (0 if holds else 1)
        counts["agree" if agrees else "disagree"] += 1
        if not agrees:
            print(f"== seed {seed}: mCRL2 says {holds} of {formula.read_text()}\n{run.stdout}{run.stderr}")
    return counts


def main() -> int:
    options = parse_arguments()
    if not all(map(shutil.which, TOOLS)):
        print(f"{', '.join(TOOLS)} are not all on the PATH", file=sys.stderr)
        return 2
    counts = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(options.seed, options.seed + options.count):
            counts += outcomes(seed, Path(folder), options.bisim)
    print(", ".join(f"{counts[kind]} {kind}" for kind in ("agree", "disagree", "skipped")))
    return 1 if counts["disagree"] or not counts["agree"] else 0


if __name__ == "__main__":
    sys.exit(main())
