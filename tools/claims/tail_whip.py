"""Uniform synaptic weights make the tail whip, and weaker ones at the rear stop it (section V of both papers)."""

from collections.abc import Iterator

from claims.harness import Claim, Run, Simulator

MIDBODY, TAIL_TIP = 15, 25
WHIP = 1.5  # In a crawl without slip, every point follows the same track at the same speed.
FOUR_CYCLES = {"engine": "planar", "duration_s": 13.2, "sample_hz": 20}


def whip(worm: Run) -> float:
    return worm.point_speed(TAIL_TIP) / worm.point_speed(MIDBODY)


def check(simulator: Simulator) -> Iterator[Claim]:
    for preset in ("forward", "forward-2010"):
        tapered = simulator.run(preset, FOUR_CYCLES)
        peak = max(tapered.config["controller"]["forward"]["weights"])
        uniform = simulator.run(preset, {**FOUR_CYCLES, "controller.forward.weights": [peak] * 24})
        for weights, worm, whips in (("uniform", uniform, True), ("printed", tapered, False)):
            yield Claim(
                f"{preset}.json, {weights} weights",
                "the tail whips" if whips else "it does not",
                f"tail tip at {whip(worm):.2f} times the midbody's speed",
                (whip(worm) >= WHIP) == whips,
            )
