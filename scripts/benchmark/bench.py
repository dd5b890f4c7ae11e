"""Builds the programs, makes the inputs, and measures one command."""

import json
import lzma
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

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target" / "bench"
OUTPUT = WORK / "output.aut"
# A command is not repeated once its runs have taken this many seconds.
PATIENCE = 4
# The exit code of `timeout` for a command that it stopped.
STOPPED = 124

Command = Sequence[str | Path]


class BenchError(Exception):
    """Something is missing, a program failed, or two answers differ."""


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


def execute(command: Command, folder: Path = ROOT, output: BinaryIO | None = None) -> None:
    if not shutil.which(command[0]):
        raise BenchError(f"{command[0]} is not installed")
    if subprocess.run(command, cwd=folder, stdout=output or subprocess.DEVNULL, check=False).returncode:
        raise BenchError(f"this failed: {' '.join(map(str, command))}")


def cached(name: str, write: Callable[[BinaryIO], object]) -> Path:
    """The input of this name, which `write` makes the first time."""
    path, draft = WORK / name, WORK / "draft"
    if not path.exists():
        with draft.open("wb") as file:
            write(file)
        draft.rename(path)
    return path


def run_once(command: Command, timeout: int) -> Run:
    # GNU time reports the peak, since a child of Python would start with the peak of Python.
    peak = WORK / "peak"
    OUTPUT.unlink(missing_ok=True)
    wrapped: Command = ["time", "--quiet", "-f", "%M", "-o", peak, "timeout", str(timeout), *command]
    start = time.perf_counter()
    done = subprocess.run(wrapped, cwd=WORK, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, 1, STOPPED) or not (done.stdout or done.returncode == STOPPED):
        raise BenchError(f"exit code {done.returncode} from {' '.join(map(str, command))}\n{done.stderr}")
    return Run(seconds, int(peak.read_text()) / 1024, done.stdout, done.returncode == STOPPED)


class Bench:
    def __init__(
        self, inputs: Path, bisim: Path | None, rows: re.Pattern[str], runs: int, timeout: int
    ) -> None:
        if not (inputs / "workloads.py").exists():
            raise BenchError(f"{inputs} has no workloads.py; name the folder of the inputs with --inputs")
        if not shutil.which("time"):
            raise BenchError("GNU time is not installed")
        WORK.mkdir(parents=True, exist_ok=True)
        if not bisim:
            execute(["cargo", "build", "--quiet", "--release", "--locked", "--target-dir", ROOT / "target"])
        self.bisim = (bisim or ROOT / "target" / "release" / "bisim").resolve()
        self.inputs, self.rows, self.runs, self.timeout = inputs.resolve(), rows, runs, timeout

    @cached_property
    def merc(self) -> Path:
        target = ROOT / "target" / "merc"
        execute(
            ["cargo", "build", "--quiet", "--release", "--locked", "--examples", "--target-dir", target],
            ROOT / "scripts" / "merc",
        )
        return target / "release" / "examples" / "merc-peer"

    def selects(self, row: str) -> bool:
        """Whether to measure this row; if so, it is announced."""
        if selected := bool(self.rows.search(row)):
            print(f"measuring {row}", file=sys.stderr)
        return selected

    def real(self, name: str) -> Path:
        """A real system, unpacked, as merc reads no .xz files."""

        def unpack(file: BinaryIO) -> None:
            with lzma.open(self.inputs / "lts" / f"{name}.aut.xz") as packed:
                shutil.copyfileobj(packed, file)

        return cached(name, unpack)

    def generated(self, family: str, size: int) -> Path:
        command: Command = [sys.executable, self.inputs / "workloads.py", family, str(size)]
        return cached(f"{family}-{size}", lambda file: execute(command, output=file))

    def measure(self, command: Command, timeout: int = 3600) -> Run:
        """The fastest of several runs."""
        runs = [run_once(command, timeout)]
        while len(runs) < self.runs and sum(run.seconds for run in runs) < PATIENCE and not runs[-1].stopped:
            runs.append(run_once(command, timeout))
        return min(runs, key=lambda run: run.seconds)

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
