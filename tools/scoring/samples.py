"""The measures and targets of each recording. docs/accuracy.md defines them."""

import math
import statistics
import zipfile
from collections.abc import Callable, Iterable, Iterator

from benchmarks.harness import Figure
from scoring.lab import Lab, ScoringError, Skeleton, ffmpeg, read_skeleton
from scoring.midlines import (
    Midline, Track, error, flipped, head_swaps, is_backward, length, touches_itself, uncoiled_stretches
)

Rows = Iterator[tuple[str, Figure]]

# Model-labelled head tips, by frame. Where there are several, coils lie between them.
HEADS = {
    "darkfield-coils": {0: 117 + 123j},
    "masked": {0: 35 + 47j, 160: 84 + 28j, 215: 83 + 61j, 230: 95 + 45j, 300: 90 + 72j, 500: 36 + 71j},
    "lawn-edge": {0: 199 + 272j},
    "stage-jump": {0: 149 + 254j},
    "tiff-stack": {0: 77 + 40j},
}
UNSTATED_FPS = "15"
YES_OR_NO = "yes or no"


def percent(passes: Iterable[bool]) -> float:
    """NaN, which misses any target, if there is nothing to count."""
    results = list(passes)
    return 100 * sum(results) / len(results) if results else math.nan


def none_of(name: str, count: int) -> Figure:
    return Figure(name, count, "", at_least=0, at_most=0)


def header_says(found: Skeleton, key: str, word: str) -> Figure:
    said = found.header[key] == word
    return Figure(f"The file says `{key}: {word}`", said, YES_OR_NO, at_least=1, at_most=1)


def coverage(track: Track, frames: range, target: float) -> Figure:
    name = f"Frames {frames[0]}-{frames[-1]} with a midline"
    return Figure(name, percent(frame in track for frame in frames), "%", at_least=target)


def head_figures(sample: str, found: Skeleton) -> Iterator[Figure]:
    def is_right(frame: int, head: complex) -> bool:
        near = [found.only_track[other] for other in range(frame, frame + 4) if other in found.only_track]
        return found.header["head"] == "known" and bool(near) and abs(near[0][0] - head) < abs(near[0][-1] - head)

    right = sum(is_right(frame, head) for frame, head in HEADS[sample].items())
    yield Figure("Labelled heads found", right, "", at_least=len(HEADS[sample]), at_most=len(HEADS[sample]))
    # In masked, the worm turns about within three frames, so only the labels can tell a swap inside a coil.
    stretches = uncoiled_stretches(found.only_track) if sample == "masked" else [found.only_track]
    yield none_of("Head swaps", sum(map(head_swaps, stretches)))


def crop_figures(reference: Track, found: Skeleton, zoom: int, targets: tuple[float, float]) -> list[Figure]:
    corner = (zoom - 1) / 2 * (1 + 1j)
    track = {frame: [(point - corner) / zoom for point in midline] for frame, midline in found.only_track.items()}
    errors = [error(truth, track.get(frame)) for frame, truth in reference.items()]
    backward = sum(frame in track and is_backward(truth, track[frame]) for frame, truth in reference.items())
    return [
        Figure(f"Of {len(errors)} reference frames, within L/48", percent(e <= 100 / 48 for e in errors), "%",
               at_least=targets[0]),
        coverage(track, range(1000), targets[1]),
        Figure("Median error", statistics.median(errors), "% L", at_most=0.8),
        none_of("Head swaps", max(head_swaps(track), backward)),
        header_says(found, "head", "known"),
        header_says(found, "path", "unknown"),
    ]


def crawl_crops(lab: Lab) -> Rows:
    folder = lab.data / "videos/crawl-crops"
    reference = read_skeleton(folder / "reference.skel.csv").only_track
    plain = crop_figures(reference, lab.track(folder / "frames", "--fps", "15"), 1, (97, 98))
    yield from (("crawl-crops", figure) for figure in plain)
    within, covered = (max(figure.value or 0, figure.at_least or 0) - 1 for figure in plain[:2])
    for name, change, zoom in (
        ("inverted", "negate", 1),
        ("enlarged", "scale=3*iw:3*ih:flags=bicubic", 3),
        ("unevenly lit", "geq=lum='p(X,Y)*(0.5+0.5*X/W+0.25*Y/H)':interpolation=nearest", 1),
    ):
        video = lab.scratch / f"{name}.mkv"
        ffmpeg("-i", folder / "padded.avi", "-vf", change, "-pix_fmt", "gray", "-c:v", "ffv1", video)
        figures = crop_figures(reference, lab.track(video, "--fps", "15"), zoom, (within, covered))
        yield from ((f"crawl-crops, {name}", figure) for figure in figures)


