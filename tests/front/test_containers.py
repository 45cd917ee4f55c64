"""`.gcode.3mf` as bambox sees it, and `.bgcode` as Prusa's library does."""

import hashlib
import io
import json
import re
import struct
import subprocess
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread
from xml.etree import ElementTree
from zipfile import ZipFile

import pybgcode
from harness import BAR, BINARY, BRACKET, Client
from PIL import Image

BAMBU = {
    "type": "machine",
    "name": "Ours",
    "gcode_flavor": "marlin",
    "printer_model": "Bambu Lab P1S",
    "printable_area": ["0x0", "256x0", "256x256", "0x256"],
    "printable_height": "250",
    "extruder_offset": ["0x2"],
    "nozzle_diameter": ["0.4"],
}
CHECKS = ['M862.3 P "MK4S"', "M862.1 P0.4", 'M862.6 P"Input shaper"', "M115 U6.1.3"]
START = "\\n".join([*CHECKS, "G28", "M109 S[first_layer_temperature]"])
PRUSA = f"""printer_model = MK4S
bed_shape = 0x0,250x0,250x210,0x210
binary_gcode = 1
thumbnails = 16x16/QOI, 313x173/QOI, 380x285/PNG
start_gcode = {START}
"""
GCODE, PRINTER_METADATA, THUMBNAIL = 1, 3, 5


def run(*arguments: str | Path) -> None:
    subprocess.run([BINARY, *arguments], check=True)


def blocks(file: bytes) -> list[tuple[int, int, bytes, bytes]]:
    """Each one's type, compression, parameters and stored data."""
    found, stream = [], io.BytesIO(file[10:])
    while header := stream.read(8):
        kind, compression, size = struct.unpack("<HHI", header)
        if compression:
            size = int.from_bytes(stream.read(4), "little")
        parameters = stream.read(6 if kind == THUMBNAIL else 2)
        found.append((kind, compression, parameters, stream.read(size)))
        stream.read(4)
    return found


def previews(file: bytes) -> list[tuple[str | None, tuple[int, int]]]:
    found = []
    for kind, _, parameters, data in blocks(file):
        if kind == THUMBNAIL:
            picture = Image.open(io.BytesIO(data))
            code, *size = struct.unpack("<HHH", parameters)
            assert picture.format == ["PNG", "JPEG", "QOI"][code]
            assert picture.size == tuple(size)
            assert picture.getbbox()
            found.append((picture.format, picture.size))
    return found


def decoded(file: Path) -> str:
    text = file.with_suffix(".decoded")
    source, out = pybgcode.open(str(file), "rb"), pybgcode.open(str(text), "wb")
    result = pybgcode.from_binary_to_ascii(source, out, True)
    pybgcode.close(source)
    pybgcode.close(out)
    assert result == pybgcode.EResult.Success
    return text.read_text()


def commands(gcode: str) -> list[str]:
    return [code for line in gcode.splitlines() if (code := line.split(";")[0].strip())]


def test_a_plate_for_two_nozzles_says_which_prints(tmp_path: Path) -> None:
    profile, packed = tmp_path / "printer.json", tmp_path / "a.gcode.3mf"
    nozzles = {"nozzle_diameter": ["0.4", "0.6"], "physical_extruder_map": ["1", "0"]}
    profile.write_text(json.dumps(BAMBU | nozzles | {"filament_map": ["2"]}))
    run("slice", BAR, "--profile", profile, "-o", packed)
    with ZipFile(packed) as archive:
        settings = json.loads(archive.read("Metadata/project_settings.config"))
        info = ElementTree.fromstring(archive.read("Metadata/slice_info.config"))
    assert {key: settings[key] for key in nozzles} == nozzles
    assert settings["filament_map"][0] == "1"
    facts = {each.get("key"): each.get("value") for each in info.iter("metadata")}
    assert (facts["nozzle_diameters"], facts["filament_maps"]) == ("0.4,0.6", "1")
    assert next(info.iter("filament")).get("group_id") == "0"


def test_a_bambu_plate_passes_bambox_and_tells_the_truth(tmp_path: Path) -> None:
    profile = tmp_path / "printer.json"
    profile.write_text(json.dumps(BAMBU))
    model = tmp_path / 'a&b "<c>.stl'
    model.write_bytes(BAR.read_bytes())
    job: list[str | Path] = ["slice", model, "--profile", profile]
    job += ["--set", "copies=2", "--set", "object_labels=firmware"]
    packed, again = tmp_path / "a.gcode.3mf", tmp_path / "again"
    run(*job, "-o", packed, "--report", tmp_path / "report.json")
    run(*job, "-o", again, "--format", "gcode.3mf")
    run(*job, "-o", tmp_path / "a.gcode")
    assert packed.read_bytes() == again.read_bytes()
    bambox = Path(sys.executable).with_name("bambox")
    subprocess.run([bambox, "validate", "--strict", packed], check=True)

    with ZipFile(packed) as archive:
        members = {Path(name).name: archive.read(name) for name in archive.namelist()}
    gcode = (tmp_path / "a.gcode").read_bytes()
    assert members["plate_1.gcode"] == gcode
    md5 = hashlib.md5(gcode).hexdigest()
    assert members["plate_1.gcode.md5"].decode() == md5.upper()
    settings = json.loads(members["project_settings.config"])
    assert settings["printable_area"] == BAMBU["printable_area"]

    info = ElementTree.fromstring(members["slice_info.config"])
    facts = {each.get("key"): each.attrib["value"] for each in info.iter("metadata")}
    report = json.loads((tmp_path / "report.json").read_text())
    assert facts["printer_model_id"] == "C12"
    assert abs(int(facts["prediction"]) - report["print_seconds"]) < 1
    assert f"; filament used [g] = {facts['weight']}\n".encode() in gcode
    colour = f"; filament_colour = {next(info.iter('filament')).get('color')}\n"
    assert colour.encode() in gcode
    assert [each.get("identify_id") for each in info.iter("object")] == ["1", "2"]

    # Each object's id covers its box in the mask, at two pixels a millimetre.
    mask = Image.open(io.BytesIO(members["pick_1.png"])).getchannel("R")
    objects = json.loads(members["plate_1.json"])["bbox_objects"]
    assert len(objects) == 2
    for each in objects:
        left, front, right, back = each["bbox"]
        drawn = mask.point([255 * (red == each["id"]) for red in range(256)]).getbbox()
        assert drawn
        for pixel, place in zip(drawn, [left, 256 - back, right, 256 - front]):
            assert abs(pixel / 2 - place) < 0.75
    for name, side in [("plate_1", 256), ("plate_1_small", 128), ("top_1", 512)]:
        picture = Image.open(io.BytesIO(members[f"{name}.png"]))
        assert picture.size == (side, side)
        assert picture.getbbox() not in [None, (0, 0, side, side)]


