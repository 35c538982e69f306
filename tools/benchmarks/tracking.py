"""Tracking one worm at 1024x768, against decoding the same file, and at ten times the length."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import BenchmarkError, Figure, Usage, timed

FPS = 25
CLIP_FRAMES = 250
SHORT_LOOPS = 6
LONG_LOOPS = 60
STATIONS = (0, 50, 60, 75, 100, 120, 145, 165, 205, 235, 280, 310, 365, 405, 455, 495, 545, 600, 640, 675, 725, 780,
            810, 850, 900, 1000)
CODECS = {"MJPEG": ".avi", "H.264": ".mp4"}


def write_worm(path: Path) -> None:
    """A worm of 1 mm that crawls along a sine track and back, so that copies of the clip join without a jump."""
    rows = ["# wormgait-skeleton: 1", "# source: sim", "# unit: um", "# path: known", "# head: known"]
    rows.append("worm,frame,t,status," + ",".join(f"x{i},y{i}" for i in range(26)))
    course = [(0.0, 0.0)]
    for i in range(2000):
        heading = 0.4 + 0.8 * math.sin(2 * math.pi * i / 650)
        course.append((course[-1][0] + math.cos(heading), course[-1][1] + math.sin(heading)))
    for frame in range(CLIP_FRAMES):
        tail = 8 * min(frame, CLIP_FRAMES - frame)  # 200 um/s
        points = (course[tail + 1000 - station] for station in STATIONS)
        rows.append(f"1,{frame},{frame / FPS},ok," + ",".join(f"{x:.2f},{y:.2f}" for x, y in points))
    path.write_text("\n".join(rows) + "\n")


def looped(clip: Path, loops: int) -> Path:
    video = clip.with_stem(f"loops-{loops}")
    timed("ffmpeg", "-stream_loop", str(loops - 1), "-i", clip, "-c", "copy", video)
    return video


def track(video: Path, frames: int, run: int) -> Usage:
    """Each run has a folder of its own, or it would be skipped as finished."""
    output = video.with_name(f"{video.name}-{run}")
    usage = timed("wormanalyzer", "track", video, "-o", output)
    with (output / f"{video.stem}.skel.csv").open() as table:
        found = sum(row["status"] == "ok" for row in csv.DictReader(line for line in table if line[0] != "#"))
    if found < 0.99 * frames:
        raise BenchmarkError(f"{video.name}: only {found} of {frames} frames have a midline.")
    return usage


def decode(video: Path) -> Usage:
    return timed("ffmpeg", "-threads", "1", "-i", video, "-f", "null", "-")


def measure_codec(codec: str, clip: Path) -> Iterator[Figure]:
    frames = SHORT_LOOPS * CLIP_FRAMES
    video = looped(clip, SHORT_LOOPS)
    # In turns, and the least of each: other work on the machine only ever adds time.
    runs = [(decode(video), track(video, frames, run)) for run in range(3)]
    decoding_s = min(decoded.cpu_s for decoded, _ in runs)
    short = min((tracked for _, tracked in runs), key=lambda usage: usage.cpu_s)
    note = f"{frames / short.cpu_s:.0f} against {frames / decoding_s:.0f} frames per CPU second"
    yield Figure(f"{codec}, CPU time", short.cpu_s / decoding_s, "x decoding", at_most=1.5, note=note)
    yield Figure(f"{codec}, wall time", short.wall_s / short.cpu_s, "x CPU time")
    yield Figure(f"{codec}, memory", short.peak_mb, "MB", at_most=300)
    video.unlink()

    video = looped(clip, LONG_LOOPS)
    long = track(video, LONG_LOOPS * CLIP_FRAMES, 0)
    video.unlink()
    # One run of the long video is held against the best of three, so a tenth is allowed for the clock's noise.
    yield Figure(f"{codec}, ten times as long, CPU time", long.cpu_s / short.cpu_s, "x", at_most=11)
    growth_kb = 1024 * (long.peak_mb - short.peak_mb) / (LONG_LOOPS * CLIP_FRAMES - frames)
    note = f"{growth_kb:.1f} kB for each further frame, whose picture has 768"
    yield Figure(f"{codec}, ten times as long, memory", long.peak_mb, "MB", at_most=300, note=note)


def measure(scratch: Path) -> Iterator[Figure]:
    worm = scratch / "worm.skel.csv"
    write_worm(worm)
    for codec, extension in CODECS.items():
        clip = scratch / f"clip{extension}"
        timed("wormanalyzer", "render", worm, "-o", clip, "--size", "1024x768", "--um-per-px", "5", "--force")
        yield from measure_codec(codec, clip)
