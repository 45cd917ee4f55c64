"""Judge any slicer's G-code against its model, sharing no code with the slicer.

Prints one JSON object. The model's bounding box is taken as centred on --center, resting on z=0.
Slice without skirt, brim or support. Moves before the first layer comment are ignored.

whole file
  volume_ratio        plastic extruded / volume of the model's sections
  print_minutes       every file on one machine (60 mm/s printing, 150 travelling, 1500 mm/s2,
                      5 mm/s square corners, 0.05 s a retraction), so only the path's shape counts
  turns_per_m         changes of direction over 45 degrees, per metre extruded
  strokes             runs of extrusion with no travel inside
  worst_cross_section mm2 of the fattest move
sampled layers
  missing_pct, excess_pct   plastic absent or surplus, beyond 10% of local density
  strokes_per_island  an island is a connected part of the section, of 0.5 mm2 or more
  overlap_pct         extruded length that lies along a line of the layer below
  direction_bias      0: all directions equally used in a layer; 1: a single direction
"""

import argparse
import json
import math
import re
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import trimesh
from numpy.typing import NDArray
from scipy import ndimage, spatial

Array: TypeAlias = NDArray[Any]
Point = tuple[float, float]
Shape = tuple[int, ...]

PIXEL, BLUR, PITCH, TOLERANCE = 0.05, 0.25, 0.4, 0.1
PRINT_SPEED, TRAVEL_SPEED, ACCEL, CORNER_SPEED, RETRACT_SECONDS = (
    60.0,
    150.0,
    1500.0,
    5.0,
    0.05,
)
FILAMENT_AREA = math.pi * 1.75**2 / 4
WORD = re.compile(r"([A-Z])\s*(-?[\d.]+)")


def arc_points(start: Point, end: Point, centre: Point, clockwise: bool) -> list[Point]:
    first = math.atan2(start[1] - centre[1], start[0] - centre[0])
    sweep = math.atan2(end[1] - centre[1], end[0] - centre[0]) - first
    sweep = (
        -(-sweep % math.tau or math.tau) if clockwise else sweep % math.tau or math.tau
    )
    radius, steps = math.dist(start, centre), max(1, int(abs(sweep) / 0.2))
    angles = (first + sweep * k / steps for k in range(1, steps))
    return [
        (centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a))
        for a in angles
    ] + [end]


def read_moves(path: str | Path) -> tuple[Array, int]:
    """Rows of x0, y0, x1, y1, z, mm3; and the number of retractions."""
    x = y = z = e = 0.0
    relative_e = relative = started = retracted = False
    moves, retractions = [], 0
    with open(path, errors="replace") as lines:
        for line in lines:
            started = started or line.startswith((";LAYER_CHANGE", ";LAYER:"))
            code = line.split(";")[0].upper().split(None, 1)
            if not code:
                continue
            words = (
                {k: float(v) for k, v in WORD.findall(code[1])}
                if code[1:] and code[0][0] == "G"
                else {}
            )
            if code[0] in ("M82", "M83"):
                relative_e = code[0] == "M83"
            elif code[0] in ("G90", "G91"):
                relative = code[0] == "G91"
            elif code[0] == "G92":
                e = words.get("E", e)
            elif code[0] == "G10" and not words:
                retractions += started
            elif code[0] in ("G0", "G1", "G2", "G3"):
                nx, ny, z = (
                    v + words.get(k, 0) if relative else words.get(k, v)
                    for k, v in zip("XYZ", (x, y, z))
                )
                fed = (
                    words.get("E", 0)
                    if relative_e or relative
                    else words.get("E", e) - e
                )
                e += fed
                retractions += started and fed < 0 and not retracted
                retracted = fed < 0 or (retracted and fed == 0)
                points = [(nx, ny)] if (nx, ny) != (x, y) else []
                if code[0] in ("G2", "G3"):
                    centre = (x + words.get("I", 0), y + words.get("J", 0))
                    points = arc_points((x, y), (nx, ny), centre, code[0] == "G2")
                for px, py in points:
                    if started:
                        moves.append(
                            (
                                x,
                                y,
                                px,
                                py,
                                round(z, 4),
                                max(fed, 0) * FILAMENT_AREA / len(points),
                            )
                        )
                    x, y = px, py
    return np.array(moves).reshape(-1, 6), retractions


def joints(moves: Array) -> tuple[Array, Array, Array, Array]:
    """Each move's length; the cosine at each joint, and whether it is within a stroke; and which moves start one."""
    printing = moves[:, 5] > 0
    delta = moves[:, 2:4] - moves[:, :2]
    length = np.hypot(*delta.T)
    cosine = (delta[:-1] * delta[1:]).sum(1) / (length[:-1] * length[1:])
    joined = printing[:-1] & printing[1:] & (moves[:-1, 4] == moves[1:, 4])
    return length, cosine, joined, printing & ~np.concatenate([[False], joined])


