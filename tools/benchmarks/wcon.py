"""Features from a WCON file of ordinary size, against Python only loading it, and from one ten times as long."""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Figure, Usage, timed

FPS = 30
POINTS = 49
CYCLE_FRAMES = 60
FRAMES = 21_000


def write_crawl(path: Path, frames: int, outline: bool) -> None:
    """As Tierpsy writes: 49 points, times to 0.01 s. The worm undulates on the spot, so one cycle's text serves all."""

    def rows(axis: str, count: int) -> list[str]:
        def value(frame: int, along: float) -> float:
            wave = math.sin(2 * math.pi * (1.5 * along - frame / CYCLE_FRAMES))
            return round(20_000 + (900 * along + wave if axis == "x" else 70 * wave), 2)

        return [json.dumps([value(frame, i / (count - 1)) for i in range(count)]) for frame in range(CYCLE_FRAMES)]

    with path.open("w") as file:
        file.write('{"units": {"t": "s", "x": "um", "y": "um", "px": "um", "py": "um"}, ')
        file.write(f'"data": [{{"id": "1", "head": "L", "t": {[round(i / FPS, 2) for i in range(frames)]}')
        for key in ("x", "y", "px", "py") if outline else ("x", "y"):
            cycle = rows(key[-1], POINTS if len(key) == 1 else 2 * POINTS - 1)
            file.write(f', "{key}": [')
            file.writelines((", " if i else "") + cycle[i % CYCLE_FRAMES] for i in range(frames))
            file.write("]")
        file.write("}]}")


def measure(scratch: Path) -> Iterator[Figure]:
    path = scratch / "crawl.wcon"

    def best(*command: str | Path, runs: int = 3) -> Usage:
        return min((timed(str(command[0]), *command[1:]) for _ in range(runs)), key=lambda usage: usage.cpu_s)

    def features(runs: int = 3) -> Usage:
        return best("wormanalyzer", "features", path, "-o", scratch / "features", "--jobs=1", "--force", runs=runs)

    def against_python(name: str, ours: Usage) -> Figure:
        python = best(sys.executable, "-c", "import json, sys; json.load(open(sys.argv[1]))", path)
        note = f"{path.stat().st_size / 1e6:.0f} MB in {ours.cpu_s:.2f} CPU s and {ours.peak_mb:.0f} MB of memory"
        return Figure(name, ours.cpu_s / python.cpu_s, "x json.load", at_most=1, note=note)

    write_crawl(path, FRAMES, outline=True)
    ordinary = features()
    yield against_python("features, midlines and outlines", ordinary)

    write_crawl(path, 10 * FRAMES, outline=True)
    long = features(runs=1)
    yield Figure("ten times as long", long.cpu_s / ordinary.cpu_s, "x", at_most=12, note=f"{long.peak_mb:.0f} MB")

    write_crawl(path, 3 * FRAMES, outline=False)
    yield against_python("features, midlines alone", features())
