"""What every group of claims needs. A group is a module here with a `check(simulator)` that yields claims."""

import cmath
import csv
import itertools
import json
import math
import statistics
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import ROOT
from scoring.lab import ScoringError, read_skeleton, run
from scoring.midlines import Midline

HEADER = "| Group | Claim | The paper | Ours | Verdict |\n|---|---|---|---|---|"

Settings = Mapping[str, object]


@dataclass(frozen=True)
class Claim:
    """`holds` is None for a figure that is given for context."""

    name: str
    theirs: str
    ours: str
    holds: bool | None

    def __str__(self) -> str:
        verdict = "" if self.holds is None else "reproduced" if self.holds else "**not reproduced**"
        return f"| {self.name} | {self.theirs} | {self.ours} | {verdict} |"


class Run:
    """One simulated worm."""

    def __init__(self, file: Path, summary: Sequence[Mapping[str, str]]) -> None:
        self.file = file
        self.config = json.loads(file.with_name(file.name.replace(".skel.csv", ".config.json")).read_text("utf-8"))
        self.summary = {row["feature"]: row["mean"] for row in summary}

    def mean(self, feature: str) -> float:
        """As `wormanalyzer features` gives it for all frames."""
        if not self.summary.get(feature):
            raise ScoringError(f"{self.file.name} has no {feature}")
        return float(self.summary[feature])

    def midlines(self) -> list[Midline]:
        return list(read_skeleton(self.file).only_track.values())

    def net_speed(self) -> float:
        """Of the mean point, from the first frame to the last: wriggling on the spot does not count."""
        first, *between, last = self.midlines()
        return abs(sum(last) - sum(first)) / len(first) * float(self.config["sample_hz"]) / (len(between) + 1)

    def point_speed(self, station: int) -> float:
        steps = (abs(b[station] - a[station]) for a, b in itertools.pairwise(self.midlines()))
        return statistics.fmean(steps) * float(self.config["sample_hz"])

    def bend_delays(self, frequency_hz: float) -> list[float]:
        """How many cycles after the first joint each one bends. The run must last whole cycles."""
        turn = 2 * math.pi * frequency_hz / self.config["sample_hz"]
        phasors = [0j] * 24
        for frame, midline in enumerate(self.midlines()):
            segments = [b - a for a, b in itertools.pairwise(midline)]
            for joint, (before, after) in enumerate(itertools.pairwise(segments)):
                phasors[joint] += cmath.phase(after / before) * cmath.rect(1, turn * frame)
        steps = (cmath.phase(b / a) / (2 * math.pi) for a, b in itertools.pairwise(phasors))
        return [0.0, *itertools.accumulate(steps)]


@dataclass(frozen=True)
class Simulator:
    programs: Path
    scratch: Path

    def runs(self, preset: str, variants: Sequence[Settings]) -> list[Run]:
        """Runs a preset of configs/ once for each set of dotted keys, all in one batch."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        for index, settings in enumerate(variants):
            config: dict[str, object] = {"extends": str(ROOT / f"configs/{preset}.json"), **settings}
            (folder / f"{index}.json").write_text(json.dumps(config), encoding="utf-8")
        out = folder / "out"
        run(self.programs / "wormsim", "run", folder, "-o", out)
        run(self.programs / "wormanalyzer", "features", out, "-o", out)
        with (out / "summary.csv").open(encoding="utf-8", newline="") as table:
            rows = [row for row in csv.DictReader(table) if row["state"] == "all"]
        names = map(str, range(len(variants)))
        return [Run(out / f"{name}.skel.csv", [row for row in rows if row["recording"] == name]) for name in names]

    def run(self, preset: str, settings: Settings) -> Run:
        return self.runs(preset, [settings])[0]
