#!/usr/bin/env python3
"""Holds bisim to mCRL2: each model must be strongly bisimilar to the state space that mCRL2 makes of it.

The models are random, or the files given. `mcrl22lps` and `lps2lts` must be on the PATH. A model that
they refuse, or do not finish in time, is skipped. Exits with 1 if there is any disagreement.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from random_mcrl2.process import Model

ROOT = Path(__file__).resolve().parent.parent


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("files", nargs="*", type=Path, help="models to use in place of random ones")
    add("--count", type=int, default=2000, help="the number of random models (default: %(default)s)")
    add("--seed", type=int, default=0, help="that of the first random model; the others count on from it")
    add("--bisim", type=Path, default=ROOT / "target/release/bisim", help="the binary to test")
    add("--seconds", type=int, default=2, help="the CPU time of each mCRL2 tool (default: %(default)s)")
    add("--keep", type=Path, metavar="FOLDER", help="keep models and state spaces here, and reuse them")
    return parser.parse_args()


def state_space(model: Path, aut: Path, seconds: int, *options: str) -> bool:
    """Has mCRL2 write the state space of `model` to `aut`, and tells whether it did."""
    lps, partial = aut.with_suffix(".lps"), aut.with_suffix(".partial")
    commands = [
        ["mcrl22lps", "--lin-method=regular2", *options, str(model), str(lps)],
        ["lps2lts", "--out=aut", str(lps), str(partial)],
    ]

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

    try:
        for command in commands:
            subprocess.run(command, capture_output=True, check=True, preexec_fn=limit)
        partial.rename(aut)
    except subprocess.CalledProcessError:
        return False
    finally:
        lps.unlink(missing_ok=True)
        partial.unlink(missing_ok=True)
    return True


def outcome(model: Path, aut: Path, options: argparse.Namespace) -> str:
    if not aut.exists() and not state_space(model, aut, options.seconds):
        return "skipped"
    command = [options.bisim, "compare", model, aut, "--timeout", str(20 * options.seconds)]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    # mCRL2's alphabet reduction can lose steps.
    if run.returncode == 1 and state_space(model, aut, 10 * options.seconds, "--no-alpha"):
        run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode == 0:
        return "agree"
    print(f"== {model} (exit {run.returncode})\n{run.stdout}{run.stderr}", flush=True)
    return "disagree"


def main() -> int:
    options = parse_arguments()
    if not (shutil.which("mcrl22lps") and shutil.which("lps2lts")):
        print("mcrl22lps and lps2lts are not on the PATH", file=sys.stderr)
        return 2
    folder = options.keep or Path(tempfile.mkdtemp(prefix="against-mcrl2-"))
    folder.mkdir(parents=True, exist_ok=True)
    counts: Counter[str] = Counter()
    for index, model in enumerate(options.files):
        counts[outcome(model, folder / f"{index}-{model.stem}.aut", options)] += 1
    for seed in range(options.seed, options.seed + (0 if options.files else options.count)):
        model, text = folder / f"{seed}.mcrl2", Model(seed).text()
        if not model.exists() or model.read_text() != text:
            model.write_text(text)
            model.with_suffix(".aut").unlink(missing_ok=True)
        counts[outcome(model, model.with_suffix(".aut"), options)] += 1
    print(", ".join(f"{counts[kind]} {kind}" for kind in ("agree", "disagree", "skipped")))
    if not options.keep and not counts["disagree"]:
        shutil.rmtree(folder)
    return 1 if counts["disagree"] or not counts["agree"] else 0


if __name__ == "__main__":
    sys.exit(main())
