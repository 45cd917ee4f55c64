"""Compares our solvers, on one core, over a seeded sample of the models' `paper` cells."""

import json
import random
import subprocess
import time
from pathlib import Path

import slicers
from markdown_table import print_table

LARGE_PIXELS = 65


def large_cells(models: list[Path], scratch: Path) -> list[str]:
    """Or all cells, if none is large."""
    cells: set[str] = set()
    found = scratch / "cells.jsonl"
    for model in models:
        command = slicers.ours(
            model, scratch / "cells.gcode", "preset=paper", f"--cells={found}"
        )
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        if run.returncode:
            raise SystemExit(f"Failed: the cells of {model}\n{run.stderr[-2000:]}")
        cells.update(found.read_text().splitlines(keepends=True))
    large = [cell for cell in cells if len(json.loads(cell)["pixels"]) >= LARGE_PIXELS]
    return sorted(large or cells)


def tabulate(sample: list[str], solvers: tuple[str, ...]) -> None:
    rows, best = [], 0.0
    for solver in solvers:
        command = [slicers.SFCDECOMP, "solve", "--jobs=1", f"--set=solver={solver}"]
        start = time.perf_counter()
        run = subprocess.run(
            command, input="".join(sample), capture_output=True, text=True, check=False
        )
        each = 1000 * (time.perf_counter() - start) / len(sample)
        answers = [
            answer
            for answer in map(json.loads, run.stdout.splitlines())
            if "cost" in answer
        ]
        cost = sum(answer["cost"] for answer in answers)
        best = best or cost
        proven = sum(answer["cost"] <= answer["bound"] + 1e-6 for answer in answers)
        unsolved = len(sample) - len(answers)
        excess = (
            f"{unsolved} unsolved"
            if unsolved
            else f"{round(cost / best - 1, 6) + 0:.1%}"
        )
        rows.append([f"`{solver}`", f"{each:,.1f}", str(proven), excess])
    sizes = [len(json.loads(cell)["pixels"]) for cell in sample]
    title = f"Solvers, on {len(sample)} cells of {min(sizes)} to {max(sizes)} pixels"
    print_table(
        title, ["`solver`", "ms a cell", "Proven optimal", "Cost over `auto`'s"], rows
    )


def compare(models: list[Path], count: int, relaxed_count: int, scratch: Path) -> None:
    cells = large_cells(models, scratch)
    for size, solvers in (
        (count, ("auto", "cbc")),
        (relaxed_count, ("auto", "cbc", "relaxed")),
    ):
        if sample := random.Random(1).sample(cells, min(size, len(cells))):
            tabulate(sample, solvers)
