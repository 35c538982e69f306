"""What the shipped circuits make the worm do. docs/circuits.md defines the measures."""

import cmath
import csv
import itertools
import json
import math
import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import ROOT
from claims.harness import Settings, Simulator
from scoring.lab import read_skeleton, run

HEADER = "| Preset | Change | Result |\n|---|---|---|"
UNTUNED: Settings = {"seed": 4242, "runs": 50, "record": {"muscles": False, "neurons": False, "stimuli": False}}
STIMULUS_S = 10.0
SOURCE_UM, CHEMOTAXIS_START_UM = 3000 + 0j, -3000 + 0j
NO_FRONT = {"ablate": ["ALM", "AVM"]}
STIMULATED = {"stimulate": [{"name": "AVA", "time_s": STIMULUS_S, "duration_s": 0.2}]}


def simulate(simulator: Simulator, preset: str, settings: Settings) -> Path:
    out = Path(tempfile.mkdtemp(dir=simulator.scratch))
    flags = (f"--set={key}={json.dumps(value)}" for key, value in {**UNTUNED, **settings}.items())
    run(simulator.programs / "wormsim", "run", ROOT / f"configs/{preset}.json", "-o", out, *flags)
    return out


@dataclass(frozen=True)
class Bout:
    state: str
    start_s: float
    end_s: float


class Response:
    """One worm's states and speeds, as `wormanalyzer features` gives them."""

    def __init__(self, file: Path) -> None:
        with file.open(encoding="utf-8", newline="") as table:
            rows = list(csv.DictReader(table))
        self.speeds = {float(row["t"]): float(row["speed"]) for row in rows if row["speed"]}
        self.bouts = []
        for state, members in itertools.groupby(rows, key=lambda row: row["state"]):
            times = [float(row["t"]) for row in members]
            self.bouts.append(Bout(state, times[0], times[-1]))
        prompt = (bout for bout in self.bouts if bout.state == "reverse" and 0 <= bout.start_s - STIMULUS_S <= 1)
        self.reversal = next(prompt, None)

    def later(self, state: str) -> bool:
        return any(bout.state == state and bout.start_s > STIMULUS_S + 1 for bout in self.bouts)

    def speed(self, start_s: float) -> float:
        return statistics.fmean(speed for time_s, speed in self.speeds.items() if start_s <= time_s < start_s + 3)


def touch_result(simulator: Simulator, preset: str, settings: Settings) -> str:
    out = simulate(simulator, preset, {"duration_s": 25, **settings})
    run(simulator.programs / "wormanalyzer", "features", out, "-o", out)
    worms = [Response(file) for file in sorted(out.glob("*.features.csv"))]
    bouts = [worm.reversal for worm in worms if worm.reversal]
    if not bouts:
        ratios = [worm.speed(STIMULUS_S) / worm.speed(STIMULUS_S - 3) for worm in worms]
        return f"0 reverse; speed times {min(ratios):.2f} to {max(ratios):.2f}"
    lengths = [bout.end_s - bout.start_s for bout in bouts]
    turned, resumed = (sum(worm.later(state) for worm in worms if worm.reversal) for state in ("turn", "forward"))
    return (
        f"{len(bouts)} reverse, within {max(bout.start_s for bout in bouts) - STIMULUS_S:.1f} s, "
        f"for {min(lengths):.1f} to {max(lengths):.1f} s; {turned} then turn, and {resumed} crawl on"
    )


def head_paths(simulator: Simulator, preset: str, settings: Settings) -> list[list[complex]]:
    files = sorted(simulate(simulator, preset, settings).glob("*.skel.csv"))
    return [[midline[0] for midline in read_skeleton(file).only_track.values()] for file in files]


def count_within(paths: Sequence[Sequence[complex]], place: complex, radius_um: float) -> int:
    return sum(any(abs(head - place) < radius_um for head in path) for path in paths)


def food_result(simulator: Simulator, preset: str, settings: Settings) -> str:
    paths = head_paths(simulator, preset, settings)
    turns = (cmath.rect(1, math.tau * sixth / 6) for sixth in range(1, 6))
    dummies = (CHEMOTAXIS_START_UM + (SOURCE_UM - CHEMOTAXIS_START_UM) * turn for turn in turns)
    chance = statistics.fmean(count_within(paths, dummy, 1000) for dummy in dummies)
    return f"{count_within(paths, SOURCE_UM, 1000)} reach the food's place, and {chance:.1f} a dummy"


def repellent_result(simulator: Simulator, preset: str, settings: Settings) -> str:
    paths = head_paths(simulator, preset, settings)
    near, nearer = (count_within(paths, SOURCE_UM, radius_um) for radius_um in (2000, 1000))
    return f"{near} come within 2 mm of the drop's place, and {nearer} within 1 mm"


def warmth_result(simulator: Simulator, preset: str, settings: Settings) -> str:
    paths = head_paths(simulator, preset, settings)
    return f"{sum(abs(path[-1].real) < 2500 for path in paths)} end within 0.25 degrees of 20"


def table(simulator: Simulator) -> Iterator[str]:
    cases: list[tuple[Callable[[Simulator, str, Settings], str], str, str, Settings]] = [
        (touch_result, "touch-circuit", "", {}),
        (touch_result, "touch-circuit", "AVA stimulated for 0.2 s", STIMULATED),
        (touch_result, "touch-front", "", {}),
        (touch_result, "touch-front", "ALM and AVM ablated", NO_FRONT),
        (touch_result, "touch-rear", "", {}),
        (touch_result, "touch-rear", "ALM and AVM ablated", NO_FRONT),
        (touch_result, "tap", "", {}),
        (touch_result, "tap", "ALM and AVM ablated", NO_FRONT),
        (food_result, "chemotaxis", "", {}),
        (food_result, "chemotaxis", "ASEL and ASER ablated", {"ablate": ["ASE*"]}),
        (food_result, "chemotaxis", "No food", {"environment.attractants": []}),
        (food_result, "chemotaxis", "SMD ablated: pirouettes alone", {"ablate": ["SMD*"]}),
        (food_result, "chemotaxis", "AIB ablated: steering alone", {"ablate": ["AIB"]}),
        (repellent_result, "repellent", "", {}),
        (repellent_result, "repellent", "No repellent", {"environment.repellents": []}),
        (warmth_result, "thermotaxis", "", {}),
        (warmth_result, "thermotaxis", "AFD and AWC ablated", {"ablate": ["AFD", "AWC"]}),
    ]
    yield HEADER
    for measure, preset, change, settings in cases:
        yield f"| `{preset}` | {change} | {measure(simulator, preset, settings)} |"
