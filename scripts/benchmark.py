"""Times sfcdecomp beside its peers, audits what each wrote, and compares our solvers. Prints Markdown tables."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from pathlib import Path

import slicers
import solvers
from markdown_table import print_table

Figures = dict[str, float]


@dataclass(frozen=True)
class Case:
    title: str
    settings: str
    density: int
    patterns: dict[str, str]
    """Each peer's name for the like of our pattern."""


@dataclass
class Result:
    """One slicer's work on one model. It is saved beside the G-code, so that audits can follow later."""

    model: str
    case: str
    slicer: str
    settings: str
    gcode: str
    figures: Figures = field(default_factory=dict)

    def path(self, folder: Path, suffix: str = ".gcode") -> Path:
        return folder / f"{self.gcode}{suffix}"

    def save(self, folder: Path) -> None:
        self.path(folder, ".result").write_text(json.dumps(asdict(self)))

    def setting(self, key: str, default: float) -> float:
        return float(
            dict(word.split("=", 1) for word in self.settings.split()).get(key, default)
        )

    @property
    def is_sparse(self) -> bool:
        return self.setting("fill_density", CASES[self.case].density) < slicers.SOLID


PEERS = {
    "cura": (slicers.CURA_NAME, slicers.cura),
    "prusa": (slicers.PRUSA_NAME, slicers.prusa),
}
QUICKEST = {"cura": "zigzag", "prusa": "rectilinear"}
CASES = {
    "solid": Case("Solid", "", slicers.SOLID, QUICKEST),
    "lines": Case("20% lines", "fill_density=20", 20, QUICKEST),
    "graded": Case(
        "20% graded",
        "fill_density=20 sparse_pattern=graded",
        20,
        {"prusa": "adaptivecubic"},
    ),
}
# A column is a heading and a template over the figures.
TIMES = {
    "Slice, s": "{seconds:.2f}",
    "Ratio to the faster peer": "{ratio:.2f}",
    "MB": "{megabytes:.0f}",
}
CELLS = {
    "Distinct cells": "{distinct_cells:,.0f}",
    "Proven optimal": "{proven_optimal:,.0f}",
    "Turns": "{turns:,.0f}",
}
MOTION = {
    "Print, min": "{print_minutes:.1f}",
    "Strokes an island": "{strokes_per_island:.2f}",
    "Travel, m": "{travel_m:.1f}",
}
SOLID_PATHS = {
    "Volume ratio": "{volume_ratio:.3f}",
    "Error, %": "{error_pct:.2f}",
    **MOTION,
    "Overlap, %": "{overlap_pct:.0f}",
    "Bias": "{direction_bias:.2f}",
}
SPARSE_PATHS = {
    "Plastic, mm³": "{volume_mm3:,.0f}",
    **MOTION,
    "Core density, %": "{core_density_pct:.1f}",
    "Shell missing, %": "{shell_missing_pct:.2f}",
    "Crossings a layer": "{crossings_a_layer:.1f}",
    "Span p99, mm": "{span_p99_mm:.1f}",
    "Longest span, mm": "{span_max_mm:.1f}",
    "Turns in the air a layer": "{air_turns_a_layer:.1f}",
}


def succeeded(run: subprocess.CompletedProcess[str], result: Result) -> bool:
    """One failure must not cost the other figures: it is told, and leaves dashes in the tables."""
    if run.returncode:
        print(
            f"Failed: {result.model}, {result.case}, {result.slicer}\n{run.stderr[-2000:]}",
            file=sys.stderr,
        )
        result.figures["failed"] = True
    return not run.returncode


def timed(command: list[str], result: Result) -> Figures:
    """GNU time starts the command, for a child of ours would inherit our peak memory."""
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        start = time.perf_counter()
        status = subprocess.call(
            ["/usr/bin/time", "-f", "%M", *command],
            stdout=subprocess.DEVNULL,
            stderr=log,
        )
        seconds = time.perf_counter() - start
        log.seek(0)
        said = log.read()
    if not succeeded(subprocess.CompletedProcess(command, status, "", said), result):
        return {}
    return {"seconds": seconds, "megabytes": int(said.split()[-1]) / 1024}