def darkfield_coils(lab: Lab) -> Rows:
    sample, width, height, frames = "darkfield-coils", 255, 221, range(1500)
    with zipfile.ZipFile(lab.data / "videos" / sample / "masks.zip") as archive:
        images = b"".join(archive.read(f"WT_binary/WT{frame:04}.png") for frame in frames)
    masks = ffmpeg("-f", "png_pipe", "-i", "-", "-f", "rawvideo", "-pix_fmt", "gray", "-", feed=images)
    if len(masks) != len(frames) * width * height:
        raise ScoringError(f"masks.zip does not hold {len(frames)} masks of {width}x{height}")

    def on_mask(frame: int, point: complex) -> bool:
        columns = range(max(0, round(point.real) - 1), min(width, round(point.real) + 2))
        rows = range(max(0, round(point.imag) - 1), min(height, round(point.imag) + 2))
        return any(masks[(frame * height + y) * width + x] > 127 for y in rows for x in columns)

    found = lab.track(f"{sample}/video.avi")
    track = found.only_track
    lying = percent(frame in track and all(on_mask(frame, joint) for joint in track[frame][1:-1]) for frame in frames)
    lengths = [length(midline) for midline in track.values()]
    spread = 100 * statistics.pstdev(lengths) / statistics.fmean(lengths) if lengths else math.nan
    yield sample, coverage(track, frames, 95)
    yield sample, Figure("Frames with a midline on the authors' mask", lying, "%", at_least=95)
    yield sample, Figure("SD of the length", spread, "% L", at_most=4)
    yield from ((sample, figure) for figure in head_figures(sample, found))


def speed_at_jump(speeds: dict[int, float], jump: range) -> Figure:
    """A speed that is left out is no spike."""
    elsewhere = sorted(speed for frame, speed in speeds.items() if frame not in jump)
    peak = max((speeds[frame] for frame in jump if frame in speeds), default=0)
    usual = elsewhere[len(elsewhere) * 99 // 100] if elsewhere else math.nan
    return Figure("Top speed at the jump, over the 99th percentile elsewhere", peak and peak / usual, "times",
                  at_most=1.5)


def one_worm(sample: str, video: str, in_view: range, *flags: str) -> Callable[[Lab], Rows]:
    def check(lab: Lab) -> Rows:
        found = lab.track(f"{sample}/{video}", *flags)
        yield sample, coverage(found.only_track, in_view, 97)
        yield from ((sample, figure) for figure in head_figures(sample, found))
        if sample == "stage-jump":
            yield sample, speed_at_jump(lab.speeds(found), range(190, 210))

    return check


def swim_five(lab: Lab) -> Rows:
    def either_way(truth: Midline, found: Midline | None) -> float:
        return min(error(truth, found), error(truth, found and flipped(found)))

    reference = list(read_skeleton(lab.data / "videos/swim-five/reference.skel.csv").tracks.values())
    for worms in ("5", "auto"):
        name = f"swim-five, `--worms {worms}`"
        tracks = list(lab.track("swim-five/frames", "--fps", "18.1", "--worms", worms).tracks.values())
        yield name, Figure("Tracks", len(tracks), "", at_least=5, at_most=5)
        errors: list[float] = []
        for worm in reference:
            # One track stands for a worm in all frames, so that an exchange of identities counts as an error.
            candidates = [[either_way(truth, track.get(frame)) for frame, truth in worm.items()] for track in tracks]
            errors += min(candidates, key=statistics.median)
        yield name, Figure("Median error", statistics.median(errors), "% L", at_most=4)
        yield name, Figure(f"Of {len(errors)} reference rows, over 10 % L off", sum(e > 10 for e in errors), "")


def turns(lab: Lab) -> Rows:
    for name, flags in (
        ("turns, default rendering", ""),
        ("turns, 90 px", "--size 240x180 --worm-px 90 --self-overlap 1"),
    ):
        errors: list[float] = []
        for turn in ("omega", "delta"):
            video, truth = lab.scratch / f"{turn}.avi", lab.scratch / f"{turn}.skel.csv"
            source = lab.data / f"tracks/turns/{turn}-turn.skel.csv"
            lab.analyzer("render", source, "-o", video, "--truth", truth, "--force", *flags.split())
            track = lab.track(video).only_track
            drawn = read_skeleton(truth).only_track
            errors += [error(midline, track.get(frame)) for frame, midline in drawn.items() if touches_itself(midline)]
        share = percent(e <= 4 for e in errors)
        yield name, Figure(f"Of {len(errors)} self-touching frames, within 4 % L", share, "%", at_least=90)


CHECKS: dict[str, Callable[[Lab], Rows]] = {
    "crawl-crops": crawl_crops,
    "darkfield-coils": darkfield_coils,
    "masked": one_worm("masked", "video.avi", range(563)),
    "lawn-edge": one_worm("lawn-edge", "frames", range(130), "--fps", UNSTATED_FPS),
    "stage-jump": one_worm("stage-jump", "frames", range(1000), "--fps", UNSTATED_FPS),
    "tiff-stack": one_worm("tiff-stack", "video.tif", range(3, 47), "--fps", UNSTATED_FPS),  # Until 2, the tail is cut.
    "swim-five": swim_five,
    "turns": turns,
}
