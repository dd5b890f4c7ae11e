"""Builds the programs, makes the inputs, and measures one command."""

import json
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from . import workloads

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target" / "bench"
OUTPUT = WORK / "output.aut"
# A command is not repeated once its runs have taken this many seconds.
PATIENCE = 2
# The exit code of `timeout` for a command that it stopped.
STOPPED = 124

# The real systems: an example of mCRL2, and the data values that it gets in place of its own two.
REAL: dict[str, tuple[str, dict[str, str]]] = {
    "firewire": ("industrial/1394/1394-fin.mcrl2", {}),
    "onebit": ("academic/onebit/onebit.mcrl2", {"dat0 | dat1;": "dat0 | dat1 | dat2;"}),
    "sliding_window": ("academic/swp/swp_lists.mcrl2", {"d1 | d2;": "d1 | d2 | d3 | d4 | d5 | d6 | d7;"}),
}

Command = Sequence[str | Path]


class BenchError(Exception):
    """A program failed, or two answers differ."""


class MissingError(BenchError):
    """A table cannot be measured on this machine."""


@dataclass(frozen=True)
class Options:
    rows: re.Pattern[str]
    runs: int
    timeout: int
    examples: Path | None
    bisim: Path | None
    merc: Path | None


@dataclass(frozen=True)
class Run:
    """One process. If it was stopped, its time and memory are lower bounds."""

    seconds: float
    megabytes: float
    output: str
    stopped: bool

    def answer(self) -> tuple[object, ...]:
        fields = json.loads(self.output)
        return (fields["verdict"],) if "verdict" in fields else (fields["states"], fields["transitions"])


def agree(row: str, ours: object, expected: object) -> None:
    if ours != expected:
        raise BenchError(f"{row}: bisim answers {ours}, but {expected} is expected")


def installed(program: str | Path) -> Path:
    if not (found := shutil.which(program)):
        raise MissingError(f"{program} is not installed")
    return Path(found)


def execute(command: Command, folder: Path = ROOT, output: BinaryIO | None = None) -> None:
    installed(command[0])
    if subprocess.run(command, cwd=folder, stdout=output or subprocess.DEVNULL, check=False).returncode:
        raise BenchError(f"this failed: {' '.join(map(str, command))}")


def cached(name: str, write: Callable[[BinaryIO], object]) -> Path:
    """The input of this name, which `write` makes the first time."""
    path, draft = WORK / name, WORK / f"{name}.draft"
    if not path.exists():
        with draft.open("wb") as file:
            write(file)
        draft.rename(path)
    return path


def run_once(command: Command, timeout: float) -> Run:
    # GNU time reports the peak, since a child of Python would start with the peak of Python.
    peak = WORK / "peak"
    OUTPUT.unlink(missing_ok=True)
    wrapped: Command = ["time", "--quiet", "-f", "%M", "-o", peak, "timeout", str(timeout), *command]
    start = time.perf_counter()
    done = subprocess.run(wrapped, cwd=WORK, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    # Exit code 1 is a verdict only if something was printed.
    if done.returncode not in (0, STOPPED) and not (done.returncode == 1 and done.stdout):
        raise BenchError(f"exit code {done.returncode} from {' '.join(map(str, command))}\n{done.stderr}")
    return Run(seconds, int(peak.read_text()) / 1024, done.stdout, done.returncode == STOPPED)


class Bench:
    def __init__(self, options: Options) -> None:
        if not shutil.which("time"):
            raise BenchError("GNU time is not installed")
        WORK.mkdir(parents=True, exist_ok=True)
        if not options.bisim:
            execute(["cargo", "build", "--quiet", "--release", "--locked", "--target-dir", ROOT / "target"])
        self.bisim = (options.bisim or ROOT / "target" / "release" / "bisim").resolve()
        self.options, self.examples = options, options.examples
        self.runs, self.timeout = options.runs, options.timeout

    @cached_property
    def merc(self) -> Path:
        if self.options.merc:
            return self.options.merc.resolve()
        target = ROOT / "target" / "merc"
        execute(
            ["cargo", "build", "--quiet", "--release", "--locked", "--examples", "--target-dir", target],
            ROOT / "scripts" / "merc",
        )
        return target / "release" / "examples" / "merc-peer"

    def selects(self, row: str) -> bool:
        """Whether to measure this row; if so, it is announced."""
        if selected := bool(self.options.rows.search(row)):
            print(f"measuring {row}", file=sys.stderr)
        return selected

    def example(self, name: str) -> Path:
        """A file in the folder of mCRL2's examples, such as `academic/abp/abp.mcrl2`."""
        if not self.examples:
            raise MissingError("name the folder of mCRL2's examples with --examples")
        if not (path := self.examples / name).exists():
            raise MissingError(f"{self.examples} has no {name}")
        return path.resolve()

    def real(self, name: str) -> Path:
        """The state space of one of the REAL models."""

        def explore(file: BinaryIO) -> None:
            example, edits = REAL[name]
            text = self.example(example).read_bytes()
            for old, new in edits.items():
                if old.encode() not in text:
                    raise BenchError(f"{example} has changed: it lacks `{old}`")
                text = text.replace(old.encode(), new.encode())
            (model := WORK / f"{name}.mcrl2").write_bytes(text)
            execute([self.bisim, "explore", model, "--quiet", "-o", "-"], output=file)

        return cached(name, explore)

    def generated(self, family: str, size: int) -> Path:
        # In a process of its own, which gives its memory back.
        command: Command = [sys.executable, workloads.__file__, family, str(size)]
        return cached(f"{family}-{size}", lambda file: execute(command, output=file))

    def measure(self, command: Command, timeout: int = 3600) -> Run:
        """The fastest of several runs."""
        runs = [run_once(command, timeout)]
        while len(runs) < self.runs and sum(run.seconds for run in runs) < PATIENCE and not runs[-1].stopped:
            runs.append(run_once(command, timeout))
        return min(runs, key=lambda run: run.seconds)

    def in_turns(self, commands: Sequence[Command]) -> list[Run]:
        """The fastest run of each. They take turns, so that a busy spell of the machine meets all."""
        rounds = [[run_once(command, 3600) for command in commands] for _ in range(self.runs)]
        return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]

    def ours(self, *arguments: str | Path) -> Run:
        return self.measure([self.bisim, *arguments, "--json"])

    def plain_read(self, paths: Sequence[Path]) -> float:
        """The seconds that one thread takes to read these files and do nothing with them."""
        buffer = bytearray(1 << 17)
        times = []
        for _ in range(self.runs):
            start = time.perf_counter()
            for path in paths:
                with path.open("rb", buffering=0) as file:
                    while file.readinto(buffer):
                        pass
            times.append(time.perf_counter() - start)
        return min(times)
