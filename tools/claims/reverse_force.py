"""Reversing takes more muscle force than going forward (sections V and VI of the extended paper)."""

import itertools
import math
from collections.abc import Callable, Iterator

from claims.gaits import FORWARD, REVERSE
from claims.harness import Claim, Run, Simulator

STUCK = 0.25  # Of the forward net speed.
EXTRA_PERCENT, MARGIN_POINTS = 23, 10
STRENGTHS = [2 ** (step / 8) for step in range(-16, 25)]  # A quarter to eight times Table II's muscle.
RUN = {"engine": "planar", "duration_s": 49.5}  # Whole cycles each way: 15 and 11.


def simply_reversed(simulator: Simulator, forward: Run) -> Iterator[Claim]:
    wave = forward.config["controller"]["forward"]
    for words, weights in (("stay at their joints", wave["weights"]), ("are mirrored", wave["weights"][::-1])):
        reverse = {f"controller.reverse.{key}": value for key, value in {**wave, "weights": weights}.items()}
        worm = simulator.run("forward", {**RUN, **reverse, "controller.direction": "reverse"})
        share = worm.net_speed() / forward.net_speed()
        ours = f"{worm.net_speed():.0f} um/s, {100 * share:.0f} % of forward"
        yield Claim(f"The forward wave run backward; weights {words}", "cannot move", ours, share < STUCK)


def peak_torque(worm: Run) -> float:
    controller = worm.config["controller"]
    return float(worm.config["muscle"]["max_torque_nm"] * max(controller[controller["direction"]]["weights"]))


def least_torque(worms: list[Run], measure: Callable[[Run], float], goal: float) -> float:
    """Interpolated where the sweep first reaches the goal; NaN if it never crosses it."""
    for (weak, low), (strong, high) in itertools.pairwise((worm, measure(worm)) for worm in worms):
        if low < goal <= high:
            return peak_torque(weak) + (peak_torque(strong) - peak_torque(weak)) * (goal - low) / (high - low)
    return math.nan


def check(simulator: Simulator) -> Iterator[Claim]:
    printed = simulator.run("forward", RUN)
    yield from simply_reversed(simulator, printed)
    torques = [strength * printed.config["muscle"]["max_torque_nm"] for strength in STRENGTHS]
    forward, reverse = (
        simulator.runs("forward", [{**RUN, "controller.direction": way, "muscle.max_torque_nm": t} for t in torques])
        for way in ("forward", "reverse")
    )
    measures: dict[str, Callable[[Run], float]] = {
        "speed": Run.net_speed,
        "amplitude": lambda worm: worm.mean("amplitude"),
    }
    for feature, measure in measures.items():
        ratio = least_torque(reverse, measure, REVERSE[feature]) / least_torque(forward, measure, FORWARD[feature])
        extra = 100 * (ratio - 1)
        best = f"no strength reaches it (at most {max(map(measure, reverse)):.3g})" if math.isnan(extra) else ""
        ours = best or f"{extra:+.0f} %"
        yield Claim(f"Reverse needs more torque for the paper's {feature}", "more", ours, extra > 0)
        if not best:
            close = abs(extra - EXTRA_PERCENT) <= MARGIN_POINTS
            yield Claim("... and by how much", f"+{EXTRA_PERCENT} %", ours, close)
