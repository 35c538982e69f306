"""Runs the programs on a recording, and reads what they write."""

import csv
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from scoring.midlines import Track


class ScoringError(Exception):
    """A program failed, or the data are not what a measure assumes."""


@dataclass(frozen=True)
class Skeleton:
    """A skeleton file in pixels, with its points in the picture rather than on the plate."""

    file: Path
    header: dict[str, str]
    tracks: dict[str, Track]

    @property
    def only_track(self) -> Track:
        if len(self.tracks) != 1:
            raise ScoringError(f"{self.file.name} has {len(self.tracks)} tracks of one worm")
        return next(iter(self.tracks.values()))


def read_skeleton(file: Path) -> Skeleton:
    lines = file.read_text(encoding="utf-8").splitlines()
    pairs = (line[1:].partition(":") for line in lines if line.startswith("#"))
    tracks: dict[str, Track] = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        track = tracks.setdefault(row["worm"], {})
        if row["status"] in ("ok", "coiled"):
            view = complex(float(row.get("view_x") or 0), float(row.get("view_y") or 0))
            track[int(row["frame"])] = [complex(float(row[f"x{i}"]), float(row[f"y{i}"])) - view for i in range(26)]
    return Skeleton(file, {key.strip(): value.strip() for key, _, value in pairs}, tracks)


def run(*command: str | Path, feed: bytes = b"") -> bytes:
    done = subprocess.run(command, input=feed, capture_output=True, check=False)
    if done.returncode != 0:
        words = " ".join(map(str, command))
        raise ScoringError(f"{words} ended with status {done.returncode}:\n{done.stderr.decode(errors='replace')}")
    return done.stdout


def ffmpeg(*arguments: str | Path, feed: bytes = b"") -> bytes:
    return run("ffmpeg", "-v", "error", *arguments, feed=feed)


@dataclass(frozen=True)
class Lab:
    programs: Path
    data: Path
    scratch: Path

    def analyzer(self, *arguments: str | Path) -> None:
        run(self.programs / "wormanalyzer", *arguments)

    def track(self, video: str | Path, *flags: str) -> Skeleton:
        """A relative `video` is in the data's videos/."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        self.analyzer("track", self.data / "videos" / video, "-o", folder, *flags)
        return read_skeleton(next(folder.glob("*.skel.csv")))

    def speeds(self, skeleton: Skeleton) -> dict[int, float]:
        """The size of the speed that `features` reports, for the frames that have one."""
        self.analyzer("features", skeleton.file, "-o", skeleton.file.parent)
        with next(skeleton.file.parent.glob("*.features.csv")).open(encoding="utf-8", newline="") as table:
            return {int(row["frame"]): abs(float(row["speed"])) for row in csv.DictReader(table) if row["speed"]}
