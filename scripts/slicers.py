"""Commands that slice alike: two walls, 0.2 mm layers, lines 0.4 mm apart, no skirt, and four skins over sparse infill."""

import os
from pathlib import Path

SFCDECOMP = os.environ["SFCDECOMP"]
PRUSA_PYTHON = os.environ.get("PRUSA_PYTHON")
CURA_NAME = "CuraEngine 4.13"
PRUSA_NAME = "PrusaSlicer 2.9.6" if PRUSA_PYTHON else "PrusaSlicer 2.5"
SOLID, SKINS = 100, 4

BEADS = (
    "",
    "first_layer_",
    "perimeter_",
    "external_perimeter_",
    "infill_",
    "solid_infill_",
    "top_infill_",
)
PRUSA: dict[str, object] = {
    # A bead of this width has our spacing.
    **{f"{bead}extrusion_width": 0.443 for bead in BEADS},
    "bed_shape": "0x0,250x0,250x210,0x210",
    "max_print_height": 220,
    "nozzle_diameter": 0.4,
    "filament_diameter": 1.75,
    "layer_height": 0.2,
    "first_layer_height": 0.2,
    "perimeters": 2,
    "skirts": 0,
    "gcode_flavor": "marlin2",
    "use_relative_e_distances": 1,
    "layer_gcode": "G92 E0",
    "retract_length": 0.8,
}
PRUSA_SPARSE = {
    "top_solid_layers": SKINS,
    "bottom_solid_layers": SKINS,
    "solid_infill_below_area": 0,
}
PRUSA_ENGINE = """import sys
from deli import _engine
model, config, out = sys.argv[1:]
_engine.slice([(model, [1.0] * 3, [0, 0, 0], 1, [[125, 105]], 0, [None], [None])], open(config).read(), out)"""
CURA: dict[str, object] = {
    "machine_width": 250,
    "machine_depth": 210,
    "machine_height": 220,
    "center_object": "true",
    "material_diameter": 1.75,
    "adhesion_type": "none",
    "layer_height": 0.2,
    "layer_height_0": 0.2,
    "wall_line_count": 2,
    "infill_sparse_thickness": 0.2,
    "infill_overlap_mm": 0.04,
    "roofing_layer_count": 0,
    "retraction_amount": 0.8,
}


def prusa(model: Path, out: Path, density: int, pattern: str) -> list[str]:
    """Writes the configuration beside `out`."""
    settings = PRUSA | {"fill_density": f"{density}%", "fill_pattern": pattern}
    if density < SOLID:
        settings |= PRUSA_SPARSE
    config = out.with_suffix(".ini")
    config.write_text("".join(f"{key} = {value}\n" for key, value in settings.items()))
    if PRUSA_PYTHON:
        return [PRUSA_PYTHON, "-c", PRUSA_ENGINE, str(model), str(config), str(out)]
    flags = f"--load={config}", "--center=125,105", f"--output={out}"
    return ["prusa-slicer", "--export-gcode", *flags, str(model)]


def cura(model: Path, out: Path, density: int, pattern: str) -> list[str]:
    skins = SKINS if density < SOLID else 0
    settings = CURA | {
        "infill_pattern": pattern,
        "infill_sparse_density": density,
        "infill_line_distance": 40 / density,
        "top_layers": skins,
        "bottom_layers": skins,
        "initial_bottom_layers": skins,
    }
    flags = [
        word for key, value in settings.items() for word in ("-s", f"{key}={value}")
    ]
    printer = Path(os.environ["CURA_ENGINE_SEARCH_PATH"], "fdmprinter.def.json")
    files = "-l", str(model), "-o", str(out)
    return ["CuraEngine", "slice", "-j", str(printer), *flags, "-e0", *flags, *files]


def ours(model: Path, out: Path, settings: str, *flags: str) -> list[str]:
    """`settings` is as 'A=1 B=2'."""
    sets = [f"--set={setting}" for setting in ["skirt_loops=0", *settings.split()]]
    return [SFCDECOMP, "slice", str(model), "-o", str(out), *sets, *flags]
