"""Judge whether any slicer's G-code would print well: what the nozzle does, not where the plastic lies.

Prints one JSON object; a figure is null if the file has nothing of its kind. Features are read from ;TYPE: or
; FEATURE:. Speeds are those commanded, in mm/s. Means are by length. A line's width is that of a rounded bead,
area / h + h (1 - pi / 4). Layers must be flat and objects printed together. No figure needs solid fill.

  overhang_mm              outer and overhang walls with over half their width on air, from the third layer up
  overhang_speed, overhang_fan_pct, overhang_speed_ratio   theirs; the ratio is to outer walls that rest on plastic
  first_layer_acceleration, outer_wall_acceleration, top_acceleration, bridge_acceleration   mm/s2
  over_support_speed       fill that has no model beneath it, but a support within 0.7 mm
  over_support_parallel_pct   the share of it within 20 degrees of the support's line: it drops between them
  unlabelled_support_pct, unlabelled_brim_pct   outside any object's label, so printed on after a cancel; brim counts skirt
  dry_layer_changes_pct    the nozzle rises from the end of an outer wall with neither retraction nor wipe: a blob
  seams_off_corner_pct     of outer loops with a turn of over 45 degrees that is not on air, those that start 1 mm from any
  seam_jumps_pct           outer loops that start over 1 mm from every seam below, though a loop lies beneath
  oozing_travels           unretracted for over 5 mm, and along or across an outer wall, 1 mm at each end aside
  oozing_travel_max_mm     the longest of that kind, from 2 mm up
  width_jumps_per_100m     neighbouring outer-wall moves whose cross-sections differ by over 25%
  thinnest_outer_mm        the width that the thinnest 0.5% of the outer walls do not exceed
  size_error_mm            with --model: what callipers would read too much, twice the median of how far the outer
                           wall's edge lies outside the outline. The first layer is left out
"""

import argparse
import json
import math
import re
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import trimesh
from audit_paths import FILAMENT_AREA, WORD, Array, arc_points, sample
from scipy import spatial

Cover: TypeAlias = Callable[[Array], Array]

STEP, CORNER_ARM, SEAM_REACH, SUPPORT_REACH = 0.1, 0.5, 1.0, 0.7
Z, MM3, SPEED, FAN, ACCEL, KIND, LABELLED, RETRACTED, LIFTED_DRY = range(4, 13)
FILL, OUTER, OVERHANG, INNER, TOP, BRIDGE, SUPPORT, BRIM, OTHER = range(9)
KINDS = {
    SUPPORT: "support",
    BRIM: "skirt|brim",
    OTHER: "custom|tower|ironing",
    OUTER: "external perimeter|outer",
    OVERHANG: "overhang",
    INNER: "perimeter|wall",
    TOP: "top s",
    BRIDGE: "^bridge",
}
LABELS = {
    True: re.compile(r"M486 +S\d|EXCLUDE_OBJECT_START|; (start )?printing object"),
    False: re.compile(r"M486 +S-1|EXCLUDE_OBJECT_END|; stop printing object"),
}


