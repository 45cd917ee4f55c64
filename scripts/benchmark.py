"""Slices models beside PrusaSlicer and CuraEngine, then compares our solvers on a sample of cells."""

import argparse
import json
import os
import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import moves

Command = Callable[[Path, Path], list[str]]

# Solid, two walls, 0.2 mm layers and lines 0.4 mm apart: our defaults. A bead 0.443 mm wide has that spacing.
WIDTHS = (
    "",
    "first-layer-",
    "perimeter-",
    "external-perimeter-",
    "infill-",
    "solid-infill-",
    "top-infill-",
)
PRUSA = [
    *(f"--{kind}extrusion-width=0.443" for kind in WIDTHS),
    *(
        "--layer-height=0.2",
        "--first-layer-height=0.2",
        "--perimeters=2",
        "--skirts=0",
        "--center=125,105",
    ),
    *(
        "--fill-density=100%",
        "--fill-pattern=rectilinear",
        "--bed-shape=0x0,250x0,250x210,0x210",
    ),
]
CURA = {
    "machine_width": 250,
    "machine_depth": 210,
    "machine_height": 220,
    "center_object": "true",
    "material_diameter": 1.75,
    "adhesion_type": "none",
    "layer_height": 0.2,
    "layer_height_0": 0.2,
    "wall_line_count": 2,
    "infill_pattern": "zigzag",
    "infill_sparse_density": 100,
    "infill_sparse_thickness": 0.2,
    "infill_line_distance": 0.4,
    "infill_overlap_mm": 0.04,
    "top_layers": 0,
    "bottom_layers": 0,
    "initial_bottom_layers": 0,
    "roofing_layer_count": 0,
}
VARIANTS = ["preset=fast", "continuous=true", "preset=weave", "preset=paper"]


def prusa_slicer(model: Path, out: Path) -> list[str]:
    return ["prusa-slicer", "--export-gcode", *PRUSA, "-o", str(out), str(model)]


def cura_engine(model: Path, out: Path) -> list[str]:
    printer = Path(os.environ["CURA_ENGINE_SEARCH_PATH"], "fdmprinter.def.json")
    flags = [word for key, value in CURA.items() for word in ("-s", f"{key}={value}")]
    return [
        "CuraEngine",
        "slice",
        "-j",
        str(printer),
        *flags,
        "-e0",
        *flags,
        "-l",
        str(model),
        "-o",
        str(out),
    ]


def ours(settings: str) -> Command:
    flags = [f"--set={setting}" for setting in ["skirt_loops=0", *settings.split()]]
    return lambda model, out: ["sfcdecomp", "slice", str(model), "-o", str(out), *flags]


def timed(command: list[str]) -> tuple[float, float]:
    """Seconds and peak megabytes. GNU time starts the command, for a child of ours would inherit our peak."""
    start = time.perf_counter()
    run = subprocess.run(
        ["/usr/bin/time", "-f", "%M", *command],
        capture_output=True,
        text=True,
        check=False,
    )
    if run.returncode:
        raise SystemExit(f"{command[0]} failed:\n{run.stderr[-2000:]}")
    return time.perf_counter() - start, int(run.stderr.split()[-1]) / 1024


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def compare_slicers(model: Path, variants: list[str], runs: int, scratch: Path) -> None:
    slicers = {"PrusaSlicer": prusa_slicer, "CuraEngine": cura_engine} | {
        f"`{v}`": ours(v) for v in variants
    }
    outputs = {name: scratch / f"{number}.gcode" for number, name in enumerate(slicers)}
    # Taking turns spreads a noisy machine's moods over all of them.
    rounds = [
        {
            name: timed(command(model, outputs[name]))
            for name, command in slicers.items()
        }
        for _ in range(runs)
    ]
    header(model.name, "slice, s", "MB", "print, min", "strokes", "travel, m")
    for name, output in outputs.items():
        seconds, megabytes = (
            statistics.median(one[name][k] for one in rounds) for k in (0, 1)
        )
        path = list(moves.read(output))
        figures = (
            f"{moves.minutes(path):.0f}",
            moves.strokes(path),
            f"{moves.travel_metres(path):.1f}",
        )
        row(name, f"{seconds:.1f}", f"{megabytes:.0f}", *figures)


def compare_solvers(models: list[Path], count: int, scratch: Path) -> None:
    cells: set[str] = set()
    for model in models:
        timed(
            [
                *ours("preset=paper")(model, scratch / "cells.gcode"),
                "--cells",
                str(scratch / "cells.jsonl"),
            ]
        )
        cells.update((scratch / "cells.jsonl").read_text().splitlines(keepends=True))
    large = sorted(
        cell for cell in cells if len(json.loads(cell)["pixels"]) > 64
    ) or sorted(cells)
    sample = random.Random(1).sample(large, min(count, len(large)))
    header(f"{len(sample)} cells", "ms a cell", "proven optimal", "cost over the best")
    best = 0.0
    for solver in ("auto", "cbc", "relaxed"):
        start = time.perf_counter()
        command = ["sfcdecomp", "solve", "--jobs=1", f"--set=solver={solver}"]
        lines = subprocess.run(
            command, input="".join(sample), capture_output=True, text=True, check=False
        ).stdout
        each = 1000 * (time.perf_counter() - start) / len(sample)
        answers = [
            answer for answer in map(json.loads, lines.splitlines()) if "cost" in answer
        ]
        cost = sum(answer["cost"] for answer in answers)
        best = best or cost
        proven = sum(answer["cost"] <= answer["bound"] + 1e-6 for answer in answers)
        unsolved = len(sample) - len(answers)
        row(
            f"`{solver}`",
            f"{each:.1f}",
            proven,
            f"{unsolved} unsolved" if unsolved else f"{cost / best - 1:.1%}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, help="STL files")
    parser.add_argument(
        "--runs", type=int, default=3, help="times are the median of this many"
    )
    parser.add_argument(
        "--cells", type=int, default=4, help="the size of the sample; 0 for none"
    )
    parser.add_argument(
        "--variant",
        action="append",
        help="settings to try in place of the presets, as 'A=1 B=2'",
    )
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for model in args.models:
            compare_slicers(model, args.variant or VARIANTS, args.runs, Path(scratch))
        if args.cells:
            compare_solvers(args.models, args.cells, Path(scratch))


if __name__ == "__main__":
    main()
