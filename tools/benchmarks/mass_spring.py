"""The mass_spring engine: its speed, and how its cost grows with the number of rings."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import ROOT, Figure, timed

SETTLE_S = 4
DURATION_S = 60


def cpu_s(scratch: Path, rings: int) -> float:
    settings = {"settle_s": SETTLE_S, "duration_s": DURATION_S, "mass_spring.rings": rings}
    flags = [f"--set={key}={value}" for key, value in settings.items()]
    return timed("wormsim", "run", ROOT / "configs/mass-spring.json", "-o", scratch, "--force", *flags).cpu_s


def measure(scratch: Path) -> Iterator[Figure]:
    preset_s = cpu_s(scratch, 25)
    yield Figure("mass-spring.json on one core", (SETTLE_S + DURATION_S) / preset_s, "x real time", at_least=10)
    for times in (2, 4):
        growth = cpu_s(scratch, 24 * times + 1) / preset_s
        yield Figure(f"{times} times as many slices", growth, "x CPU time", at_most=1.25 * times)
