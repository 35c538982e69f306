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
        even: dict[str, object] = {**FOUR_CYCLES, "controller.forward.weights": [peak] * 24}
        # A hundredth of the inertia, pressed to the plate by the same force.
        mass, gravity = tapered.config["body"]["mass_kg"], tapered.config["medium"]["gravity_m_per_s2"]
        lighter = {"body.mass_kg": mass / 100, "medium.gravity_m_per_s2": gravity * 100}
        uniform, light = simulator.runs(preset, [even, even | lighter])
        for case, theirs, worm, whips in (
            ("uniform weights", "the tail whips", uniform, True),
            ("printed weights", "it does not", tapered, False),
            ("uniform weights, 1 % of the inertia", "inertia causes the whip", light, False),
        ):
            ours = f"tail tip at {whip(worm):.2f} times the midbody's speed"
            yield Claim(f"{preset}.json, {case}", theirs, ours, (whip(worm) >= WHIP) == whips)