def read_moves(path: str) -> Array:
    """Rows of x0, y0, x1, y1 and the columns above. LIFTED_DRY marks a line at whose end Z rose, unretracted."""
    x = y = z = e = speed = fan = 0.0
    accel, kind, moves = math.nan, FILL, []
    relative_e = relative = started = retracted = labelled = False
    at_end: list[float] | None = (
        None  # the last line, until the nozzle has left it or retracted
    )
    with open(path, errors="replace") as lines:
        for line in lines:
            if line[0] != "G":
                started = started or line.startswith(
                    (";LAYER_CHANGE", ";LAYER:", "; CHANGE_LAYER")
                )
                labelled = next(
                    (state for state, label in LABELS.items() if label.match(line)),
                    labelled,
                )
                if line.startswith((";TYPE:", "; FEATURE:")):
                    name = line.split(":", 1)[1].strip().lower()
                    kind = next(
                        (k for k, pattern in KINDS.items() if re.search(pattern, name)),
                        FILL,
                    )
            code, rest = (line.split(";")[0].upper().split(None, 1) + ["", ""])[:2]
            known = code in ("G0", "G1", "G2", "G3", "G10", "G92", "M106", "M204")
            words = {k: float(v) for k, v in WORD.findall(rest)} if known else {}
            if code in ("M82", "M83"):
                relative_e = code == "M83"
            elif code in ("G90", "G91"):
                relative = code == "G91"
            elif code == "G92":
                e = words.get("E", e)
            elif code in ("G10", "G11") and not words:
                retracted = code == "G10"
            elif code in ("M106", "M107") and words.get("P", 0) <= 1:
                fan = words.get("S", 255) / 2.55 if code == "M106" else 0.0
            elif code == "M204":
                accel = words.get("P", words.get("S", accel))
            elif code == "SET_VELOCITY_LIMIT" and (
                found := re.search(r"\bACCEL=([\d.]+)", rest)
            ):
                accel = float(found[1])
            elif code in ("G0", "G1", "G2", "G3"):
                nx, ny, nz = (
                    v + words.get(k, 0) if relative else words.get(k, v)
                    for k, v in zip("XYZ", (x, y, z))
                )
                fed = (
                    words.get("E", 0)
                    if relative_e or relative
                    else words.get("E", e) - e
                )
                e, speed = e + fed, words.get("F", speed * 60) / 60
                retracted = fed < 0 or (retracted and fed == 0)
                if at_end and (retracted or math.dist(at_end[2:4], (x, y)) > 0.2):
                    at_end = None
                if at_end and nz > z:
                    at_end[LIFTED_DRY] = True
                z, points = nz, [(nx, ny)] if (nx, ny) != (x, y) else []
                if code in ("G2", "G3"):
                    points = arc_points(
                        (x, y),
                        (nx, ny),
                        (x + words.get("I", 0), y + words.get("J", 0)),
                        code == "G2",
                    )
                for px, py in points:
                    if started:
                        volume = max(fed, 0) * FILAMENT_AREA / len(points)
                        moves.append(
                            [
                                x,
                                y,
                                px,
                                py,
                                round(z, 4),
                                volume,
                                speed,
                                fan,
                                accel,
                                kind,
                                labelled,
                                retracted,
                                False,
                            ]
                        )
                        at_end = moves[-1] if volume else at_end
                    x, y = px, py
    return np.array(moves, float).reshape(-1, 13)


def of(moves: Array, *kinds: int) -> Array:
    return moves[np.isin(moves[:, KIND], kinds)]


def lengths(moves: Array) -> Array:
    return np.hypot(*(moves[:, 2:4] - moves[:, :2]).T)


def widths(moves: Array, height: float | Array) -> Array:
    return moves[:, MM3] / lengths(moves) / height + height * (1 - math.pi / 4)


def dots(moves: Array) -> tuple[Array, Array, Array]:
    """Points along the moves, each with a copy of its move's row cut to its own length, and its heading."""
    points, volume, length, heading = sample(moves, STEP)
    rows = np.repeat(moves, np.ceil(lengths(moves) / STEP).astype(int), axis=0)
    half = np.column_stack([np.cos(heading), np.sin(heading)]) * length[:, None] / 2
    rows[:, :2], rows[:, 2:4], rows[:, MM3] = points - half, points + half, volume
    return points, rows, heading


def mean(moves: Array, values: Array) -> float:
    return float(np.average(values, weights=lengths(moves))) if len(moves) else math.nan


def acceleration(moves: Array) -> float:
    return mean(moves, moves[:, ACCEL])


def quantile(values: Array, weights: Array, share: float) -> float:
    order = np.argsort(values)
    return (
        float(
            values[order][
                np.searchsorted(np.cumsum(weights[order]), share * weights.sum())
            ]
        )
        if len(values)
        else math.nan
    )


def percent(flags: Array | list[bool]) -> float:
    return 100 * float(np.mean(flags)) if len(flags) else math.nan


def on_the_bed(points: Array) -> Array:
    return np.ones(len(points), bool)


def cover(moves: Array, height: float) -> Cover:
    """A test of whether points lie on these lines."""
    if not len(moves):
        return lambda points: np.zeros(len(points), bool)
    centres, rows, _ = dots(moves)
    tree, reach = (
        spatial.KDTree(centres, balanced_tree=False),
        np.append(widths(rows, height) / 2 + 0.02, 0),
    )

    def covers(points: Array) -> Array:
        distance, nearest = tree.query(points, distance_upper_bound=1.0)
        return distance <= reach[nearest]

    return covers


def loops(walls: Array) -> list[Array]:
    """The closed runs, of 5 mm or more, that hold some outer wall."""
    runs = np.split(
        walls, np.flatnonzero((walls[1:, :2] != walls[:-1, 2:4]).any(1)) + 1
    )
    return [
        run
        for run in runs
        if lengths(run).sum() >= 5
        and (run[:, KIND] == OUTER).any()
        and math.dist(run[0, :2], run[-1, 2:4]) < 0.5
    ]


