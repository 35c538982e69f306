"""Speed, amplitude and frequency each way (section V of both papers), on ODE."""

from collections.abc import Iterator

from claims.harness import Claim, Simulator

MARGIN = 0.10
UNITS = {"speed": "um/s", "amplitude": "%", "frequency": "Hz"}
FORWARD = {"speed": 126, "amplitude": 21.5, "frequency": 0.3}
REVERSE = {"speed": 128, "amplitude": 24.5, "frequency": 0.22}
FORWARD_2010 = {"speed": 163, "amplitude": 19.6, "frequency": 0.3}

# Each preset, what the paper gives for it, and the length of three cycles in seconds.
GAITS = (
    ("forward", FORWARD, 9.9),
    ("reverse", REVERSE, 13.5),
    ("forward-2010", FORWARD_2010, 9.9),
    ("paper-fit-forward", FORWARD, 9.9),
    ("paper-fit-reverse", REVERSE, 13.5),
)


def check(simulator: Simulator) -> Iterator[Claim]:
    for preset, published, duration_s in GAITS:
        worm = simulator.run(preset, {"engine": "ode", "duration_s": duration_s})
        for feature, theirs in published.items():
            ours, unit = worm.mean(feature), UNITS[feature]
            error = ours / theirs - 1
            text = f"{ours:.3g} {unit} ({round(100 * error):+d} %)"
            yield Claim(f"{preset}.json: {feature}", f"{theirs} {unit}", text, abs(error) <= MARGIN)
