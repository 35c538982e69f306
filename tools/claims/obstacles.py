"""No worm passes through a post, a wall or the plate's edge (docs/media.md). Measured from the skeleton files."""

import itertools
from collections.abc import Iterator, Sequence

from claims.harness import Run, Settings, Simulator
from scoring.lab import ScoringError
from scoring.midlines import Midline

Barrier = tuple[complex, complex, float]  # Its ends and its radius.

LIMIT_UM = 8  # Under the radius of the thinnest barrier.
BASE: Settings = {"engine": "ode", "settle_s": 0, "duration_s": 8, "sample_hz": 100,
                  "environment.posts": [], "environment.walls": []}
STRONG: Settings = {"body.torque_factor": 20000, "controller.forward.frequency_hz": 1.5, "step_s": 0.05}
SWIMMER: Settings = {"medium.agar_share": 0.003, "step_s": 0.005, "duration_s": 3, "sample_hz": 400}


def posts(*centres: complex) -> Settings:
    return {"environment.posts": [{"x_um": at.real, "y_um": at.imag, "radius_um": 10} for at in centres]}


def walls(*corners: complex) -> Settings:
    return {"environment.walls": [{"x1_um": a.real, "y1_um": a.imag, "x2_um": b.real, "y2_um": b.imag,
                                   "thickness_um": 20} for a, b in itertools.pairwise(corners)]}


HEAD_ON = walls(600 - 2000j, 600 + 2000j)
WEDGE = walls(300 - 300j, 1300 + 0j, 300 + 300j)
FIELD = posts(*(complex(200 * x, 200 * y + 100) for x in range(-20, 30) for y in range(-20, 20)))
REVERSE: Settings = {"controller.schedule": [{"action": "reverse", "duration_s": 60}]}
SCENES: list[tuple[str, str, Settings]] = [
    ("a thin wall, head-on", "posts", HEAD_ON),
    ("a thin wall, glancing", "posts", walls(-600 - 300j, 3000 + 100j)),
    ("the end of a wall", "posts", walls(560 - 30j, 2000 - 30j)),
    ("small posts beside the tail, in reverse", "posts", {**posts(-450 + 52j, -450 - 52j), **REVERSE}),
    ("a corner", "posts", walls(100 - 700j, 800 + 0j, 100 + 700j)),
    ("a wedge", "posts", WEDGE),
    ("a wedge, in reverse", "posts", {**walls(-300 - 300j, -1000 + 0j, -300 + 300j), **REVERSE}),
    ("2,000 small posts", "posts", FIELD),
    ("a strong, fast worm at the longest step, head-on", "posts", {**HEAD_ON, **STRONG}),
    ("that worm in a wedge", "posts", {**WEDGE, **STRONG}),
    ("that worm among 2,000 posts", "posts", {**FIELD, **STRONG}),
    ("the same, at a step of 25 ms", "posts", {**FIELD, **STRONG, "step_s": 0.025}),
    ("a fast swimmer, head-on", "proprioceptive-agar", {**HEAD_ON, **SWIMMER}),
    ("a fast swimmer among 2,000 posts", "proprioceptive-agar", {**FIELD, **SWIMMER}),
    ("a swimmer of equal rods among 2,000 posts", "elegansbot-water", {**FIELD, "step_s": 0.01, "duration_s": 3}),
    ("the edge, on ode", "posts", {"environment.plate_radius_um": 600}),
    ("the edge, on planar", "posts", {"environment.plate_radius_um": 600, "engine": "planar"}),
    ("the edge, the strong worm on planar", "posts",
     {"environment.plate_radius_um": 600, "engine": "planar", **STRONG}),
    ("the edge, the fast swimmer on planar", "proprioceptive-agar",
     {"environment.plate_radius_um": 600, "engine": "planar", **SWIMMER}),
]


def from_line(point: complex, a: complex, b: complex) -> float:
    along = min(max(((point - a) / (b - a)).real, 0), 1) if a != b else 0
    return abs(point - a - along * (b - a))


def between_lines(a: complex, b: complex, c: complex, d: complex) -> float:
    def side(start: complex, end: complex, point: complex) -> float:
        return ((end - start).conjugate() * (point - start)).imag

    if side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0:
        return 0
    return min(from_line(a, c, d), from_line(b, c, d), from_line(c, a, b), from_line(d, a, b))


def gaps(midline: Midline, radii: Sequence[float], barriers: Sequence[Barrier], plate: float) -> Iterator[float]:
    """Between the skin of each whole segment and each thing near it."""
    near = [barrier for barrier in barriers if from_line(midline[15], *barrier[:2]) < 700 + barrier[2]]
    for (a, b), radius in zip(itertools.pairwise(midline), radii):
        if plate:
            yield plate - max(abs(a), abs(b)) - radius
        for c, d, half_width in near:
            if from_line(a, c, d) < 200 + half_width:
                yield between_lines(a, b, c, d) - radius - half_width


def least_gap(worm: Run) -> float:
    plate = worm.config["environment"]
    barriers = [(complex(p["x_um"], p["y_um"]), complex(p["x_um"], p["y_um"]), p["radius_um"]) for p in plate["posts"]]
    barriers += [(complex(w["x1_um"], w["y1_um"]), complex(w["x2_um"], w["y2_um"]), w["thickness_um"] / 2)
                 for w in plate["walls"]]
    radii = worm.config["body"]["segment_radii_um"]
    return min(gap for midline in worm.midlines() for gap in gaps(midline, radii, barriers, plate["plate_radius_um"]))


def table(simulator: Simulator) -> Iterator[str]:
    yield "| Scene | Deepest overlap, um | Verdict |\n|---|---|---|"
    for name, preset, scene in SCENES:
        try:
            overlap = -least_gap(simulator.run(preset, {**BASE, **scene}))
        except ScoringError as error:
            if "a post" not in str(error):
                raise
            yield f"| {name} | | the run fails, and gives no result |"
            continue
        verdict = "**never touched**" if overlap < -0.1 else "held" if overlap < LIMIT_UM else "**went in**"
        yield f"| {name} | {overlap:.2f} | {verdict} |"