def race(
    model: Path, name: str, args: argparse.Namespace, folder: Path
) -> list[Result]:
    case = CASES[name]
    entrants: list[tuple[Result, list[str], int]] = []

    def entrant(slicer: str, settings: str) -> Result:
        number = len(list(folder.glob("*.result"))) + len(entrants)
        return Result(
            str(model), name, slicer, settings, f"{number:04}-{model.stem}-{name}"
        )

    for peer, pattern in case.patterns.items():
        if peer in args.peers:
            title, command_for = PEERS[peer]
            result = entrant(f"{title}, {pattern}", "")
            command = command_for(model, result.path(folder), case.density, pattern)
            entrants.append((result, command, 1 if peer in args.once else args.runs))
    peers = [result for result, _, _ in entrants]
    for variant in ["", *args.variant]:
        result = entrant(
            f"`{variant}`" if variant else "sfcdecomp", f"{case.settings} {variant}"
        )
        report = f"--report={result.path(folder, '.json')}"
        entrants.append(
            (
                result,
                slicers.ours(model, result.path(folder), result.settings, report),
                args.runs,
            )
        )

    # Taking turns spreads a noisy machine's moods over all of them.
    times: dict[str, list[Figures]] = {result.gcode: [] for result, _, _ in entrants}
    for turn in range(args.runs):
        for result, command, runs in entrants:
            if turn < runs and "failed" not in result.figures:
                times[result.gcode].append(timed(command, result))

    results = [result for result, _, _ in entrants]
    for result in results:
        if "failed" not in result.figures:
            result.figures = {
                key: statistics.median(run[key] for run in times[result.gcode])
                for key in ("seconds", "megabytes")
            }
            if result not in peers:
                counts = json.loads(result.path(folder, ".json").read_text())
                result.figures |= {
                    key: counts[key]
                    for key in ("distinct_cells", "proven_optimal", "turns")
                }
    fastest = min(
        (peer.figures["seconds"] for peer in peers if "seconds" in peer.figures),
        default=0,
    )
    for result in results:
        if fastest and "seconds" in result.figures:
            result.figures["ratio"] = result.figures["seconds"] / fastest
        result.save(folder)
        print(
            f"{model.stem}, {name}, {result.slicer}:",
            *cells(result, TIMES),
            file=sys.stderr,
        )
    return results


def audit(result: Result, folder: Path) -> None:
    """Adds the audits' figures, unless they are there."""
    if "seconds" not in result.figures or "error_pct" in result.figures:
        return
    result.figures.pop("failed", None)
    for kind in ("paths", "sparse") if result.is_sparse else ("paths",):
        script = Path(__file__).with_name(f"audit_{kind}.py")
        scale = f"--scale={result.setting('scale', 1)}"
        command = [
            sys.executable,
            "-B",
            str(script),
            result.model,
            str(result.path(folder)),
            scale,
        ]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        if not succeeded(run, result):
            return
        result.figures |= json.loads(run.stdout)
    result.figures["error_pct"] = (
        result.figures["missing_pct"] + result.figures["excess_pct"]
    )
    result.save(folder)


def cells(result: Result, columns: dict[str, str]) -> list[str]:
    def cell(template: str) -> str:
        try:
            return template.format_map(result.figures)
        except KeyError:
            return "–"

    return [cell(template) for template in columns.values()]


def tabulate(title: str, results: list[Result], columns: dict[str, str]) -> None:
    rows, last = [], ""
    for result in results:
        model = "" if result.model == last else Path(result.model).stem
        rows.append([model, result.slicer, *cells(result, columns)])
        last = result.model
    if rows:
        print_table(title, ["Model", "Slicer", *columns], rows)


