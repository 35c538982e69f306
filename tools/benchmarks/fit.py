"""Whole fits, with their confirmation on ODE, against the time that ODE takes for 240 s of worm."""

import os
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import ROOT, Figure, timed

CONFIG = ROOT / "configs/forward.json"
UNIT = "x 240 s of ODE"


def measure(scratch: Path) -> Iterator[Figure]:
    ode_s = timed("wormsim", "run", CONFIG, "-o", scratch / "ode", "--set=settle_s=10", "--set=duration_s=230").cpu_s

    def fit(name: str, target: Path, *flags: str) -> Figure:
        cpu_s = timed("wormsim", "fit", CONFIG, "--to", target, "-o", scratch / "fit", "--force", *flags).cpu_s
        return Figure(name, cpu_s / ode_s, UNIT, at_most=1, note=f"{cpu_s:.1f} CPU s against {ode_s:.1f}")

    yield fit("a table of values", ROOT / "configs/targets/extended-paper.csv", "--state=forward")
    yield fit("one simulated worm", scratch / "ode", "--state=forward", "--set=controller.forward.wavelength_joints=12")
    data = os.environ.get("WORMGAIT_DATA")
    for controller in ("smooth_wave", "stepped_cpg"):
        name = f"five N2 and 5 refits, {controller}"
        if data:
            yield fit(name, Path(data) / "tracks/n2-on-food", "--state=forward", f"--set=controller.type={controller}")
        else:
            yield Figure(name, None, UNIT, at_most=1, note="WORMGAIT_DATA is not set")
