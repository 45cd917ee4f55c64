"""Redraws the paper's plots, slices its tensile bars, or draws the README's pictures."""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from audit_paths import Array, joints, motion_seconds, read_moves
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image

EXAMPLES = Path(__file__).parent.parent / "examples"
PLOTTED_LAYERS = 148
PICTURED_Z = 2.6
PLASTIC, TRAVEL = "#1c4f7c", "#e5372b"


def slice_model(model: Path, gcode: Path, *flags: str) -> dict[str, Any]:
    """Returns the report."""
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "report.json")
        subprocess.run(
            [
                os.environ["SFCDECOMP"],
                "slice",
                model,
                "-o",
                gcode,
                "--report",
                report,
                *flags,
            ],
            check=True,
        )
        return dict(json.loads(report.read_text()))


def plots(model: Path, out: Path, scratch: Path) -> None:
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    panels = dict(
        zip(("overlap_ratio", "turn_ratio"), figure.subplots(1, 2), strict=True)
    )
    for overlap, label in (
        ("none", "uniform"),
        ("max", "max overlap"),
        ("min", "min overlap"),
    ):
        flags = "--set=preset=paper", "--set=walls=0", f"--set=overlap={overlap}"
        layers = slice_model(model, scratch / "plot.gcode", *flags)["per_layer"][
            :PLOTTED_LAYERS
        ]
        for key, panel in panels.items():
            # The first layer has nothing below it.
            panel.plot(
                range(2, len(layers) + 1),
                [layer[key] for layer in layers[1:]],
                label=label,
                linewidth=1.2,
            )
            panel.set(xlabel="layer", ylabel=key.replace("_", " "))
    panels["overlap_ratio"].legend()
    figure.savefig(out, dpi=90)


def bars(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    for overlap in ("max", "min"):
        flags = f"--profile={EXAMPLES / 'paper_bar.toml'}", f"--set=overlap={overlap}"
        slice_model(EXAMPLES / "tensile_bar.stl", out / f"bar_{overlap}.gcode", *flags)


def draw_layer(panel: Axes, layer: Array, title: str) -> None:
    colours = [PLASTIC if volume else TRAVEL for volume in layer[:, 5]]
    panel.add_collection(
        LineCollection(
            list(layer[:, :4].reshape(-1, 2, 2)), colors=colours, linewidths=0.9
        )
    )
    frame(panel, title)


def draw_section(panel: Axes, moves: Array, y: float, title: str) -> None:
    """A dot wherever a line passes through the upright plane at `y`."""
    x0, y0, x1, y1, z, _ = moves[
        (moves[:, 5] > 0) & ((moves[:, 1] < y) != (moves[:, 3] < y))
    ].T
    panel.scatter(
        x0 + (x1 - x0) * (y - y0) / (y1 - y0),
        z,
        s=1.6,
        c=PLASTIC,
        marker="s",
        linewidths=0,
    )
    frame(panel, title)


def frame(panel: Axes, title: str) -> None:
    panel.autoscale()
    panel.set(aspect=1, title=title)
    panel.margins(0.01)
    panel.axis("off")


def layer_at(moves: Array, z: float) -> Array:
    return moves[np.isclose(moves[:, 4], z)]


def save_small(figure: Figure, out: Path) -> None:
    figure.savefig(out, dpi=110)
    Image.open(out).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE).save(
        out, optimize=True
    )


def presets(out: Path, scratch: Path) -> None:
    figure = Figure(figsize=(12, 4.3), layout="constrained")
    for preset, panel in zip(
        ("paper", "fast", "weave"), figure.subplots(1, 3), strict=True
    ):
        gcode = scratch / f"{preset}.gcode"
        slice_model(EXAMPLES / "bracket.stl", gcode, f"--set=preset={preset}")
        layer = layer_at(read_moves(gcode)[0], PICTURED_Z)
        length, cosine, _, starts = joints(layer)
        seconds = motion_seconds(length, cosine, layer[:, 5] > 0)
        draw_layer(panel, layer, f"{preset}: {starts.sum()} strokes, {seconds:.0f} s")
    save_small(figure, out)


def infill(out: Path, scratch: Path) -> None:
    """The bracket is too thin to have an inside, so this slices a drum."""
    radius, height = 32, 60
    model, field, gcode = (
        scratch / name for name in ("drum.stl", "field.csv", "drum.gcode")
    )
    trimesh.creation.cylinder(radius, height, sections=96).export(model)
    ramp = (
        f"{x},0,0,{np.interp(x, (-radius, radius), (5, 40))}\n"
        for x in range(-radius, radius + 1)
    )
    field.write_text("x,y,z,density\n" + "".join(ramp))

    figure = Figure(figsize=(12, 3.3), layout="constrained")
    *panels, side = figure.subplots(1, 4)
    graded = "--set=sparse_pattern=graded"
    kinds = {
        "lines": (),
        "graded": (graded,),
        "graded by a density field": (graded, f"--density-field={field}"),
    }
    for (title, flags), panel in zip(kinds.items(), panels, strict=True):
        report = slice_model(
            model, gcode, "--set=fill_density=20", "--set=skirt_loops=0", *flags
        )
        moves = read_moves(gcode)[0]
        draw_layer(
            panel, layer_at(moves, height / 2), f"{title}: {report['filament_g']:.0f} g"
        )
        if title == "graded":
            draw_section(
                side,
                moves,
                float(np.median(moves[:, 1])) + 0.5,
                "graded, cut from top to bottom",
            )
    save_small(figure, out)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/figures", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    plot = commands.add_parser(
        "plots",
        help=f"overlap and turn ratios of a model's first {PLOTTED_LAYERS} layers",
    )
    plot.add_argument("model", type=Path)
    plot.add_argument("out", type=Path, metavar="OUT.png")
    commands.add_parser("bars", help="the Max and Min tensile bars").add_argument(
        "out", type=Path, metavar="FOLDER"
    )
    commands.add_parser("presets", help="one layer in each preset").add_argument(
        "out", type=Path, metavar="OUT.png"
    )
    commands.add_parser(
        "infill", help="sparse infill, uniform and graded"
    ).add_argument("out", type=Path, metavar="OUT.png")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if args.command == "plots":
            plots(args.model, args.out, Path(scratch))
        elif args.command == "bars":
            bars(args.out)
        elif args.command == "infill":
            infill(args.out, Path(scratch))
        else:
            presets(args.out, Path(scratch))


if __name__ == "__main__":
    main()