def report(results: list[Result]) -> None:
    for name, case in CASES.items():
        ours = [result for result in results if result.case == name]
        has_variants = any(result.slicer.startswith("`") for result in ours)
        tabulate(
            f"{case.title}: slicing", ours, TIMES | CELLS if has_variants else TIMES
        )
        audited = [result for result in ours if "error_pct" in result.figures]
        for is_sparse, columns in ((False, SOLID_PATHS), (True, SPARSE_PATHS)):
            tabulate(
                f"{case.title}: paths",
                [one for one in audited if one.is_sparse == is_sparse],
                columns,
            )


def some_of(choices: Sequence[str]) -> Callable[[str], list[str]]:
    def names(text: str) -> list[str]:
        chosen = [] if text == "none" else text.split(",")
        if not set(chosen) <= set(choices):
            raise argparse.ArgumentTypeError(
                f"give some of {','.join(choices)}, or none"
            )
        return chosen

    return names


def arguments() -> argparse.Namespace:
    epilog = "SFCDECOMP, in the environment, names a program to measure in place of a fresh build."
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark", description=__doc__, epilog=epilog
    )
    cases, peers, add = [*CASES, "solvers"], list(PEERS), parser.add_argument
    add("models", nargs="*", type=Path, metavar="MODEL.stl")
    add(
        "--cases",
        type=some_of(cases),
        default=cases,
        help=f"some of {','.join(cases)}; default: all",
    )
    add(
        "--peers",
        type=some_of(peers),
        default=peers,
        help="cura, prusa or none; default: cura,prusa",
    )
    add(
        "--variant",
        action="append",
        default=[],
        metavar="'A=1 B=2'",
        help="more settings to try in each case; may repeat",
    )
    add(
        "--runs",
        type=int,
        default=3,
        help="times are the median of this many; default: 3",
    )
    add(
        "--once",
        type=some_of(peers),
        default=[],
        metavar="PEERS",
        help="peers to run only once",
    )
    add(
        "--keep",
        type=Path,
        metavar="DIR",
        help="add the G-code and figures to this folder",
    )
    audits = parser.add_mutually_exclusive_group()
    audits.add_argument("--no-audit", action="store_true", help="only time")
    audits.add_argument(
        "--only-audit",
        action="store_true",
        help="audit and print what --keep holds, of the given models or of all",
    )
    add(
        "--jobs",
        type=int,
        default=os.cpu_count(),
        help="audits at once; default: one for each core",
    )
    add(
        "--cells",
        type=int,
        default=50,
        help="the sample for `auto` and `cbc`; default: 50",
    )
    add(
        "--relaxed-cells",
        type=int,
        default=0,
        help="a sample for `relaxed` too, which takes most of a minute a cell",
    )
    args = parser.parse_args()
    if args.only_audit and not (args.keep and any(args.keep.glob("*.result"))):
        parser.error("--only-audit needs the --keep folder of an earlier run")
    if not args.only_audit and not args.models:
        parser.error("give a model")
    if missing := [str(model) for model in args.models if not model.is_file()]:
        parser.error(f"no such file: {', '.join(missing)}")
    if min(args.runs, args.jobs) < 1 or min(args.cells, args.relaxed_cells) < 0:
        parser.error("--runs and --jobs must be at least 1, and samples at least 0")
    args.models = [model.resolve() for model in args.models]
    return args


def main() -> None:
    args = arguments()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        if args.only_audit:
            kept = [
                Result(**json.loads(path.read_text()))
                for path in sorted(folder.glob("*.result"))
            ]
            results = [
                one
                for one in kept
                if one.case in args.cases
                and (not args.models or Path(one.model) in args.models)
            ]
        else:
            results = [
                one
                for name in CASES
                if name in args.cases
                for model in args.models
                for one in race(model, name, args, folder)
            ]
        if not args.no_audit:
            with ThreadPoolExecutor(args.jobs) as pool:
                list(pool.map(lambda result: audit(result, folder), results))
        report(results)
        if "solvers" in args.cases and not args.only_audit:
            solvers.compare(args.models, args.cells, args.relaxed_cells, Path(scratch))
    sys.exit(any("failed" in result.figures for result in results))


if __name__ == "__main__":
    main()
