"""Equal delays between unevenly spaced muscles put them out of step with the body's wave (section V, 2010)."""

import math
import statistics
from collections.abc import Iterator

from claims.harness import Claim, Run, Simulator
from scoring.midlines import arc_lengths

FREQUENCY_HZ = 1 / 3.3
WAVELENGTH_JOINTS = 22
HEAD, TAIL = slice(0, 6), slice(18, 24)
LEAST_CYCLES = 0.02  # About half of the delay from one joint to the next.
FOUR_CYCLES = {"engine": "planar", "duration_s": 13.2, "sample_hz": 20}


def off_steady_wave(worm: Run) -> list[float]:
    """How many cycles later each joint bends than the wave of constant speed that fits best."""
    places = arc_lengths(worm.midlines()[0])[1:-1]
    delays = worm.bend_delays(FREQUENCY_HZ)
    slope, start = statistics.linear_regression(places, delays)
    return [delay - start - slope * place for place, delay in zip(places, delays)]


def unevenness(worm: Run) -> float:
    return math.sqrt(statistics.fmean(error**2 for error in off_steady_wave(worm)))


def extra_lead(worm: Run, activation_delays: list[float]) -> float:
    leads = [bend - activation for bend, activation in zip(worm.bend_delays(FREQUENCY_HZ), activation_delays)]
    return statistics.fmean(leads[TAIL]) - statistics.fmean(leads[HEAD])


def check(simulator: Simulator) -> Iterator[Claim]:
    smooth_wave = {"controller.type": "smooth_wave", "controller.forward.frequency_hz": FREQUENCY_HZ}
    stepped, smooth = simulator.runs("forward-2010", [FOUR_CYCLES, FOUR_CYCLES | smooth_wave])
    gain = extra_lead(stepped, [joint / WAVELENGTH_JOINTS for joint in range(24)])
    yield Claim(
        "Activation leads the bend by more at the tail than at the head",
        "late at the head, early at the tail",
        f"{gain:+.3f} cycles",
        gain >= LEAST_CYCLES,
    )
    *places, length = arc_lengths(smooth.midlines()[0])[1:]
    wavelength = length * smooth.config["controller"]["forward"]["wavelength_bl"]
    left = extra_lead(smooth, [place / wavelength for place in places])
    yield Claim("... and under `smooth_wave`", "left open", f"{left:+.3f} cycles", None)
    before, after = unevenness(stepped), unevenness(smooth)
    yield Claim("The bends travel unevenly", "uncoordinated", f"off by {before:.3f} cycles", before >= LEAST_CYCLES)
    yield Claim("... and under `smooth_wave`", "left open", f"off by {after:.3f} cycles", None)
