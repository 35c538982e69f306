"""ElegansBot's speeds, and the gaits of the proprioceptive circuit from water to agar (docs/media.md)."""

from collections.abc import Iterator

from claims.harness import Simulator

ELEGANSBOT_UM_PER_S = {"agar": 222, "water": 210}  # Measured on its own program.
AGAR_SHARES = (0, 0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1)
ENGINES = ("planar", "ode")


def table(simulator: Simulator) -> Iterator[str]:
    yield "| Preset | Engine | Speed, um/s | ElegansBot's | Difference, % |\n|---|---|---|---|---|"
    for medium, theirs in ELEGANSBOT_UM_PER_S.items():
        worms = simulator.runs(f"elegansbot-{medium}", [{"engine": engine, "step_s": 0.005} for engine in ENGINES])
        for engine, worm in zip(ENGINES, worms):
            speed = worm.mean("speed")
            yield f"| elegansbot-{medium} | {engine} | {speed:.1f} | {theirs} | {100 * (speed / theirs - 1):+.1f} |"

    yield "\n| `agar_share` | Engine | Frequency, Hz | Wavelength, body lengths | Speed, um/s |\n|---|---|---|---|---|"
    variants: list[dict[str, object]] = [{"medium.agar_share": share} for share in AGAR_SHARES]
    variants += [{"medium.agar_share": share, "engine": "ode", "duration_s": 10} for share in (0, 1)]
    for worm in simulator.runs("proprioceptive-agar", variants):
        yield (f"| {worm.config['medium']['agar_share']} | {worm.config['engine']} | {worm.mean('frequency'):.2f} "
               f"| {worm.mean('wavelength'):.2f} | {worm.mean('speed'):.0f} |")
