#!/usr/bin/env python3
"""Measures bisim beside its peers, whole process and file to file, and checks that the answers agree.

It needs cargo, GNU time and coreutils. Some tables also need Spin and a C compiler, mCRL2's tools on
the PATH, or the folder `examples` of mCRL2's sources; a table is skipped if it lacks one of those.
On Debian: apt-get install time spin gcc
"""

import argparse
import importlib
import os
import pkgutil
import re
import sys
from collections.abc import Callable
from pathlib import Path

import benchmark
from benchmark import report
from benchmark.bench import Bench, BenchError, MissingError, Options

# A module in benchmark/ adds tables by listing them in its own TABLES.
TABLES: dict[str, Callable[[Bench], report.Table]] = {
    name: table
    for module in pkgutil.iter_modules(benchmark.__path__)
    for name, table in getattr(importlib.import_module(f"benchmark.{module.name}"), "TABLES", {}).items()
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
        help="take the best of this many runs, or of those within 2 s (default 5)",
    )
    add("--timeout", type=int, default=15, help="stop a peer after this many seconds (default 15)")
    add(
        "--examples",
        type=Path,
        default=os.environ.get("MCRL2_EXAMPLES"),
        metavar="FOLDER",
        help="mCRL2's example models (default: $MCRL2_EXAMPLES)",
    )
    add("--bisim", type=Path, help="measure this program, and build none")
    add("--merc", type=Path, help="a build of scripts/merc, so that none is made")
    add("--write", action="store_true", help="put the tables and the chart into docs/performance.md")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"no table is called {', '.join(unknown)}")
    if options.write and options.rows:
        parser.error("--write takes whole tables, so it does not go with --rows")
    return options


def measure(bench: Bench, name: str, *, write: bool) -> None:
    try:
        table = TABLES[name](bench)
    except MissingError as missing:
        print(f"skipped {name}: {missing}", file=sys.stderr)
        return
    if table.rows:
        print(f"\n## {name}\n\n{table.markdown()}", flush=True)
    if write:
        report.publish(name, table)


def main() -> int:
    given = parse_arguments()
    try:
        rows = re.compile(given.rows)
        bench = Bench(Options(rows, given.runs, given.timeout, given.examples, given.bisim, given.merc))
        for name in given.tables or TABLES:
            measure(bench, name, write=given.write)
    except BenchError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    print(f"\n{report.hardware()}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