def off_corner(loop: Array, rests: Cover) -> bool | None:
    """Whether the loop starts away from its corners; None if it has none."""
    corners = np.vstack([loop[:, :2], loop[-1, 2:4]])
    along = np.concatenate([[0], np.cumsum(lengths(loop))])
    whole = along[-1] + math.dist(corners[0], corners[-1])
    before, after = (
        np.column_stack(
            [np.interp(along + arm, along, c, period=whole + 1e-9) for c in corners.T]
        )
        for arm in (-CORNER_ARM, CORNER_ARM)
    )
    into, out = (corners - before) @ [1, 1j], (after - corners) @ [1, 1j]
    turn = np.degrees(np.abs(np.angle(out * into.conj())))
    if not rests(corners[turn > 46]).any():
        return None
    return not (np.hypot(*(corners[turn > 35] - corners[0]).T) <= SEAM_REACH).any()


def oozing(moves: Array, printing: Array, on_outer: dict[float, Cover]) -> Array:
    """The unretracted length of each travel that touches an outer wall."""
    wet = ~printing & (moves[:, RETRACTED] == 0)
    travel, last = np.cumsum(printing)[wet], np.flatnonzero(printing)
    found = []
    for number, path in zip(
        np.unique(travel), np.split(moves[wet], np.flatnonzero(np.diff(travel)) + 1)
    ):
        if 0 < number < len(last) and lengths(path).sum() > 2 + STEP:
            points, rows, _ = dots(path)
            gone = np.cumsum(lengths(rows))
            middle = points[(gone > 1) & (gone < gone[-1] - 1)]
            if any(
                on_outer[z](middle).any()
                for z in {moves[last[number - 1], Z], moves[last[number], Z]}
                if z in on_outer
            ):
                found.append(gone[-1])
    return np.array(found)


