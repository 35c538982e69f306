"""The modal_fem engine on one core, at the paper's mesh size and step, and on finer meshes."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Figure, Usage, timed

SLICES = 72


def simulate(preset: str, scratch: Path, duration_s: float, slices: int = SLICES) -> Usage:
    settings: dict[str, object] = {"settle_s": 0, "duration_s": duration_s, "step_s": 0.02, "modal_fem.slices": slices}
    settings |= {"record.mesh": "false", "record.muscles": "false"}
    flags = [f"--set={key}={value}" for key, value in settings.items()]
    return timed("wormsim", "run", preset, "-o", scratch, "--jobs=1", "--force", *flags)


def measure(scratch: Path) -> Iterator[Figure]:
    for preset in ("modal", "modal-quadrature", "fem-muscles"):
        usage = simulate(preset, scratch, 20)
        yield Figure(f"{preset}.json", 20 / usage.cpu_s, "x real time", at_least=1, note="the goal is 2")
        yield Figure("... its peak memory", usage.peak_mb, "MB", at_most=500)
    for preset in ("modal", "fem-muscles"):
        coarse, fine = (
            min(simulate(preset, scratch, 4, slices).cpu_s for _ in range(2)) for slices in (SLICES, 4 * SLICES)
        )
        yield Figure(f"{preset}.json, 4 x the slices", fine / coarse, "x the time", at_most=5.5)
