"""Every body's forward preset against five N2 worms on food, on the same features."""

import csv
import os
import statistics
from collections.abc import Iterator
from pathlib import Path

from claims.harness import Simulator
from scoring.lab import ScoringError, run

PRESETS = ("wild-type-forward", "forward", "mass-spring", "modal", "modal-quadrature", "fem-muscles")
ANGLES = [f"angle_{joint:02}" for joint in range(1, 25)]
VELOCITIES = [f"angular_velocity_{joint:02}" for joint in range(2, 25)]
SCORED = ["amplitude", *ANGLES, *VELOCITIES]
SHOWN = {"amplitude": ".1f", "angle_12": ".1f", "frequency": ".2f", "wavelength": ".2f"}
HEADER = """| Preset | Engine | Speed, L/s | Amplitude, % | Bend at joint 12, degrees | Frequency, Hz | Wavelength, L \
| Of 48 features, within 2 SD | Mean distance, SD |
|---|---|---|---|---|---|---|---|---|"""


def animals(simulator: Simulator, folder: Path) -> dict[str, tuple[float, float]]:
    """The mean and the standard deviation between animals of each feature, while they crawl forward."""
    out = simulator.scratch / "n2"
    run(simulator.programs / "wormanalyzer", "features", folder, "-o", out)
    with (out / "summary.csv").open(encoding="utf-8", newline="") as summary:
        rows = [row for row in csv.DictReader(summary) if row["state"] == "forward" and row["mean"]]
    means = {name: [float(row["mean"]) for row in rows if row["feature"] == name] for name in {*SCORED, *SHOWN}}
    if min(map(len, means.values())) < 2:
        raise ScoringError(f"{folder} has fewer than two worms that crawl forward")
    return {name: (statistics.fmean(values), statistics.stdev(values)) for name, values in means.items()}


def table(simulator: Simulator) -> Iterator[str]:
    if not (data := os.environ.get("WORMGAIT_DATA")):
        yield "The bodies were not scored against real worms: WORMGAIT_DATA is not set."
        return
    real = animals(simulator, Path(data) / "tracks/n2-on-food")
    yield HEADER
    cells = [f"{real[name][0]:{form}} ± {real[name][1]:{form}}" for name, form in SHOWN.items()]
    yield f"| Five N2 on food | | no path | {' | '.join(cells)} | | |"
    for preset in PRESETS:
        worm = simulator.run(preset, {"duration_s": 30, "sample_hz": 5, "record.mesh": False})
        distances = [abs(worm.mean(name) - real[name][0]) / real[name][1] for name in SCORED]
        cells = [
            f"`{preset}`",
            worm.config["engine"],
            f"{worm.net_speed() / worm.mean('length'):.3f}",
            *(f"{worm.mean(name):{form}}" if worm.summary.get(name) else "none" for name, form in SHOWN.items()),
            str(sum(distance <= 2 for distance in distances)),
            f"{statistics.fmean(distances):.1f}",
        ]
        yield f"| {' | '.join(cells)} |"
