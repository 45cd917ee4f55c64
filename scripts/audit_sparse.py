"""Judge any slicer's sparse print against its model. `audit paths` gives its time, strokes and travel.

Prints one JSON object. Slice with two walls of 0.4 mm, even layers, and no skirt, brim or support.

  core_density_pct    plastic in the core: 2 mm inside the outline, and two layers clear of any skin
  shell_missing_pct   plastic absent from the walls and from the --skins layers under and over any face
  crossings_a_layer   places where a layer's lines cut each other, which the nozzle strikes
  span_p99_mm, span_max_mm   stretches of line with no plastic beneath, though the model is there
  air_turns_a_layer   corners sharper than 45 degrees within such stretches: they cannot be printed
"""

import argparse
import json

import numpy as np
from audit_paths import (
    BLUR,
    PIXEL,
    TOLERANCE,
    Array,
    density,
    place,
    read_moves,
    sample,
    section,
)
from scipy import ndimage, spatial

STEP, RESTS_WITHIN, WALLS, CORE_DEPTH = 0.1, 0.36, 0.8, 2.0


def cross(a: Array, b: Array) -> Array:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def depth(area: Array) -> Array:
    return ndimage.distance_transform_edt(area) * PIXEL


def crossings(layer: Array) -> int:
    """Pairs of moves that pass through each other by more than 0.05 mm."""
    start, run = layer[:, :2], layer[:, 2:4] - layer[:, :2]
    length = np.hypot(*run.T)
    points, _, _, _ = sample(layer, 0.4)
    owner = np.repeat(np.arange(len(layer)), np.ceil(length / 0.4).astype(int))
    pairs = np.unique(
        np.sort(
            owner[spatial.KDTree(points).query_pairs(0.41, output_type="ndarray")], 1
        ),
        axis=0,
    )
    i, j = pairs[pairs[:, 0] != pairs[:, 1]].T
    with np.errstate(divide="ignore", invalid="ignore"):
        t, u = (
            cross(start[j] - start[i], run[k]) / cross(run[i], run[j]) for k in (j, i)
        )

    def well_inside(share: Array, k: Array) -> Array:
        return np.minimum(share, 1 - share) * length[k] > 0.05

    return int((well_inside(t, i) & well_inside(u, j)).sum())


def in_air(
    layer: Array, below: Array, beneath: Array, origin: Array
) -> tuple[Array, int]:
    """The lengths of the stretches that rest on nothing, and the number of corners in them."""
    ground = spatial.KDTree(sample(below, STEP)[0])

    def hangs(points: Array) -> Array:
        pixels = np.clip(
            (points - origin) / PIXEL, 0, np.array(beneath.shape[::-1]) - 1
        ).astype(int)
        return (
            np.isinf(ground.query(points, distance_upper_bound=RESTS_WITHIN)[0])
            & beneath[tuple(pixels.T[::-1])]
        )

    points, _, length, _ = sample(layer, STEP)
    free = hangs(points)
    begins = free & ~np.concatenate(
        [[False], free[:-1] & (np.hypot(*np.diff(points, axis=0).T) < 2 * STEP)]
    )
    spans = np.bincount(np.cumsum(begins)[free], length[free])[1:]
    run = layer[:, 2:4] - layer[:, :2]
    run /= np.hypot(*run.T)[:, None]
    sharp = (layer[:-1, 2:4] == layer[1:, :2]).all(1) & (
        (run[:-1] * run[1:]).sum(1) < 0.7
    )
    return spans, int(hangs(layer[:-1][sharp, 2:4]).sum())


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/audit sparse",
        description=__doc__,
        formatter_class=argparse.RawTextHelpFormatter,
    )
    parser.add_argument("model")
    parser.add_argument("gcode")
    parser.add_argument("--skins", type=int, default=4)
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--center", default="125,105")
    parser.add_argument("--samples", type=int, default=24)
    args = parser.parse_args()

    triangles, _, origin, shape = place(args.model, args.scale, args.center)
    moves = read_moves(args.gcode)[0]
    moves = moves[moves[:, 5] > 0]
    tops = np.unique(moves[:, 4])
    height = float(np.median(np.diff(tops)))
    layers = [moves[moves[:, 4] == top] for top in tops]

    def cut(index: int) -> Array:
        return section(
            triangles, tops[0] + (index - 0.5) * height + 1e-6, origin, shape
        )

    def covered(index: int, reach: int) -> Array:
        return np.logical_and.reduce([cut(index + k) for k in range(-reach, reach + 1)])

    spans, air_turns = [], 0
    for index in range(1, len(tops)):
        stretches, turns = in_air(
            layers[index], layers[index - 1], cut(index - 1), origin
        )
        spans.append(stretches)
        air_turns += turns

    picked = np.unique(np.linspace(0, len(tops) - 1, args.samples).astype(int))
    core_area = core_plastic = shell_area = shell_missing = crossed = 0.0
    for index in picked:
        inside, plastic = cut(index), density(layers[index], height, origin, shape)
        core = depth(covered(index, args.skins + 2)) > CORE_DEPTH
        shell = inside & ~(covered(index, args.skins) & (depth(inside) > WALLS))
        wanted = ndimage.gaussian_filter(shell.astype(np.float32), BLUR / PIXEL)
        core_area, core_plastic = (
            core_area + core.sum(),
            core_plastic + plastic[core].sum(),
        )
        shell_area += shell.sum()
        shell_missing += np.maximum(wanted - plastic - TOLERANCE, 0).sum()
        crossed += crossings(layers[index])

    lengths = np.concatenate([[0.0], *spans])
    report = {
        "core_density_pct": 100 * core_plastic / max(core_area, 1),
        "shell_missing_pct": 100 * shell_missing / shell_area,
        "crossings_a_layer": crossed / len(picked),
        "span_p99_mm": np.percentile(lengths, 99),
        "span_max_mm": lengths.max(),
        "air_turns_a_layer": air_turns / len(tops),
    }
    print(json.dumps({name: round(float(value), 3) for name, value in report.items()}))


if __name__ == "__main__":
    main()