def edge_errors(mesh: trimesh.Trimesh, z: float, outer: Array, height: float) -> Array:
    """How far each piece of outer wall reaches outside the outline, and the pieces' lengths."""
    cut, faces = trimesh.intersections.mesh_plane(
        mesh, [0, 0, 1], [0, 0, z], return_faces=True
    )
    if not len(cut) or not len(outer):
        return np.zeros((2, 0))
    edges = np.column_stack(
        [
            cut[:, :, :2].reshape(-1, 4),
            np.zeros((len(cut), 2)),
            mesh.face_normals[faces, :2],
        ]
    )
    outline, edges, _ = dots(edges[lengths(edges) > 0])
    points, rows, _ = dots(outer)
    nearest = spatial.KDTree(outline).query(points)[1]
    normal = edges[nearest, -2:]
    return np.array(
        [
            ((points - outline[nearest]) * normal).sum(1) / np.hypot(*normal.T)
            + widths(rows, height) / 2,
            lengths(rows),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/audit print",
        description=__doc__,
        formatter_class=argparse.RawTextHelpFormatter,
    )
    parser.add_argument("gcode")
    parser.add_argument("--model")
    parser.add_argument("--center", default="125,105")
    args = parser.parse_args()

    moves = read_moves(args.gcode)
    printing = (moves[:, MM3] > 0) & (moves[:, KIND] != OTHER)
    lines = moves[printing]
    if not len(of(lines, OUTER)):
        raise SystemExit("no outer wall after a layer comment")
    part, supports, brim = (
        lines[lines[:, KIND] < SUPPORT],
        of(lines, SUPPORT),
        of(lines, BRIM),
    )
    tops = np.unique(part[:, Z])
    heights = np.diff(tops, prepend=0)
    heights = np.where(heights > 2 * np.median(heights), np.median(heights), heights)
    if args.model:
        mesh = trimesh.load(args.model, force="mesh")
        centre = np.array([float(v) for v in args.center.split(",")])
        mesh.apply_translation(
            np.append(centre - mesh.bounds.mean(0)[:2], -mesh.bounds[0, 2])
        )

    hanging_rows, resting_rows, carried_rows = ([part[:0]] for _ in range(3))
    parallel, errors = [np.zeros(0)], [np.zeros((2, 0))]
    misplaced: list[bool] = []
    jumped: list[bool] = []
    on_outer: dict[float, Cover] = {}
    seams: list[Array] = []
    rests: Cover = on_the_bed
    for index, (top, height) in enumerate(zip(tops, heights)):
        layer = part[part[:, Z] == top]
        walls = of(layer, OUTER, OVERHANG)
        if index > 1:
            points, rows, _ = dots(walls)
            held = rests(points)
            hanging_rows.append(rows[~held])
            resting_rows.append(of(rows[held], OUTER)[::5])
        beneath = supports[
            (supports[:, Z] < top - height + 1e-3)
            & (supports[:, Z] > top - height - SUPPORT_REACH)
        ]
        if len(beneath):
            points, rows, heading = dots(of(layer, FILL, TOP, BRIDGE))
            ground, under, direction = dots(beneath)
            # Of the lines under a point, the highest is the nearest.
            tree = spatial.KDTree(
                np.column_stack([ground, 3 * (under[:, Z].max() - under[:, Z])])
            )
            nearest = tree.query(np.column_stack([points, np.zeros(len(points))]))[1]
            over = (np.hypot(*(points - ground[nearest]).T) < SUPPORT_REACH) & ~rests(
                points
            )
            carried_rows.append(rows[over])
            parallel.append(
                np.abs(np.sin(heading - direction[nearest]))[over]
                < math.sin(math.radians(20))
            )
        closed = loops(walls)
        misplaced += [
            off for loop in closed if (off := off_corner(loop, rests)) is not None
        ]
        if seams:
            starts = [
                loop[0, :2]
                for loop in closed
                if on_outer[tops[index - 1]](loop[:, :2]).mean() > 0.5
            ]
            jumped += [
                min(math.dist(start, seam) for seam in seams) > SEAM_REACH
                for start in starts
            ]
        if args.model and index and index % math.ceil(len(tops) / 24) == 0:
            errors.append(
                edge_errors(mesh, top - height / 2 + 1e-6, of(layer, OUTER), height)
            )
        rests, on_outer[top], seams = (
            cover(layer, height),
            cover(of(layer, OUTER), height),
            [loop[0, :2] for loop in closed],
        )

    hanging, resting, carried = (
        np.concatenate(rows) for rows in (hanging_rows, resting_rows, carried_rows)
    )
    outer, upper = of(lines, OUTER), lines[lines[:, Z] > tops[0]]
    section, long = outer[:, MM3] / lengths(outer), lengths(outer) >= 0.05
    joined = (outer[1:, [0, 1, Z]] == outer[:-1, [2, 3, Z]]).all(1)
    same_run = np.diff(np.cumsum(np.append(0, ~joined))[long]) == 0
    jumps = same_run & (np.abs(np.diff(np.log(section[long]))) > math.log(1.25))
    last_lines = lines[:-1][np.diff(lines[:, Z]) > 0]
    travels = oozing(moves, moves[:, MM3] > 0, on_outer)
    error, weight = np.hstack(errors)
    report = {
        "overhang_mm": lengths(hanging).sum(),
        "overhang_speed": mean(hanging, hanging[:, SPEED]),
        "overhang_speed_ratio": mean(hanging, hanging[:, SPEED])
        / mean(resting, resting[:, SPEED]),
        "overhang_fan_pct": mean(hanging, hanging[:, FAN]),
        "first_layer_acceleration": acceleration(lines[lines[:, Z] <= tops[0]]),
        "outer_wall_acceleration": acceleration(of(upper, OUTER)),
        "top_acceleration": acceleration(of(upper, TOP)),
        "bridge_acceleration": acceleration(of(upper, BRIDGE)),
        "over_support_speed": mean(carried, carried[:, SPEED]),
        "over_support_parallel_pct": 100 * mean(carried, np.concatenate(parallel)),
        "unlabelled_support_pct": 100 * mean(supports, 1 - supports[:, LABELLED]),
        "unlabelled_brim_pct": 100 * mean(brim, 1 - brim[:, LABELLED]),
        "dry_layer_changes_pct": percent(
            np.isin(last_lines[:, KIND], (OUTER, OVERHANG))
            & (last_lines[:, LIFTED_DRY] > 0)
        ),
        "seams_off_corner_pct": percent(misplaced),
        "seam_jumps_pct": percent(jumped),
        "oozing_travels": (travels > 5).sum(),
        "oozing_travel_max_mm": travels.max(initial=0),
        "width_jumps_per_100m": jumps.sum() / lengths(outer).sum() * 1e5,
        "thinnest_outer_mm": quantile(
            widths(outer, heights[np.searchsorted(tops, outer[:, Z])])[long],
            lengths(outer)[long],
            0.005,
        ),
        "size_error_mm": 2 * quantile(error, weight, 0.5),
    }
    print(
        json.dumps(
            {
                name: None if math.isnan(value) else round(float(value), 3) + 0
                for name, value in report.items()
            }
        )
    )


if __name__ == "__main__":
    main()
