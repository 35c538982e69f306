"""Midlines and the distances between them. A point is a complex number, x + iy."""

import bisect
import itertools
import math
from collections.abc import Sequence

Midline = list[complex]
Track = dict[int, Midline]  # By frame, with only the frames that have a midline.


def arc_lengths(midline: Midline) -> list[float]:
    return [0.0, *itertools.accumulate(abs(b - a) for a, b in itertools.pairwise(midline))]


def length(midline: Midline) -> float:
    return arc_lengths(midline)[-1]


def resampled(midline: Midline, fractions: Sequence[float]) -> Midline:
    arcs = arc_lengths(midline)
    points = []
    for fraction in fractions:
        arc = fraction * arcs[-1]
        end = min(bisect.bisect_right(arcs, arc), len(arcs) - 1)
        share = (arc - arcs[end - 1]) / ((arcs[end] - arcs[end - 1]) or 1)
        points.append(midline[end - 1] + share * (midline[end] - midline[end - 1]))
    return points


def flipped(midline: Midline) -> Midline:
    """The same curve from its other end. Stations crowd at the head, so reversing their order is not enough."""
    arcs = arc_lengths(midline)
    return resampled(midline[::-1], [arc / arcs[-1] for arc in arcs])


def error(truth: Midline, found: Midline | None) -> float:
    """The RMS distance between matching points, in percent of the true length; infinite with no midline."""
    if found is None:
        return math.inf
    return 100 * math.sqrt(sum(abs(a - b) ** 2 for a, b in zip(truth, found, strict=True)) / len(truth)) / length(truth)


def is_backward(truth: Midline, found: Midline) -> bool:
    return error(truth, flipped(found)) < error(truth, found)


def head_swaps(track: Track) -> int:
    """How often a midline is more like the one before it, also across a gap, when its ends are exchanged."""

    def centred(midline: Midline) -> Midline:
        centre = sum(resampled(midline, [i / 20 for i in range(21)])) / 21
        return [point - centre for point in midline]

    return sum(is_backward(a, b) for a, b in itertools.pairwise(centred(track[frame]) for frame in sorted(track)))


def touches_itself(midline: Midline) -> bool:
    """Whether two parts of a rendered body that are over a quarter of its length apart overlap."""
    fractions = [i / 50 for i in range(51)]
    body = length(midline)
    radii = [body * min(0.04, 0.017 + 0.29 * along, 0.003 + 0.27 * (1 - along)) for along in fractions]
    points = resampled(midline, fractions)
    return any(abs(points[i] - points[j]) < radii[i] + radii[j] for i in range(51) for j in range(i + 13, 51))


def uncoiled_stretches(track: Track) -> list[Track]:
    stretches: list[Track] = []
    for frame in sorted(track):
        if not touches_itself(track[frame]):
            if not stretches or frame - 1 not in stretches[-1]:
                stretches.append({})
            stretches[-1][frame] = track[frame]
    return stretches
