"""How friction and force shape the crawl of the modal worm (Mujika et al., "Modal locomotion", Figure 7)."""

import itertools
from collections.abc import Iterator, Sequence

from claims.harness import Claim, Settings, Simulator

LOW_FRICTION = 0.1
STILL = 0.25  # Of the preset's net speed.
# The frames span three whole cycles.
SHORT = {"settle_s": 2, "duration_s": 3.01, "sample_hz": 50}


def variant(alpha: float = 5, low: float = LOW_FRICTION, high: float = 1) -> Settings:
    friction = {"friction_along": low, "backward_friction_ratio": high / low, "friction_across": high}
    return {**SHORT, "modal_fem.modes.alpha": alpha, "medium": friction}


def rising(name: str, theirs: str, values: Sequence[float], unit: str) -> Claim:
    ours = f"{', '.join(f'{value:.3g}' for value in values)} {unit}"
    return Claim(name, theirs, ours, all(a < b for a, b in itertools.pairwise(values)))


def check(simulator: Simulator) -> Iterator[Claim]:
    best, even_low, even_high, weak, weaker, half, double = simulator.runs(
        "modal",
        [
            variant(),
            variant(high=LOW_FRICTION),
            variant(low=1),
            variant(alpha=3.5),
            variant(alpha=2),
            variant(high=0.5),
            variant(high=2),
        ],
    )
    yield Claim("alpha 5, mu_l 0.1, mu_h 1", "crawls", f"{best.net_speed():.0f} um/s", None)
    for friction, worm in ((LOW_FRICTION, even_low), (1, even_high)):
        share = worm.net_speed() / best.net_speed()
        ours = f"{worm.net_speed():.1f} um/s, {100 * share:.0f} % of that"
        yield Claim(f"mu_l = mu_h = {friction}", "does not move", ours, share < STILL)
    amplitudes = [worm.mean("amplitude") for worm in (weaker, weak, best)]
    yield rising("Amplitude at alpha 2, 3.5 and 5", "wider", amplitudes, "%")
    speeds = [worm.net_speed() for worm in (even_low, half, best, double)]
    yield rising("Speed at mu_h 0.1, 0.5 and 1", "faster", speeds[:3], "um/s")
    yield rising("... and at mu_h 1 and 2", "faster", speeds[2:], "um/s")
