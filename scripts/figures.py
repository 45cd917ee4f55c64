"""Redraws the paper's plots, slices its tensile bars, or draws the README's picture."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import moves
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

EXAMPLES = Path(__file__).parent.parent / "examples"
PLOTTED_LAYERS = 148
PICTURED_LAYER = 13


def slice_model(model: Path, gcode: Path, *flags: str) -> dict[str, Any]:
    """Returns the report."""
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "report.json")
        subprocess.run(
            ["sfcdecomp", "slice", model, "-o", gcode, "--report", report, *flags],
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


def presets(out: Path, scratch: Path) -> None:
    figure = Figure(figsize=(12, 4.3), layout="constrained")
    for preset, panel in zip(
        ("paper", "fast", "weave"), figure.subplots(1, 3), strict=True
    ):
        gcode = scratch / f"{preset}.gcode"
        slice_model(EXAMPLES / "bracket.stl", gcode, f"--set=preset={preset}")
        layer = [move for move in moves.read(gcode) if move.layer == PICTURED_LAYER]
        colours = ["#1c4f7c" if move.prints else "#e5372b" for move in layer]
        panel.add_collection(
            LineCollection(
                [(m.start, m.end) for m in layer], colors=colours, linewidths=0.9
            )
        )
        panel.autoscale()
        panel.set(
            aspect=1,
            title=f"{preset}: {moves.strokes(layer)} strokes, {60 * moves.minutes(layer):.0f} s",
        )
        panel.margins(0.01)
        panel.axis("off")
    figure.savefig(out, dpi=110)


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
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if args.command == "plots":
            plots(args.model, args.out, Path(scratch))
        elif args.command == "bars":
            bars(args.out)
        else:
            presets(args.out, Path(scratch))


if __name__ == "__main__":
    main()
