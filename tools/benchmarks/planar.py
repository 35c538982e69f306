"""The planar engine against the ODE engine, each at its default step, in simulated seconds per CPU second."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import ode
from benchmarks.harness import ROOT, Figure, timed

PRESETS = ("forward", "reverse")
SETTLE_S = 10
RUN_S = 1200
BATCH_RUNS = 16
BRIEF_RUNS = 480


def cpu_s(config: str, scratch: Path, **settings: int) -> float:
    flags = [f"--set={key}={value}" for key, value in {"engine": "planar", "settle_s": SETTLE_S, **settings}.items()]
    return timed("wormsim", "run", ROOT / f"configs/{config}.json", "-o", scratch, "--jobs=1", "--force", *flags).cpu_s


def measure(scratch: Path) -> Iterator[Figure]:
    def against_ode(name: str, speed: float, ode_speed: float, at_least: float | None, goal: str = "") -> Figure:
        return Figure(name, speed / ode_speed, "x ODE", at_least=at_least, note=f"{speed:.0f} x real time{goal}")

    ode_s = ode.SETTLE_S + ode.DURATION_S
    ode_cpu_s = {preset: ode.simulate(preset, scratch, runs=1, jobs=1).cpu_s for preset in PRESETS}
    for preset in PRESETS:
        speed = (SETTLE_S + RUN_S) / cpu_s(preset, scratch, duration_s=RUN_S)
        yield against_ode(f"one run of {preset}.json", speed, ode_s / ode_cpu_s[preset], 100)

    batch_cpu_s = cpu_s("validation-batch", scratch, duration_s=RUN_S, runs=BATCH_RUNS // len(PRESETS))
    speed = BATCH_RUNS * (SETTLE_S + RUN_S) / batch_cpu_s
    yield against_ode("a batch", speed, len(PRESETS) * ode_s / sum(ode_cpu_s.values()), 500, "; the goal is 1000")
    yield Figure("validation-batch.json", batch_cpu_s, "CPU s")

    speed = BRIEF_RUNS * ode_s / cpu_s("forward", scratch, duration_s=ode.DURATION_S, runs=BRIEF_RUNS)
    yield against_ode("a batch of brief runs", speed, ode_s / ode_cpu_s["forward"], None)
