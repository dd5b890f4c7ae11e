#!/usr/bin/env python3
"""Measures bisim beside merc and Spin, whole process and file to file, and checks that the answers agree.

It needs cargo, GNU time and coreutils; the exploration table also needs Spin and a C compiler.
On Debian: apt-get install time spin gcc
"""

import argparse
import re
import sys
from pathlib import Path

from benchmark import exploration, files, report
from benchmark.bench import ROOT, Bench, BenchError

TABLES = {
    "files": files.beside_merc,
    "formula": files.formula,
    "growth": files.growth,
    "explore": exploration.beside_spin,
    "scale": exploration.scale,
    "start": exploration.start,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}; by default, all")
    add(
        "--rows", default="", metavar="REGEX", help="only the rows whose names match, such as 'reduce onebit'"
    )
    add(
        "--runs",
        type=int,
        default=5,
        help="take the best of this many runs, or of those within 4 s (default 5)",
    )
    add("--timeout", type=int, default=15, help="stop merc after this many seconds (default 15)")
    add("--inputs", type=Path, default=ROOT.parent / "shared", help="the folder with workloads.py and lts/")
    add("--bisim", type=Path, help="measure this program, and build none")
    add("--write", action="store_true", help="put the tables and the chart into docs/performance.md")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"no table is called {', '.join(unknown)}")
    if options.write and options.rows:
        parser.error("--write takes whole tables, so it does not go with --rows")
    return options


def main() -> int:
    options = parse_arguments()
    try:
        bench = Bench(options.inputs, options.bisim, re.compile(options.rows), options.runs, options.timeout)
        for name in options.tables or TABLES:
            table = TABLES[name](bench)
            if table.rows:
                print(f"\n## {name}\n\n{table.markdown()}", flush=True)
            if options.write:
                report.publish(name, table)
    except BenchError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    print(f"\n{report.hardware()}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