def motion_seconds(length: Array, cosine: Array, printing: Array) -> float:
    """Trapezoidal motion with junction deviation and unlimited look-ahead."""
    top = np.where(printing, PRINT_SPEED, TRAVEL_SPEED) ** 2
    half = np.sqrt(np.clip((1 + cosine) / 2, 0, 1 - 1e-12))
    corner = CORNER_SPEED**2 * (math.sqrt(2) - 1) * half / (1 - half)
    limit = np.concatenate(
        [[0], np.minimum(corner, np.minimum(top[:-1], top[1:])), [0]]
    )
    reach = np.concatenate([[0], np.cumsum(2 * ACCEL * length)])
    limit = np.minimum.accumulate(limit - reach) + reach
    limit = np.maximum(np.minimum.accumulate((limit + reach)[::-1])[::-1] - reach, 0)
    v0, v1 = limit[:-1], limit[1:]
    peak = np.minimum(top, (v0 + v1) / 2 + ACCEL * length)
    cruise = np.maximum(length - (2 * peak - v0 - v1) / (2 * ACCEL), 0)
    return float(
        (
            (2 * np.sqrt(peak) - np.sqrt(v0) - np.sqrt(v1)) / ACCEL
            + cruise / np.sqrt(peak)
        ).sum()
    )


def place(model: str, scale: float, center: str) -> tuple[Array, Array, Array, Shape]:
    """The model's triangles on the bed; and the size, origin and shape of a bitmap that holds any section."""
    triangles = np.array(trimesh.load(model, force="mesh").triangles) * scale
    low, high = triangles.min((0, 1)), triangles.max((0, 1))
    centre = np.array([float(v) for v in center.split(",")])
    triangles += np.append(centre - (low + high)[:2] / 2, -low[2])
    size = (high - low)[:2] + 6
    return (
        triangles,
        size,
        centre - size / 2 + 0.0137,
        tuple((size[::-1] / PIXEL).astype(int)),
    )


def section(triangles: Array, z: float, origin: Array, shape: Shape) -> Array:
    """The section at height z as a bitmap, by non-zero winding; rows that do not close are copied."""
    above = triangles[:, :, 2] > z
    cut = above.any(1) & ~above.all(1)
    corners, above = triangles[cut], above[cut]
    ends = []
    for crossing in (above & ~np.roll(above, -1, 1), ~above & np.roll(above, -1, 1)):
        a, b = corners[crossing], np.roll(corners, -1, 1)[crossing]
        ends.append(
            (
                (a + (b - a) * ((z - a[:, 2]) / (b[:, 2] - a[:, 2]))[:, None])[:, :2]
                - origin
            )
            / PIXEL
        )
    p, q = ends
    low, high = (
        np.ceil(np.minimum(p[:, 1], q[:, 1])).astype(int),
        np.ceil(np.maximum(p[:, 1], q[:, 1])).astype(int),
    )
    edge = np.repeat(np.arange(len(p)), high - low)
    row = (
        np.arange(len(edge))
        - np.repeat(np.cumsum(high - low) - (high - low), high - low)
        + low[edge]
    )
    column = p[edge, 0] + (q[edge, 0] - p[edge, 0]) * (row - p[edge, 1]) / (
        q[edge, 1] - p[edge, 1]
    )
    winding = np.zeros(shape, np.int16)
    np.add.at(
        winding,
        (row, np.ceil(column).astype(int)),
        np.sign(q[edge, 1] - p[edge, 1]).astype(np.int16),
    )
    winding = np.cumsum(winding, 1, dtype=np.int16)
    for open_row in np.flatnonzero(winding[:, -1]):
        winding[open_row] = winding[open_row - 1]
    return winding != 0


def sample(moves: Array, step: float) -> tuple[Array, Array, Array, Array]:
    """Points along the moves, with each point's volume, length and heading."""
    delta = moves[:, 2:4] - moves[:, :2]
    length = np.hypot(*delta.T)
    count = np.ceil(length / step).astype(int)
    move = np.repeat(np.arange(len(moves)), count)
    along = (
        np.arange(len(move)) - np.repeat(np.cumsum(count) - count, count) + 0.5
    ) / count[move]
    heading = np.arctan2(delta[:, 1], delta[:, 0])[move]
    return (
        moves[move, :2] + delta[move] * along[:, None],
        (moves[:, 5] / count)[move],
        (length / count)[move],
        heading,
    )


def density(moves: Array, height: float, origin: Array, shape: Shape) -> Array:
    points, volume, _, _ = sample(moves, PIXEL / 2)
    at = np.clip((points - origin) / PIXEL, 0, np.array(shape[::-1]) - 1.001)
    cell, part = at.astype(int), at % 1
    grid = np.zeros(shape, np.float32)
    for dx in (0, 1):
        for dy in (0, 1):
            share = np.abs(1 - dx - part[:, 0]) * np.abs(1 - dy - part[:, 1])
            np.add.at(grid, (cell[:, 1] + dy, cell[:, 0] + dx), volume * share)
    return ndimage.gaussian_filter(
        grid / (height * PIXEL**2), math.sqrt(BLUR**2 + PITCH**2 / 12) / PIXEL
    )


