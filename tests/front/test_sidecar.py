"""Bambuddy's request, judged by bambox."""

import json
import subprocess
import sys
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import pytest
from harness import BAR, Client

PRESETS: dict[str, dict[str, Any]] = {
    "machine/Acme P1S": {
        "printer_model": "Bambu Lab P1S",
        "gcode_flavor": "marlin",
        "printable_area": ["0x0", "256x0", "256x256", "0x256"],
        "machine_end_gcode": "M104 S0\nM140 S0\nM117 bye",
    },
    "process/Standard": {"layer_height": "0.2", "wall_loops": "2"},
    "filament/Plain PLA": {
        "filament_type": ["PLA"],
        "filament_density": ["1.24"],
        "nozzle_temperature": ["215"],
        "hot_plate_temp": ["55"],
        "textured_plate_temp": ["63"],
    },
}


def stub(path: str, **values: str) -> tuple[str, str]:
    kind, name = path.split("/")
    preset = {"name": name, "inherits": name, "from": "system", "type": kind}
    return "preset.json", json.dumps(preset | values)


def test_stubs_of_stock_presets_give_a_plate_that_bambox_accepts(
    service: Client, tmp_path: Path
) -> None:
    with ZipFile(folder := BytesIO(), "w") as archive:
        for path, values in PRESETS.items():
            preset = {"name": Path(path).name, "from": "system", **values}
            archive.writestr(f"Acme/{path}.json", json.dumps(preset))
    service.send("PUT", "/v1/profile-folders/acme", files={"file": folder.getvalue()})
    bundled = service.get("/profiles/bundled")
    assert bundled["printer"] == [{"name": "Acme P1S"}]
    assert bundled["filament"][0]["filament_type"] == "PLA"

    files = [
        ("file", (BAR.name, BAR.read_bytes())),
        ("printerProfile", stub("machine/Acme P1S")),
        ("presetProfile", stub("process/Standard", curr_bed_type="Textured PEI Plate")),
        *[("filamentProfile", stub("filament/Plain PLA"))] * 4,
    ]
    fields = {"plate": "0", "exportType": "3mf", "arrange": "true", "requestId": "r1"}
    reply = service.send("POST", "/slice", files=files, data=fields)
    plate = tmp_path / "plate.gcode.3mf"
    plate.write_bytes(reply.content)
    bambox = Path(sys.executable).with_name("bambox")
    subprocess.run([bambox, "validate", "--strict", plate], check=True)
    gcode = ZipFile(plate).read("Metadata/plate_1.gcode").decode()
    assert "\nM190 S63\n" in gcode and "\nM117 bye\n" in gcode

    [job] = service.get("/v1/jobs")["jobs"]
    assert int(reply.headers["X-Print-Time-Seconds"]) == round(
        job["report"]["print_seconds"]
    )
    for unit in ["g", "mm"]:
        used = float(reply.headers[f"X-Filament-Used-{unit}"])
        assert used == pytest.approx(job["report"][f"filament_{unit}"], abs=0.01)