def test_binary_gcode_is_the_same_print_as_the_firmware_wants_it(
    tmp_path: Path,
) -> None:
    profile, packed = tmp_path / "printer.ini", tmp_path / "a.bgcode"
    profile.write_text(PRUSA)
    run("slice", BRACKET, "--profile", profile, "-o", packed)
    run("slice", BRACKET, "--profile", profile, "-o", tmp_path / "a.gcode")
    file, plain = packed.read_bytes(), (tmp_path / "a.gcode").read_text()

    assert commands(decoded(packed)) == commands(plain)
    assert set(CHECKS) <= set(commands(plain)[:200])
    assert len(file) < 0.6 * len(plain)
    assert previews(file) == [
        ("PNG", (380, 285)),
        ("QOI", (16, 16)),
        ("QOI", (313, 173)),
    ]
    found = blocks(file)
    assert sum(kind == GCODE for kind, *_ in found) > 1
    assert all(packing == 3 * (kind == GCODE) for kind, packing, *_ in found)
    (printer,) = (data for kind, _, _, data in found if kind == PRINTER_METADATA)
    for fact in [b"printer_model=MK4S\n", b"filament used [g]=", b"(normal mode)="]:
        assert fact in printer


def test_a_format_that_does_not_suit_the_printer_is_refused(tmp_path: Path) -> None:
    for name, setting, cause in [
        ("a.gcode.3mf", "firmware=marlin", "vendor=bambu"),
        ("a.bgcode", "firmware=klipper", "Klipper"),
    ]:
        command = [BINARY, "slice", BAR, "--set", setting, "-o", tmp_path / name]
        result = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, check=False
        )
        assert result.returncode != 0
        assert cause in result.stderr
    assert not list(tmp_path.iterdir())


class PrusaLink(HTTPServer):
    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Uploads)
        self.files: dict[str, bytes] = {}


class Uploads(BaseHTTPRequestHandler):
    server: PrusaLink

    def do_PUT(self) -> None:
        size = int(self.headers["Content-Length"])
        self.server.files[Path(self.path).suffix] = self.rfile.read(size)
        self.send_response(201)
        self.end_headers()


def test_the_service_packs_a_stored_job_for_callers_and_for_prusalink(
    service: Client, tmp_path: Path
) -> None:
    submitted, sliced = tmp_path / "submitted.bgcode", tmp_path / "sliced.bgcode"
    binary = ["--set", "binary_gcode=true"]
    where = ["--url", service.url, "--api-key", service.key]
    run("submit", BAR, *binary, *where, "-o", submitted)
    run("slice", BAR, *binary, "-o", sliced)
    file = sliced.read_bytes()
    assert submitted.read_bytes() == file
    assert previews(file)[-2:] == [("QOI", (313, 173)), ("QOI", (480, 240))]

    job = f"/v1/jobs/{service.get('/v1/jobs')['jobs'][0]['id']}"
    assert service.get(f"{job}/formats") == {"formats": ["gcode", "bgcode"]}
    path = f"{job}/gcode?format=bgcode"
    whole, plain = service.send("GET", path), service.send("GET", f"{job}/gcode")
    assert whole.content == file
    assert plain.text.startswith("; generated by")
    assert re.search(r'filename="\w+\.bgcode"', whole.headers["Content-Disposition"])
    tag = whole.headers["ETag"]
    assert tag != plain.headers["ETag"]
    rest = service.send("GET", path, headers={"Range": "bytes=99-", "If-Range": tag})
    assert rest.content == file[99:]
    for name, status in [("gcode.3mf", 409), ("stl", 400)]:
        refusal = service.session.get(f"{service.url}{job}/gcode?format={name}")
        assert refusal.status_code == status

    with PrusaLink() as host:
        Thread(target=host.serve_forever, daemon=True).start()
        printer = {"kind": "prusalink", "url": f"http://127.0.0.1:{host.server_port}"}
        service.send("PUT", "/v1/printers/bay", json=printer)
        service.deliver(job, start=False, key="binary")
        assert host.files == {".bgcode": file}
        service.deliver(service.upload(BAR), start=False, key="plain")
        assert host.files[".gcode"].startswith(b"; generated by")
        host.shutdown()