def overlap(moves: Array, below: Array) -> tuple[float, float]:
    def keyed(layer: Array) -> tuple[Array, Array]:
        points, _, length, heading = sample(layer, 0.05)
        return np.column_stack(
            [points, 0.3 * np.cos(2 * heading), 0.3 * np.sin(2 * heading)]
        ), length

    ours, length = keyed(moves)
    near = spatial.KDTree(keyed(below)[0]).query(ours, distance_upper_bound=0.1)[0]
    return length[np.isfinite(near)].sum(), length.sum()


def draw(path: str, moves: Array, error: Array, extent: list[float]) -> None:
    from matplotlib import collections, figure

    page = figure.Figure(figsize=(18, 9), layout="tight")
    left, right = page.subplots(1, 2)
    colours = np.where(moves[:, 5] > 0, "#1f4e79", "#ff2d2d")
    left.add_collection(
        collections.LineCollection(
            moves[:, :4].reshape(-1, 2, 2), colors=colours, linewidths=0.9
        )
    )
    left.autoscale()
    left.set(aspect=1, title="path; travel in red")
    right.imshow(error, cmap="bwr", vmin=-0.6, vmax=0.6, origin="lower", extent=extent)
    right.set(
        xlim=left.get_xlim(), ylim=left.get_ylim(), title="blue: missing; red: excess"
    )
    page.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/audit paths",
        description=__doc__,
        formatter_class=argparse.RawTextHelpFormatter,
    )
    parser.add_argument("model")
    parser.add_argument("gcode")
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--center", default="125,105")
    parser.add_argument("--samples", type=int, default=24)
    parser.add_argument("--png")
    parser.add_argument(
        "--layer",
        type=int,
        help="the layer to draw, from 1; default: a third of the way up",
    )
    args = parser.parse_args()

    triangles, size, origin, shape = place(args.model, args.scale, args.center)
    moves, retractions = read_moves(args.gcode)
    printing = moves[:, 5] > 0
    if not printing.any():
        raise SystemExit("no extrusion after a ;LAYER_CHANGE or ;LAYER: comment")
    length, cosine, joined, starts = joints(moves)
    tops = np.unique(moves[printing, 4])
    height = float(np.median(np.diff(tops))) if len(tops) > 1 else float(tops[0])
    cuts = np.arange(height / 2, triangles[:, :, 2].max(), height) + 1e-6
    model_volume = (
        sum(section(triangles, z, origin, shape).sum() for z in cuts)
        * PIXEL**2
        * height
    )

    picked = set(np.linspace(0, len(tops) - 1, args.samples).astype(int))
    drawn = (args.layer - 1 if args.layer else len(tops) // 3) if args.png else None
    area = missing = excess = islands = strokes = along = total = bias = 0.0
    for index in sorted(picked if drawn is None else picked | {drawn}):
        here = moves[:, 4] == tops[index]
        layer, thick = (
            moves[here & printing],
            min(tops[index] - (tops[index - 1] if index else 0), 2 * height),
        )
        inside = section(triangles, tops[index] - thick / 2 + 1e-6, origin, shape)
        error = density(layer, thick, origin, shape) - ndimage.gaussian_filter(
            inside.astype(np.float32), BLUR / PIXEL
        )
        if index == drawn:
            draw(
                args.png,
                moves[here],
                error,
                [origin[0], origin[0] + size[0], origin[1], origin[1] + size[1]],
            )
        if index not in picked:
            continue
        area += inside.sum()
        missing += np.maximum(-error - TOLERANCE, 0).sum()
        excess += np.maximum(error - TOLERANCE, 0).sum()
        islands += (
            np.bincount(ndimage.label(inside)[0].ravel())[1:] * PIXEL**2 >= 0.5
        ).sum()
        strokes += starts[here].sum()
        _, _, part, heading = sample(layer, 0.2)
        bias += abs((part * np.exp(2j * heading)).sum()) / part.sum() * inside.sum()
        if index:
            shared, whole = overlap(
                layer, moves[printing & (moves[:, 4] == tops[index - 1])]
            )
            along, total = along + shared, total + whole

    report = {
        "layers": len(tops),
        "volume_mm3": moves[:, 5].sum(),
        "volume_ratio": moves[:, 5].sum() / model_volume,
        "print_minutes": (
            motion_seconds(length, cosine, printing) + retractions * RETRACT_SECONDS
        )
        / 60,
        "turns_per_m": (joined & (cosine < 0.7)).sum() / length[printing].sum() * 1000,
        "strokes": starts.sum(),
        "retractions": retractions,
        "travel_m": length[~printing].sum() / 1000,
        "worst_cross_section": (moves[:, 5] / length)[length > 0.01].max(),
        "missing_pct": 100 * missing / area,
        "excess_pct": 100 * excess / area,
        "strokes_per_island": strokes / max(islands, 1),
        "overlap_pct": 100 * along / max(total, 1e-9),
        "direction_bias": bias / area,
    }
    print(json.dumps({name: round(float(value), 3) for name, value in report.items()}))


if __name__ == "__main__":
    main()
