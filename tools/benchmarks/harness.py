"""What every group of benchmarks needs: timing a program, and holding a figure against its target."""

import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def group_names(package: str) -> list[str]:
    """Each module of that folder of tools/, but its harness, is a group."""
    return sorted(module.stem for module in (ROOT / "tools" / package).glob("[a-z]*.py") if module.stem != "harness")


def build_programs(packages: str) -> bool:
    """Installs a group of tools/packages.txt and builds. Says whether that worked."""
    steps = 'source "$1" && install_packages "$2" && build_programs'
    command = ["bash", "-euc", steps, "bash", str(ROOT / "tools/lib/setup.sh"), packages]
    return subprocess.run(command, check=False).returncode == 0


class BenchmarkError(Exception):
    """A program failed, so its time means nothing."""


@dataclass(frozen=True)
class Figure:
    """One measurement. `value` is None where this machine cannot measure it; `note` then says why."""

    name: str
    value: float | None
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    note: str = ""

    @property
    def missed(self) -> bool:
        if self.value is None:
            return False
        high_enough = self.at_least is None or self.value >= self.at_least
        low_enough = self.at_most is None or self.value <= self.at_most
        return not (high_enough and low_enough)

    def __str__(self) -> str:
        bounds = ((">=", self.at_least), ("<=", self.at_most))
        target = ", ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
        value = "-" if self.value is None else f"{self.value:.2f}"
        verdict = "skipped" if self.value is None else "MISS" if self.missed else "pass" if target else ""
        return f"{self.name:<36} {value:>9} {self.unit:<14} {target:<10} {verdict}  {self.note}".rstrip()


@dataclass(frozen=True)
class Usage:
    wall_s: float
    cpu_s: float
    peak_mb: float


def timed(program: str, *arguments: str | Path) -> Usage:
    """Runs a program from build/bin, or else from the PATH, and returns what it used."""
    ours = ROOT / "build/bin" / program
    command: list[str | Path] = [ours if ours.exists() else program, *arguments]
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        start = time.perf_counter()
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as process:
            _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - start
        if status != 0:
            log.seek(0)
            raise BenchmarkError(f"{program} ended with status {os.waitstatus_to_exitcode(status)}:\n{log.read()}")
    return Usage(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
