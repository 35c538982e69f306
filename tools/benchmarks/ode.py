"""The ODE engine at its default step: one run on one core, and a batch on two."""

import os
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import ROOT, Figure, Usage, timed

SETTLE_S = 10
DURATION_S = 20


def simulate(preset: str, scratch: Path, runs: int, jobs: int) -> Usage:
    settings = {"settle_s": SETTLE_S, "duration_s": DURATION_S, "runs": runs}
    flags = [f"--set={key}={value}" for key, value in settings.items()]
    flags.append("--force")  # Or a run that is finished would be skipped.
    return timed("wormsim", "run", ROOT / f"configs/{preset}.json", "-o", scratch, f"--jobs={jobs}", *flags)


def measure(scratch: Path) -> Iterator[Figure]:
    for preset in ("forward", "reverse"):
        speed = (SETTLE_S + DURATION_S) / simulate(preset, scratch, runs=1, jobs=1).cpu_s
        yield Figure(f"{preset}.json on one core", speed, "x real time", at_least=4)

    name = "a batch of 4 on two cores"
    if len(os.sched_getaffinity(0)) < 2:
        yield Figure(name, None, "x one core", at_least=1.7, note="this machine has one core")
        return
    one, two = (simulate("forward", scratch, runs=4, jobs=jobs) for jobs in (1, 2))
    note = f"it had the use of {two.cpu_s / two.wall_s:.2f} cores"
    yield Figure(name, one.wall_s / two.wall_s, "x one core", at_least=1.7, note=note)
